import { InputError } from "../../core/input-error.js";
import type { Machine } from "../../core/machine.js";
import type { Snapshot } from "../../core/memory/state.js";
import { MICROSECOND, MILLISECOND, type Picoseconds, SECOND } from "../../core/time.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import type { CodeLocation } from "../../corpus/settings/settings.js";
import { addressOf, createMachine, type Target } from "../target.js";
import { nameOf, type Probe, pressFor, probeFor } from "./probe.js";

/** A moment of start-up at which the firmware has stopped doing anything new. */
interface Lull {
  readonly time: Picoseconds;
  readonly snapshot: Snapshot;
}

/** What the firmware does with input that it could not have done without. */
export interface Response {
  readonly newEdges: number;
  /** From the input's start to the last new edge. */
  readonly latency: Picoseconds;
}

const START_UP_HORIZON = 10 * SECOND;
const START_UP_EFFORT = 60e6;
const NAMED_POINT_HORIZON = 60 * SECOND;
const RESPONSE_HORIZON = 1500 * MILLISECOND;
const RESPONSE_EFFORT = 5e6;
const FIRST_STEP = 100 * MICROSECOND;
const MAX_LULLS = 12;
/** A lull is as good as the best if the firmware does this share of as much with input there. */
const GOOD_SHARE = 0.9;

/** The time at which start-up is over and the firmware waits for input: the user's choice, or found by trial. */
export function findReadyTime(target: Target): Picoseconds {
  const { ready } = target.settings;
  if (ready) return "time" in ready ? ready.time : timeOfReaching(target, ready.location);

  const machine = createMachine(target);
  const lulls = findLulls(machine);
  const familiar = new Set(machine.chip.coverage.edges().keys());
  const bestFor = (probe: Probe): Picoseconds | undefined =>
    firstGoodTime(
      lulls.map(({ time, snapshot }) => {
        machine.restore(snapshot);
        return { time, ...measureResponse(machine, familiar, probe) };
      }),
    );
  // A button may do anything, such as start a bootloader, so pins are tried only if nothing else is answered.
  const hasPins = machine.sources().some(({ kind }) => kind === "pin");
  return bestFor(probeFor) ?? (hasPins ? bestFor(pressFor) : undefined) ?? lulls.at(-1)?.time ?? 0;
}

function firstGoodTime(trials: readonly (Response & Pick<Lull, "time">)[]): Picoseconds | undefined {
  const most = Math.max(...trials.map((trial) => trial.newEdges));
  if (most === 0) return undefined;
  // Input that comes too early is taken too, but only once start-up is over.
  const responsive = trials.filter((trial) => trial.newEdges >= GOOD_SHARE * most);
  const quickest = Math.min(...responsive.map((trial) => trial.latency));
  return responsive.find((trial) => trial.latency <= 1.5 * quickest + FIRST_STEP)?.time;
}

/** Sends a probe to every source, and watches for edges outside `familiar`. */
export function measureResponse(machine: Machine, familiar: ReadonlySet<number>, probe: Probe = probeFor): Response {
  const { coverage, inputs } = machine.chip;
  const start = machine.time;
  let response = { newEdges: 0, latency: 0 };
  coverage.clear();
  inputs.connect(machine.sources().flatMap(probe), start);
  runInSteps(machine, RESPONSE_HORIZON, RESPONSE_EFFORT, () => {
    const newEdges = [...coverage.edges().keys()].filter((key) => !familiar.has(key)).length;
    if (newEdges > response.newEdges) response = { newEdges, latency: machine.time - start };
  });
  return response;
}

/** Runs in steps that grow with the time gone by, until the horizon or the effort is used up. */
export function runInSteps(machine: Machine, horizon: Picoseconds, effort: number, afterStep: () => void): void {
  const [start, effortBefore] = [machine.time, machine.engine.effort];
  while (machine.time - start < horizon && machine.engine.effort - effortBefore < effort) {
    machine.runUntil(machine.time + FIRST_STEP * Math.ceil((machine.time - start + 1) / (8 * FIRST_STEP)));
    afterStep();
  }
}

function findLulls(machine: Machine): Lull[] {
  const lulls: Lull[] = [];
  let previous = "";
  let latestChange: Lull | undefined;
  runInSteps(machine, START_UP_HORIZON, START_UP_EFFORT, () => {
    const present = `${machine.chip.coverage.edges().size} ${machine.sources().map(nameOf)}`;
    if (present !== previous) latestChange = { time: machine.time, snapshot: machine.snapshot() };
    else if (latestChange) {
      lulls.push(latestChange);
      latestChange = undefined;
    }
    previous = present;
  });
  if (latestChange) lulls.push(latestChange);
  const stride = Math.ceil(lulls.length / MAX_LULLS);
  return lulls.filter((_lull, index) => (lulls.length - 1 - index) % stride === 0);
}

function timeOfReaching(target: Target, location: CodeLocation): Picoseconds {
  const machine = createMachine(target);
  machine.hook(addressOf(target, location, "--ready"), () => machine.stop());
  if (!machine.runUntil(NAMED_POINT_HORIZON)) return machine.time;
  throw new InputError(`--ready: the firmware does not get there within ${formatDuration(NAMED_POINT_HORIZON)}`);
}
