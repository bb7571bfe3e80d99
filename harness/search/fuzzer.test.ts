import { describe, expect, it } from "vitest";
import { FAULT_NAMES, type FaultName } from "../../core/inputs/events.js";
import { isMessage, isPrintable } from "../../corpus/payload.js";
import { parseFaults } from "../../corpus/quantities/faults.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { Coordinator } from "../campaign/coordinator.js";
import type { Reproducer } from "../minimize.js";
import { findReadyTime } from "../survey/ready-point.js";
import { surveyOf } from "../survey/survey.js";
import { loadTarget, readTarget, type Target } from "../target.js";
import { Fuzzer } from "./fuzzer.js";
import type { Discovery } from "./knowledge.js";

const MAX_RUNS = 60_000;

/** A campaign on this thread, without even the image's strings for a dictionary. */
function campaignOn(image: string | Target, faults: readonly FaultName[], runs: number) {
  const read = typeof image === "string" ? readTarget([image], DEFAULT_SETTINGS) : image;
  const target = { ...read, readyTime: findReadyTime(read) };
  const survey = surveyOf(target, faults);
  const sources = survey.sources.map((source): Discovery => ({ kind: "source", source }));
  return {
    coordinator: new Coordinator(sources, survey.seeds, 512, runs),
    newFuzzer: () => new Fuzzer(target, survey, 1),
  };
}

function firstFinding(image: string, faults = "none"): Reproducer | undefined {
  const { coordinator, newFuzzer } = campaignOn(image, parseFaults(faults), MAX_RUNS);
  const fuzzer = newFuzzer();
  for (let plan = coordinator.plan(); plan; plan = coordinator.plan()) {
    fuzzer.catchUp(0, coordinator.log.slice(0, plan.known));
    const found = coordinator.merge(fuzzer.run(plan)).find((discovery) => discovery.kind === "finding");
    if (found) return found;
  }
  return undefined;
}

/** The bytes of the case as text, with `<0d>` for what is not printable. */
function bytesOf({ testCase }: Reproducer): string {
  const bytes = testCase.events.filter(isMessage).flatMap((message) => [...message.bytes]);
  return bytes
    .map((byte) => (isPrintable(byte) ? String.fromCharCode(byte) : `<${Buffer.of(byte).toString("hex")}>`))
    .join("");
}

describe("the search", () => {
  it("goes on in firmware that never clears the watchdog which its configuration words switch on", () => {
    const { files, settings } = readTarget(["examples/uart-shell.fixed.elf"], DEFAULT_SETTINGS);
    const bytes = Buffer.from(files[0].bytes);
    const FWDTEN = 1 << 23;
    const devcfg1 = bytes.indexOf(Buffer.from("39fc6a5f", "hex"));
    bytes.writeInt32LE(bytes.readInt32LE(devcfg1) | FWDTEN, devcfg1);
    const { coordinator, newFuzzer } = campaignOn(loadTarget({ files: [{ ...files[0], bytes }], settings }), [], 64);
    const plan = coordinator.plan()!;
    const fuzzer = newFuzzer();
    fuzzer.catchUp(0, coordinator.log.slice(0, plan.known));
    const found = coordinator.merge(fuzzer.run(plan));
    expect(found.flatMap((each) => (each.kind === "finding" ? each.finding.message : []))).toEqual([
      expect.stringMatching(/^the watchdog resets .*; the configuration words switch it on$/),
    ]);
    expect(coordinator.knowledge.entries.length).toBeGreaterThan(1);
  });

  it.each([
    ["crc-residue", /^<11>(.|<..>)<be><ef>(.|<..>){6}$/],
    ["byte-sum", /^<15>BOOT(.|<..>){16}<99>(.|<..>)$/],
    ["text-checksum", /^\$GPXYZ,7\*[\dA-F]{2}<0d>$/],
    ["state-machine", /^<a7><00><<fe><81><19><00>b<d4>K<90>\.$/],
    ["scaled-number", /^V28806[456]<0d>$/],
    ["kilobytes", /^DL(<..>|[^<]){4}(a|<00>){3500}$/],
    ["accumulator", /^(D<..>){37,}$/],
    ["time-out", /^\+\+$/],
    ["scaled-level", /^$/],
    // Letters may pass the time until the wrap.
    ["timer-wrap", /^a*T$/],
  ])("opens the %s lock, and minimizes the way there", (lock, input) => {
    const found = firstFinding(`harness/search/fixtures/${lock}.elf`)!;
    expect(found.finding).toMatchObject({ kind: "assertion", function: "main" });
    expect(bytesOf(found)).toMatch(input);
  });

  it.each([
    ["uart-frame.micromips", "none", "memory", "rename_node"],
    ["isr-race", "none", "assertion", "main"],
    ["can-transfer", "none", "assertion", "append"],
    ["adc-ratio", "none", "exception", "recalibrate"],
    ["ecc-fallback", "ecc", "exception", "convert"],
    ["clock-failover", "clock", "exception", "brake"],
    ["power-cut", "power", "assertion", "load_mode"],
  ])("finds the bug of %s", (name, faults, kind, place) => {
    expect(firstFinding(`examples/${name}.elf`, faults)?.finding).toMatchObject({ kind, function: place });
  });

  it("finds the driver that waits for ever after a NACK", () => {
    expect(firstFinding("examples/i2c-sensor.elf", "i2c-nack")?.finding.kind).toBe("hang");
  });
});

describe("a batch", () => {
  it("has the same result in a fresh worker as in one that has run the others", () => {
    const { coordinator, newFuzzer } = campaignOn("examples/uart-frame.fixed.elf", FAULT_NAMES, 6 * 512);
    const seasoned = newFuzzer();
    for (let plan = coordinator.plan(); plan; plan = coordinator.plan()) {
      const known = coordinator.log.slice(0, plan.known);
      const [first, second] = (plan.number % 2 === 1 ? [seasoned, newFuzzer()] : [seasoned]).map((fuzzer) => {
        fuzzer.catchUp(0, known);
        return fuzzer.run(plan);
      });
      if (second) expect(second).toEqual(first);
      coordinator.merge(first);
    }
    expect(coordinator.executions).toBe(6 * 512);
  });
});
