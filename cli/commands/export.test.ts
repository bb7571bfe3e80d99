import { readFileSync } from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

const events = [
  { at: "1ms", uart: 1, hex: "00 ff" },
  { at: "2ms", uart: 2, text: "hi" },
  { at: "3ms", can: 1, id: "0x123", hex: "11 22" },
];
const folderWithCase = () => scratchFolder({ "case.json": { events } });

describe("export", () => {
  it("writes JSON unless told otherwise", () => {
    expect(JSON.parse(mzfuzz(["export", "case.json"], folderWithCase()).stdout).events).toEqual(events);
  });

  it("writes a candump log, and says what that leaves out", () => {
    expect(mzfuzz(["export", "case.json", "--format", "candump"], folderWithCase())).toMatchObject({
      stdout: "(0000000000.003000) can0 123#1122\n",
      stderr: "warning: the candump format leaves out uart1, uart2\n",
    });
  });

  it("writes one UART's bytes as they are", () => {
    const folder = folderWithCase();
    expect(mzfuzz(["export", "case.json", "--out", "a.bin"], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("--uart"),
    });
    mzfuzz(["export", "case.json", "--uart", "1", "--out", "a.bin"], folder);
    expect([...readFileSync(path.join(folder, "a.bin"))]).toEqual([0x00, 0xff]);
  });

  it("draws a VCD at the given baud rate", () => {
    const { json } = mzfuzzJson<{ text: string }>(
      ["export", "case.json", "--format", "vcd", "--baud", "10000"],
      folderWithCase(),
    );
    // The start bit and eight zeros last 900 us.
    expect(json.text).toContain("#1900000\n");
  });

  it("does not overwrite its input", () => {
    const folder = folderWithCase();
    expect(mzfuzz(["export", "case.json", "--format", "vcd", "--out", "./case.json"], folder).status).toBe(2);
    expect(JSON.parse(readFileSync(path.join(folder, "case.json"), "utf8"))).toEqual({ events });
  });
});
