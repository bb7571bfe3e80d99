import type { Chip } from "../../core/chip.js";
import { hex } from "../../core/hex.js";
import { InputError } from "../../core/input-error.js";
import type { FaultName } from "../../core/inputs/events.js";
import type { InputSource } from "../../core/inputs/sources.js";
import type { Machine } from "../../core/machine.js";
import type { Snapshot } from "../../core/memory/state.js";
import type { Notice } from "../../core/notices.js";
import { whyClockIsDoubtful } from "../../core/peripherals/system/clock-check.js";
import { readConfiguration } from "../../core/peripherals/system/configuration-words.js";
import { MILLISECOND, type Picoseconds, SECOND } from "../../core/time.js";
import type { Case, StartConditions } from "../../corpus/case.js";
import type { Palette } from "../../corpus/mutators/mutator.js";
import { sizeOf } from "../../corpus/payload.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { refuseImpossibleClock } from "../check-clock.js";
import { examine } from "../examine.js";
import { Executor } from "../executor.js";
import { Tuning } from "../search/tuning.js";
import { describeStall, findStall } from "../stuck.js";
import { createMachine, type Target } from "../target.js";
import { probeFor } from "./probe.js";
import { measureResponse, runInSteps } from "./ready-point.js";

/** What a campaign finds out about the firmware before it begins. The same target always gives the same survey. */
export interface Survey {
  readonly sources: readonly InputSource[];
  readonly palette: Pick<Palette, "faults" | "ramSize" | "cycleTime" | "responseTime" | "cheapGap">;
  /** The default faults that the configuration words leave nothing to do for. */
  readonly faultsLeftOut: readonly FaultName[];
  /** What start-up has raised. A finding may come from a part of the board that is missing. */
  readonly notices: readonly Notice[];
  readonly clockDoubt: string | undefined;
  readonly settleTime: Picoseconds;
  /** The edges that the firmware passes without any input. */
  readonly idleEdges: readonly number[];
  readonly cost: Cost;
  readonly starts: readonly StartConditions[];
  /** More bytes than any buffer is likely to hold. */
  readonly floodSize: number;
  readonly batchRuns: number;
  readonly seeds: readonly Case[];
}

/** The effort that input causes. Unlike the engine's own count, what follows from this is the same in every worker. */
interface Cost {
  readonly ofProbes: number;
  readonly ofAByte: number;
  /** Of all that follows from one of the scheduler's timers firing. */
  readonly ofAFiring: number;
}

const IDLE_HORIZON = 2 * SECOND;
const IDLE_EFFORT = 5e6;
/** What waiting may cost in every execution, and in one that has a long gap. */
const SETTLE_EFFORT = 4000;
const GAP_EFFORT = 100_000;
const CORE_TIMER_WRAP_EFFORT = 200e6;
const CORE_TIMER_CYCLES = 2 ** 33;
const MIN_SETTLE_TIME = 2 * MILLISECOND;
const MAX_FREE_SETTLE_TIME = 20 * MILLISECOND;
/** A filter needs this many samples to follow a level. */
const SETTLING_SAMPLES = 8;
const MIN_FLOOD_SIZE = 4096;
const FLOOD_SIZE_WITHOUT_SYMBOLS = 20 * 1024;
const MAX_FLOOD_SIZE = 66 * 1024;
/** A typical case is so many times the probes. */
const PROBES_IN_A_CASE = 3;

/** `target.readyTime` must be known. */
export function surveyOf(target: Target, wantedFaults: readonly FaultName[]): Survey {
  const machine = createMachine(target);
  const { chip, engine } = machine;
  machine.runUntil(target.readyTime ?? 0);
  refuseImpossibleClock(target, chip);
  const clockDoubt = whyClockIsDoubtful(chip);
  const bootNotices = chip.notices.list();
  const ready = machine.snapshot();
  const cycleTime = chip.scheduler.instructionTime || 1;
  const bootEdges = [...chip.coverage.edges().keys()];
  const starts = resetStarts(chip);

  // The first stretch teaches the engine the idle loops, so that the second shows what waiting costs from then on.
  chip.coverage.clear();
  runInSteps(machine, IDLE_HORIZON, IDLE_EFFORT, () => {});
  const [time, effort] = [machine.time, engine.effort];
  const idleEdges = [...chip.coverage.edges().keys()];
  const notices = [...new Map([...chip.notices.list(), ...bootNotices].map((each) => [each.text, each])).values()];
  const sources = machine.sources();
  for (let part = 0; part < 4; part++) machine.runUntil(machine.time + Math.ceil((time - (target.readyTime ?? 0)) / 8));
  const idleEffortRate = (engine.effort - effort) / (machine.time - time);

  machine.restore(ready);
  const { latency, newEdges } = measureResponse(machine, new Set([...bootEdges, ...idleEdges]));
  const faults = wantedFaults.filter((fault) => wantedFaults !== DEFAULT_SETTINGS.faults || isEnabled(fault, chip));
  if (newEdges === 0 && sources.every(({ kind }) => kind === "pin")) refuseIfStuck(target, machine, sources, faults);

  const responseTime = Math.max(MILLISECOND / 2, latency);
  const settleTime = settleTimeFor(sources, responseTime, idleEffortRate);
  const canWaitForWrap = idleEffortRate * CORE_TIMER_CYCLES * cycleTime <= CORE_TIMER_WRAP_EFFORT;
  const ticks = Math.round(responseTime / (2 * cycleTime));
  const wraps = [2 ** 32 - (ticks >> 2), 2 ** 32 - 2 * ticks, 2 ** 31 - ticks].map((coreTimer) => ({ coreTimer }));
  const cost = costOfInput(machine, ready, sources, settleTime);
  const runs = Tuning.batchEffort / (Tuning.effortOfARun + PROBES_IN_A_CASE * cost.ofProbes);
  return {
    sources,
    palette: {
      faults,
      ramSize: chip.part.ramSize,
      cycleTime,
      responseTime,
      cheapGap: Math.round(Math.min(Math.max(GAP_EFFORT / idleEffortRate, settleTime), 2 * SECOND)),
    },
    faultsLeftOut: wantedFaults.filter((fault) => !faults.includes(fault)),
    notices,
    clockDoubt,
    settleTime,
    idleEdges,
    cost,
    starts: [...starts, ...(canWaitForWrap ? wraps : [])],
    floodSize: floodSizeFor(target),
    batchRuns: Math.round(Math.min(Math.max(runs, Tuning.minBatchRuns), Tuning.maxBatchRuns)),
    seeds: seedsFor(target, sources),
  };
}

function costOfInput(
  machine: Machine,
  ready: Snapshot,
  sources: readonly InputSource[],
  settleTime: Picoseconds,
): Cost {
  const { engine, chip } = machine;
  const probes = sources.flatMap(probeFor);
  const [idle, busy] = [[], probes].map((events) => {
    machine.restore(ready);
    const [effortBefore, firingsBefore] = [engine.effort, chip.scheduler.firings];
    chip.inputs.connect(events, machine.time);
    machine.runUntil(machine.time + settleTime);
    return { effort: engine.effort - effortBefore, firings: chip.scheduler.firings - firingsBefore };
  });
  return {
    ofProbes: busy.effort,
    ofAByte: Math.max(Tuning.leastEffortOfAByte, (busy.effort - idle.effort) / Math.max(1, sizeOf(probes))),
    ofAFiring: busy.effort / Math.max(1, busy.firings),
  };
}

function isEnabled(fault: FaultName, chip: Chip): boolean {
  const { ecc, hasClockMonitor } = readConfiguration(chip);
  return fault.startsWith("ecc") ? ecc !== "off" : hasClockMonitor;
}

/** Only the resets that this firmware can really have had. */
function resetStarts({ registers }: Chip): StartConditions[] {
  const isOn = (name: string): boolean => registers.named(name).has(1 << 15);
  return [
    { resetCause: "brown-out" },
    { resetCause: "mclr" },
    ...(isOn("WDTCON") ? [{ resetCause: "watchdog" } as const] : []),
    ...(isOn("DMTCON") ? [{ resetCause: "deadman" } as const] : []),
  ];
}

/** Long enough for the firmware to answer, and longer as far as that is cheap. */
function settleTimeFor(
  sources: readonly InputSource[],
  responseTime: Picoseconds,
  idleEffortRate: number,
): Picoseconds {
  const sampling = sources.map((source) => (source.kind === "adc" ? SETTLING_SAMPLES * source.samplePeriod : 0));
  const free = Math.min(SETTLE_EFFORT / idleEffortRate, MAX_FREE_SETTLE_TIME);
  return Math.ceil(Math.max(MIN_SETTLE_TIME, 1.25 * responseTime, free, ...sampling) / MILLISECOND) * MILLISECOND;
}

function floodSizeFor({ image }: Target): number {
  const inRam = image.program.objects().filter(({ address }) => (address & 0x1fffffff) < image.part.ramSize);
  const largest = inRam.reduce((size, object) => Math.max(size, object.size), 0);
  return inRam.length === 0 ? FLOOD_SIZE_WITHOUT_SYMBOLS : Math.min(largest + MIN_FLOOD_SIZE, MAX_FLOOD_SIZE);
}

/** No input, from the ready point and through start-up; a probe for each source; and all of those at once. */
function seedsFor({ readyTime = 0 }: Target, sources: readonly InputSource[]): Case[] {
  const probes = sources.map(probeFor).filter((events) => events.length > 0);
  const levels = probes.flat().filter(({ kind }) => kind === "adc");
  return [
    { origin: "ready", events: [] },
    ...[levels, ...probes, probes.flat()].map((events): Case => ({ origin: "ready", events })),
    { origin: "power-on", events: [], duration: readyTime + MILLISECOND },
  ];
}

/** Firmware that fails on its own has something to report, and one that just idles can still be given faults. */
function refuseIfStuck(
  target: Target,
  machine: Machine,
  sources: readonly InputSource[],
  faults: readonly FaultName[],
): void {
  const { program } = target.image;
  if (examine(new Executor(target), { origin: "ready", events: [] })) return;
  const stall = findStall(machine);
  const polled = stall.reads.map(
    (address) => machine.chip.bus.isRegister(address & 0x1fffffff) && machine.chip.registers.at(address)?.name,
  );
  const waitsForHardware = polled.some((name) => name && !name.startsWith("PORT"));
  if (sources.length > 0 || (faults.length > 0 && !waitsForHardware)) return;
  const [frame] = program.locate(stall.pc);
  const source = frame?.file ? `, ${frame.file}:${frame.line}` : "";
  const place = frame?.function ? `in ${frame.function} (${hex(stall.pc)}${source})` : `at ${hex(stall.pc)}`;
  const stuck = `${place} it ${describeStall(machine, program, stall)}`;
  throw new InputError(`${target.files.at(-1)?.name}: the firmware never becomes ready for any input: ${stuck}`);
}
