import { execFile } from "node:child_process";
import { once } from "node:events";
import { promisify } from "node:util";
import { describe, expect, it } from "vitest";
import { DIVISION } from "../harness/debug/testing/examples.js";
import { hasTool } from "../testing/tools.js";
import { example, scratchFolder, startMzfuzz } from "./testing/command-line.js";

const GDB = "gdb-multiarch";

async function debug(image: string, testCase: object, commands: string[], ...flags: string[]) {
  const child = startMzfuzz(
    ["run", example(image), "--case", "case.json", "--gdb", "0", ...flags],
    scratchFolder({ "case.json": testCase }),
  );
  const exit = once(child, "exit");
  const [connect] = /target remote 127\.0\.0\.1:\d+/.exec(String(await once(child.stderr, "data")))!;
  const script = [connect, ...commands].flatMap((command) => ["-ex", command]);
  const { stdout, stderr } = await promisify(execFile)(GDB, ["-nx", "-batch", example(image), ...script]);
  const [status] = await exit;
  return {
    status,
    transcript: stdout + stderr,
    values: [...stdout.matchAll(/^\$\d+ = (.*)$/gm)].map(([, value]) => value),
  };
}

describe.skipIf(!hasTool(GDB))("--gdb, with the real GDB", () => {
  it("stops at the finding, and goes back to the store that caused it", async () => {
    const commands = [
      "continue",
      "backtrace",
      "x/i $pc",
      "print divider",
      "watch divider",
      "reverse-continue",
      "print divider",
      "continue",
      "print divider",
    ];
    const { status, transcript, values } = await debug("uart-shell.elf", DIVISION, commands);
    expect(transcript).toContain("FINDING exception: division by zero");
    expect(transcript).toMatch(/SIGABRT[\s\S]*#0 .*print_rate .*:12\n#1 .* main .*:20\n=> .*teq/);
    expect(values).toEqual(["0", "8", "0"]);
    expect(status).toBe(1);
  });

  it("steps by lines in both directions", async () => {
    const commands = [
      "break main",
      "continue",
      "next",
      "next",
      "reverse-next",
      "delete",
      "reverse-continue",
      "print/x $pc",
    ];
    const { transcript, values } = await debug("uart-shell.elf", DIVISION, commands);
    expect(transcript).toMatch(/\n17\t.*\n18\t.*\n17\t[\s\S]*No more reverse-execution history/);
    expect(values).toEqual(["0xbfc00000"]);
  });

  it("lets a changed variable change the run", async () => {
    const commands = ["break print_rate", "continue", "set var divider = 5", "continue", "continue"];
    const { transcript } = await debug("uart-shell.elf", DIVISION, commands);
    expect(transcript).toContain("The run is over, with no finding");
    expect(transcript).toContain("exited normally");
  });

  it("breaks and steps in microMIPS code", async () => {
    const commands = [
      "break memset",
      "continue",
      "print $pc",
      "stepi",
      "print $pc",
      "reverse-stepi",
      "print $pc",
      "backtrace",
    ];
    const { transcript, values } = await debug("uart-frame.micromips.elf", { events: [] }, commands);
    expect(values[0]).toContain("<memset");
    expect(values[1]).not.toBe(values[0]);
    expect(values[2]).toBe(values[0]);
    expect(transcript).toMatch(/#\d .* board_start /);
  });

  it("shows and sets the registers of the FPU and the DSP", async () => {
    const commands = [
      "set $f2 = 1.5",
      "set $hi3 = 7",
      "stepi",
      "print $f2",
      "print $hi3",
      "print/x $fir",
      "print $dspctl",
    ];
    const { values } = await debug("uart-shell.elf", { events: [] }, commands, "--device", "PIC32MZ2048EFM144");
    expect(values).toEqual(["1.5", "7", "0x11f3a700", "0"]);
  });
});
