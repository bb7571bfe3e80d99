import type { InputEvent } from "../../../core/inputs/events.js";
import type { Intake } from "../../../core/inputs/intake.js";
import type { InputSource } from "../../../core/inputs/sources.js";
import type { Machine } from "../../../core/machine.js";
import { MILLISECOND, type Picoseconds, SECOND } from "../../../core/time.js";
import { type Limits, observe } from "../../observe.js";
import { probeFor } from "../../survey/probe.js";

/** Longer than the longest period of the watchdog. */
const LONGEST_RUN = 1200 * SECOND;
const SAMPLE: Limits = { duration: 100 * MILLISECOND, instructions: 20_000 };
const USUAL_DELAY = 2 * MILLISECOND;
const PATIENCE: Limits = { duration: 200 * MILLISECOND, instructions: 2e6 };
const PIN_PULSE = 2 * MILLISECOND;

/** Runs the machine on after a case and offers it input, until the firmware gives a sign of life. */
export class Trial {
  isOver = false;
  /** Which input is a sign of life. A reset always is. */
  awaits: (intake: Intake) => boolean = () => false;

  constructor(private readonly machine: Machine) {}

  listen(): (() => void)[] {
    const { inputs, signals } = this.machine.chip;
    return [inputs.taken.listen((intake) => this.awaits(intake) && this.end()), signals.reset.listen(() => this.end())];
  }

  end(): void {
    this.isOver = true;
    this.machine.stop();
  }

  /** Whether the time passes without a sign of life. */
  passes(duration: Picoseconds): boolean {
    if (!this.isOver && !this.machine.runUntil(this.machine.time + duration)) this.isOver = true;
    return !this.isOver;
  }

  /** Whether no sign of life comes in the time that nearly all firmware needs for it. */
  staysQuiet(): boolean {
    if (!this.passes(USUAL_DELAY)) return false;
    const affordable = timeWorth(PATIENCE.instructions, sampleCost(this.machine));
    return !this.isOver && this.passes(Math.min(affordable, PATIENCE.duration));
  }

  /** Offers input in ways that suit firmware which waits for a burst, an overrun or an edge on a pin. */
  insist(): void {
    const sources = this.machine.sources();
    const unpaced = (event: InputEvent): InputEvent => ("paced" in event ? { ...event, paced: false } : event);
    const probes = sources.flatMap(receivedProbe);
    send(this.machine, [...probes.map(unpaced), ...probes, ...sources.flatMap(pulsesOn)], unpaced);
  }
}

/** Offers harmless input to each receiver, in place of the events that have not come yet. */
export function sendProbes(machine: Machine): void {
  send(machine, machine.sources().flatMap(receivedProbe));
}

/** How much virtual time the given number of instructions lasts, where idle loops count as little as they cost. */
export function timeWorth(instructions: number, cost: Limits): Picoseconds {
  return Math.min(Math.ceil((cost.duration * instructions) / Math.max(cost.instructions, 1)), LONGEST_RUN);
}

/** Runs on for a moment to see what running costs. */
export function sampleCost(machine: Machine): Limits {
  const start = machine.time;
  const instructions = observe(machine, SAMPLE, () => {});
  return { duration: machine.time - start, instructions };
}

function send(machine: Machine, added: readonly InputEvent[], change = (event: InputEvent) => event): void {
  const { inputs } = machine.chip;
  const now = machine.time - inputs.origin;
  const due = inputs.events.filter(({ at }) => at <= now).map(change);
  inputs.connect([...due, ...added.map((event) => ({ ...event, at: event.at + now }))], inputs.origin);
}

/** An SPI module may be a slave that waits for its master. */
function receivedProbe(source: InputSource): InputEvent[] {
  return "waiting" in source || source.kind === "spi" ? probeFor(source) : [];
}

function pulsesOn(source: InputSource): InputEvent[] {
  if (source.kind !== "pin") return [];
  const { pin, level } = source;
  const other = level === 0 ? 1 : 0;
  return ([other, level, other] as const).map((each, step) => ({
    kind: "pin",
    at: step * PIN_PULSE,
    pin,
    level: each,
  }));
}
