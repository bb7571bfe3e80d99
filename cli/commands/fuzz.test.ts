import { readdirSync } from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { readReproduction } from "../../corpus/case-files/case-file.js";
import type { Finding } from "../../corpus/finding.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

interface Campaign {
  executions: number;
  findings: (Finding & { case: string })[];
}

function inputOf(file: string): string[] {
  return readReproduction(file).case.events.map((event) =>
    "bytes" in event ? Buffer.from(event.bytes).toString() : event.kind,
  );
}

describe("fuzz", () => {
  it("finds the shell's three commands and nothing else, in a file that replays alone", () => {
    const folder = scratchFolder();
    const words = [
      "fuzz",
      example("uart-shell.elf"),
      "--faults",
      "none",
      "--seed",
      "1",
      "--jobs",
      "1",
      "--stop-on-finding",
    ];
    const { status, json } = mzfuzzJson<Campaign>(words, folder);
    expect(status).toBe(1);
    expect(json.findings).toMatchObject([{ kind: "exception", function: "print_rate", line: 12 }]);
    const file = path.resolve(folder, json.findings[0].case);
    expect(inputOf(file)).toEqual(["login tr0ub4dor\rdivider \rrate\r"]);
    expect(mzfuzzJson(["replay", file]).json).toMatchObject({ verdict: "reproduced" });
  });

  it("gives the same corpus and findings with one job and with two", () => {
    const [one, two] = ["1", "2"].map((jobs) => {
      const out = scratchFolder();
      const words = ["fuzz", example("can-dlc.elf"), "--out", out, "--seed", "7", "--runs", "12000", "--jobs", jobs];
      const { executions } = mzfuzzJson<Campaign>(words).json;
      return {
        executions,
        corpus: readdirSync(path.join(out, "corpus")),
        findings: readdirSync(path.join(out, "findings")),
      };
    });
    expect(two).toEqual(one);
    expect(one.executions).toBe(12_000);
    expect(one.corpus.length).toBeGreaterThan(10);
    expect(one.findings.length).toBeGreaterThan(0);
  });

  it("says where firmware that never becomes ready is stuck", () => {
    const { status, stderr } = mzfuzz(["fuzz", path.resolve("harness/survey/fixtures/stuck.elf")], scratchFolder());
    expect(status).toBe(2);
    expect(stderr).toMatch(/never becomes ready.* in main .*start-up\.c:\d+.* polling OSCCON/);
  });
});

describe("minimize", () => {
  it("keeps a frame's length and checksum right while it shrinks the frame", () => {
    const hex = `00 11 7e 2a 52 c4 ${"41 ".repeat(40)}c3 cc 22`;
    const folder = scratchFolder({ "crash.json": { events: [{ at: "3ms", uart: 2, hex }] } });
    const { status, json } = mzfuzzJson<{ case: string }>(
      ["minimize", "crash.json", "--image", example("uart-frame.elf")],
      folder,
    );
    const { case: smallest, finding } = readReproduction(path.join(folder, json.case));
    expect(status).toBe(1);
    expect(finding).toMatchObject({ kind: "memory", function: "rename_node" });
    const [{ bytes }] = smallest.events as { bytes: Uint8Array }[];
    expect(bytes.length).toBe(bytes[1] + 4);
    expect(bytes[1]).toBeLessThan(0x2a);
  });

  it("refuses a case without a finding", () => {
    const folder = scratchFolder({ "fine.json": { events: [] } });
    const { status, stderr } = mzfuzz(["minimize", "fine.json", "--image", example("uart-shell.elf")], folder);
    expect([status, stderr]).toEqual([2, "mzfuzz: fine.json: gives no finding, so there is nothing to minimize\n"]);
  });
});
