import { describe, expect, it } from "vitest";
import { DIVISION } from "../../harness/debug/testing/examples.js";
import { mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";
import { writeReproduction } from "../testing/reproduction.js";

describe("show", () => {
  it("prints a reproduction file's finding, target and input", () => {
    const folder = scratchFolder();
    writeReproduction(folder, "bug.mzcase", { settings: { failAt: [0x9d001000] } });
    const { status, stdout } = mzfuzz(["show", "bug.mzcase"], folder);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^FINDING exception: division by zero\n/);
    expect(stdout).toMatch(
      /Image: +shell.elf \(SHA-256 [\da-f]{64}\)\nDevice: +PIC32MZ2048ECH144\nCrystal: +24MHz\nFail at: +0x9D001000\n/,
    );
    expect(stdout).toContain(
      '  1ms  UART2  "login tr0ub4dor\\rdivider 0\\rrate\\r"\nReplay: mzfuzz replay bug.mzcase\n',
    );
  });

  it("gives a JSON case back as JSON", () => {
    const { json } = mzfuzzJson(["show", "case.json"], scratchFolder({ "case.json": DIVISION }));
    expect(json).toMatchObject({ case: DIVISION, images: [], target: null, finding: null });
  });
});
