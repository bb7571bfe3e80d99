import { expect, test } from "vitest";
import type { Finding } from "../corpus/finding.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "./testing/command-line.js";

const CHECK = `
import type { ChipView } from "mzfuzz/properties";

export default function check(chip: ChipView): void {
  const duty: number = chip.read("duty");
  if (duty > 800) throw new Error(\`the duty is \${duty}\`);
}`;

test("a campaign finds what the user's check objects to, and only that check replays it", () => {
  const folder = scratchFolder({ "my check.ts": CHECK, "lenient.mjs": "export default () => true;" });
  const fuzz = ["fuzz", example("clock-failover.fixed.elf"), "--seed", "1", "--jobs", "1", "--faults", "none"];
  const { status, stdout } = mzfuzz(
    [...fuzz, "--runs", "20000", "--stop-on-finding", "--property", "my check.ts"],
    folder,
  );
  expect(status).toBe(1);
  expect(stdout).toMatch(/FINDING property: the duty is 900\n {2}Input: .*\n.*"run\\r"/);
  const [, file] = /Replay: mzfuzz replay (\S+) --property ['"]my check.ts['"]/.exec(stdout)!;

  const replay = (...flags: string[]) => mzfuzzJson<object>(["replay", file, ...flags], folder);
  expect(replay()).toMatchObject({ status: 2, json: { error: expect.stringContaining("--property") } });
  expect(replay("--property", "my check.ts")).toMatchObject({ status: 1, json: { verdict: "reproduced" } });
  expect(replay("--property", "lenient.mjs")).toMatchObject({ status: 0, json: { verdict: "gone" } });
  expect(mzfuzzJson<{ fixed: Finding[] }>([...fuzz, "--runs", "1"], folder).json.fixed).toEqual([]);
});
