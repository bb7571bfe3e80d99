import { commonDivisor } from "../bits.js";
import type { Chip } from "../chip.js";
import type { Site } from "../execution/site.js";
import type { Picoseconds } from "../time.js";
import { ChipChanges } from "./chip-changes.js";
import { KnownTurn } from "./known-turn.js";
import { type Guess, Tracer } from "./tracer.js";
import type { Drift } from "./turn.js";

/** How the prover runs the CPU. What it executes counts, whether or not a proof comes of it. */
export interface Stepper {
  /**
   * The next instruction, once an interrupt that the loop itself has caused is taken. Undefined if anything else
   * comes first: a deadline, a reset, a stop, a halt or an active hook.
   */
  next(beforeInterrupt: () => void): Site | undefined;
  execute(site: Site): void;
}

/** That the turn which has just ended will be repeated, but for its drifts. */
export interface Proof {
  /** In instructions. */
  readonly length: number;
  readonly laps: number;
  readonly turnsLeft: number;
  readonly drifts: ReadonlyMap<number, Drift>;
  /** The coverage counters that a turn raises, as often as it does. */
  readonly counters: readonly number[];
  readonly postponedTimers: readonly number[];
  /** Tells when the proof holds again; undefined if it is good only this once. */
  readonly known: KnownTurn | undefined;
  /** What the turn has confirmed, and so the best start for proving the loop again. */
  readonly guess: Guess;
}

interface Trace {
  readonly tracer: Tracer;
  readonly length: number;
  readonly laps: number;
  readonly counters: number[];
}

const MAX_TURN_LENGTH = 8192;
/** The first turn gives a guess, and the second tests it. A counter may need a turn of several laps first. */
const MAX_ATTEMPTS = 4;
const MAX_LAPS_OF_A_CYCLE = 32;
const NO_DRIFTS: ReadonlyMap<number, Drift> = new Map();

/** Finds out whether a loop repeats itself. A turn is one or more laps from its head to its head. */
export class Prover {
  private readonly changes: ChipChanges;

  constructor(
    private readonly chip: Chip,
    private readonly stepper: Stepper,
  ) {
    this.changes = new ChipChanges(chip);
  }

  /** For a loop that stands still or counts. The CPU is at `head`; a lap longer than `maxLap` has left the loop. */
  proveSteady(head: number, maxLap: number, firstGuess: Guess = {}): Proof | undefined {
    let guess = firstGuess;
    for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
      const { laps = 1 } = guess;
      const trace = this.trace(head, maxLap, guess, laps, laps);
      if (!trace) return undefined;
      const { turn, counterPeriods } = trace.tracer;
      const turnTime = trace.length * this.chip.scheduler.instructionTime;
      if (turn.repeats && (counterPeriods.length === 0 || turnTime === guess.turnTime))
        return this.conclude(trace, guess);

      const moreLaps = turnsForWholeSteps(counterPeriods, turnTime);
      if (moreLaps > 1 && moreLaps * trace.length <= MAX_TURN_LENGTH / 2) {
        guess = { laps: laps * moreLaps, turnTime: turnTime * moreLaps };
      } else guess = { laps, drifts: turn.drifts(), turnTime };
    }
    return undefined;
  }

  /** For a loop that goes through several states, such as one that serves its tasks in turn. */
  proveCyclic(head: number, maxLap: number): Proof | undefined {
    const trace = this.trace(head, maxLap, {}, 2, MAX_LAPS_OF_A_CYCLE);
    return trace?.tracer.turn.repeats && trace.tracer.counterPeriods.length === 0
      ? this.conclude(trace, {})
      : undefined;
  }

  /**
   * For a loop that stands still while handlers move some words on. Their steps take the place of slopes, so the
   * turns that are left with the same path are the steps for which the proof holds.
   */
  proveShifting(
    head: number,
    maxLap: number,
    shifts: ReadonlyMap<number, Drift>,
    isCyclic: boolean,
  ): Proof | undefined {
    const trace = this.trace(head, maxLap, { drifts: shifts, areShifts: true }, 1, isCyclic ? MAX_LAPS_OF_A_CYCLE : 1);
    const proof = trace?.tracer.turn.repeats ? this.conclude(trace, {}) : undefined;
    return proof?.known && { ...proof, turnsLeft: Number.POSITIVE_INFINITY };
  }

  private trace(head: number, maxLap: number, guess: Guess, minLaps: number, maxLaps: number): Trace | undefined {
    const { chip, stepper } = this;
    const tracer = new Tracer(chip, this.changes, guess);
    const { turn } = tracer;
    const beforeInterrupt = (): void => tracer.beforeInterrupt();
    const counters: number[] = [];
    chip.coverage.log = counters;
    chip.cpu.accessProbe = (address, size, isStore) => tracer.access(address, size, isStore);
    try {
      for (let length = 1, laps = 0, end = Math.min(maxLap, MAX_TURN_LENGTH); length <= end; length++) {
        const site = stepper.next(beforeInterrupt);
        if (!site) return undefined;
        tracer.beforeInstruction(site);
        stepper.execute(site);
        tracer.afterInstruction();
        if (chip.cpu.pc !== head || chip.cpu.isInDelaySlot) continue;
        if (turn.turnsLeft === 0) break;
        end = Math.min(length + maxLap, MAX_TURN_LENGTH);
        if (++laps === maxLaps || (laps >= minLaps && turn.repeats)) return { tracer, length, laps, counters };
      }
      return undefined;
    } finally {
      chip.coverage.log = undefined;
      chip.cpu.accessProbe = undefined;
    }
  }

  private conclude({ tracer, length, laps, counters }: Trace, guess: Guess): Proof | undefined {
    const { turn, reachesIntoChip, counterPeriods, restartedTimers } = tracer;
    const turnTime = length * this.chip.scheduler.instructionTime;
    const postponedTimers = reachesIntoChip ? this.changes.postponedTimers(turnTime, restartedTimers) : restartedTimers;
    if (!postponedTimers || turn.turnsLeft === 0) return undefined;
    const drifts = guess.drifts?.size ? turn.drifts() : NO_DRIFTS;
    const isTimeless = !reachesIntoChip && counterPeriods.length === 0 && drifts.size === 0;
    const known = isTimeless ? new KnownTurn(turn, this.chip.state.words, !tracer.isNoticed) : undefined;
    return { length, laps, turnsLeft: turn.turnsLeft, drifts, counters, postponedTimers, known, guess };
  }
}

/** After how many turns the slowest counter has advanced by a whole number of steps. */
function turnsForWholeSteps(periods: readonly Picoseconds[], turnTime: Picoseconds): number {
  return Math.max(1, ...periods.map((period) => period / commonDivisor(period, turnTime)));
}
