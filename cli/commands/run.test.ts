import { describe, expect, it } from "vitest";
import { DIVISION } from "../../harness/debug/testing/examples.js";
import type { Replay } from "../../harness/replay.js";
import { chatterbox } from "../testing/chatterbox.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";
import { writeReproduction } from "../testing/reproduction.js";

const SHELL = example("uart-shell.elf");

describe("run", () => {
  it("runs for a second without a case, and gives the keys that tools rely on", () => {
    const { status, json } = mzfuzzJson<Replay>(["run", SHELL]);
    expect(status).toBe(0);
    expect(json).toMatchObject({
      timeNs: 1e9,
      instructions: 200e6,
      resets: [],
      finding: null,
      stateHash: expect.any(String),
    });
    expect(json.uart).toEqual({ 2: { hex: "3e", text: ">" } });
  });

  it("prints the output, and then the finding with a command that replays it", () => {
    const folder = scratchFolder({ "it's a case.json": DIVISION });
    const { status, stdout, stderr } = mzfuzz(
      ["run", SHELL, "--case", "it's a case.json", "--trace", "calls=print_rate"],
      folder,
    );
    expect([status, stdout]).toEqual([1, ">>>\n"]);
    expect(stderr).toMatch(/^ +3\.\d+ms {2}call +main -> print_rate\n/);
    expect(stderr).toMatch(/FINDING exception: division by zero\n {2}in print_rate \(.*uart-shell\.c:12\)/);
    expect(stderr).toMatch(/Replay: mzfuzz run .* --case ["']it.*s a case.json["']\n$/);
    expect(stderr).not.toContain("\x1b");
  });

  it("spells out the firmware's terminal escapes, and tells what it assumed", () => {
    const folder = scratchFolder({ "talk.hex": chatterbox("\x1b[2Jä\r\n") });
    const { stdout, stderr } = mzfuzz(["run", "talk.hex", "--for", "1ms"], folder);
    expect(stdout).toMatch(/^\\x1b\[2Jä\n\\x1b\[2Jä\n/);
    expect(stderr).toContain("assumed: the image has no configuration words");
  });

  it("tells what became of events and faults, also with --json", () => {
    const events = [
      { at: "1ms", uart: 1, text: "x" },
      { at: "2ms", fault: "mclr" },
      { at: "1s", pin: "RB3", level: 1 },
    ];
    const { stderr } = mzfuzzJson(
      ["run", SHELL, "--case", "case.json", "--for", "5ms"],
      scratchFolder({ "case.json": { events } }),
    );
    expect(stderr).toMatch(/input not taken: .*UART1/);
    expect(stderr).toContain("never due: at 1s (pin RB3, level 1): the run ended before its time");
    expect(stderr).toContain("fault fired: mclr at 2ms");
  });

  it("points at --crystal when the clock is impossible", () => {
    const { status, stdout, stderr } = mzfuzz(["run", SHELL, "--crystal", "8MHz"]);
    expect([status, stdout]).toEqual([2, ""]);
    expect(stderr).toMatch(/with a crystal of 8 MHz.*--crystal \(the settings suit 24 MHz\)\n$/);
  });

  it("lays a reproduction file's settings over the settings file, and the flags over both", () => {
    const folder = scratchFolder({ "mzfuzz.config.json": { failAt: ["main"] } });
    writeReproduction(folder, "a.mzcase", { settings: { failAt: ["strcmp"] } });
    const kindWith = (...flags: string[]) =>
      mzfuzzJson<Replay>(["run", "--case", "a.mzcase", ...flags], folder).json.finding?.message;
    expect(kindWith()).toContain("strcmp");
    expect(kindWith("--fail-at", "print_rate")).toContain("print_rate");
    expect(kindWith("--disable", "assertion,exception,hang")).toBeUndefined();
  });

  it("keeps a recorded ready point only for the same image and settings", () => {
    const folder = scratchFolder();
    writeReproduction(folder, "a.mzcase", { case: { ...DIVISION, origin: "ready" }, readyTime: 77e9 });
    const originWith = (...words: string[]) =>
      mzfuzzJson<Replay>(["run", ...words, "--case", "a.mzcase"], folder).json.originNs;
    expect(originWith(SHELL)).toBe(77e6);
    expect(originWith(SHELL, "--ready", "3ms")).toBe(3e6);
    expect(originWith(example("uart-shell.fixed.elf"))).toBeLessThan(10e6);
  });
});
