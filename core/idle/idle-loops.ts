import type { Chip } from "../chip.js";
import type { Site } from "../execution/site.js";
import { ControlWord } from "../memory/layout.js";
import type { Picoseconds } from "../time.js";
import { Loop } from "./loop.js";
import { findLoopHead } from "./loop-head.js";
import { type Proof, Prover, type Stepper } from "./prover.js";
import type { Drift } from "./turn.js";

export interface IdleLoopOptions {
  /** For each loop: the turns to let pass before the next look at it. */
  readonly countdowns: Int32Array;
  /** Whether proofs are used again, which saves the turn that proving takes. */
  readonly keepsProofs: boolean;
  /** Between two searches pass at most this many times the instructions that the last one took. */
  readonly maxSearchPause: number;
  readonly onNewLoop?: (head: Site, number: number) => void;
}

const MIN_SEARCH_WINDOW = 128;
const MAX_SEARCH_WINDOW = 16384;
/** A proof costs about as much as running this many turns, so a loop that ends sooner is not worth one. */
const MIN_TURNS = 48;
const MIN_INSTRUCTIONS = 600;
const MAX_FAILURES = 16;

/**
 * Skips the turns of loops that only wait. A skip is exact: it leaves state and coverage as executing would. So when
 * and where it is tried is a matter of speed alone, and none of this is machine state.
 */
export class IdleLoops {
  /** Instructions to execute before the next search for a new loop. */
  untilSearch = MIN_SEARCH_WINDOW;
  /** Instructions skipped so far. */
  skipped = 0;

  private readonly loops: Loop[] = [];
  private readonly numbers = new Map<number, number>();
  private readonly prover: Prover;
  private searches = 0;
  private searchPause = 1;

  constructor(
    private readonly chip: Chip,
    private readonly stepper: Stepper,
    private readonly options: IdleLoopOptions,
  ) {
    this.prover = new Prover(chip, stepper);
  }

  /** Must follow any change to the code. */
  forgetProofs(): void {
    for (const loop of this.loops) loop.forgetProofs();
  }

  numberOfLoopAt(pc: number): number | undefined {
    return this.numbers.get(pc);
  }

  /** The CPU is at the head of a known loop. True if it has executed instructions since, or has none left to. */
  visit(number: number, limit: Picoseconds): boolean {
    const loop = this.loops[number];
    const { countdowns } = this.options;
    if (countdowns[number]-- > 0) return false;
    countdowns[number] = 0;

    const known = loop.proofThatHoldsIn(this.chip.state.words);
    if (known) {
      this.skip(loop, known, limit);
      return this.chip.state.words[ControlWord.budget] <= 0;
    }
    if (loop.seemsBusy(this.chip.scheduler.instructions)) return false;
    const turnsToDeadline = this.turnsBefore(Math.min(limit, this.chip.scheduler.nextDeadline), loop.length);
    if (turnsToDeadline < MIN_TURNS / 4) {
      countdowns[loop.number] = turnsToDeadline;
      return false;
    }
    this.proveAgain(loop, limit);
    return true;
  }

  /** Watches the CPU for a while, in case it is in an idle loop that is not known yet. */
  search(limit: Picoseconds): void {
    const { scheduler } = this.chip;
    const start = scheduler.instructions;
    // Most searches are short; every second one is twice as long, every fourth four times, and so on.
    const window = Math.min(MIN_SEARCH_WINDOW * (++this.searches & -this.searches), MAX_SEARCH_WINDOW);
    const head = findLoopHead(this.chip.cpu, this.stepper, window);
    const isNew =
      head !== undefined && !this.numbers.has(head.pc) && this.loops.length < this.options.countdowns.length;
    const steady = isNew ? this.prover.proveSteady(head.pc, window) : undefined;
    const proof =
      steady ?? (isNew && this.chip.cpu.pc === head.pc ? this.prover.proveCyclic(head.pc, window) : undefined);
    const cost = Math.max(scheduler.instructions - start, MIN_SEARCH_WINDOW);

    if (head && proof && isWorthwhile(proof)) {
      const loop = this.add(head, proof, !steady);
      this.skip(loop, proof, limit);
      this.searchPause = 1;
    } else this.searchPause = Math.min(2 * this.searchPause, this.options.maxSearchPause);
    this.untilSearch = cost * (this.searchPause + 1);
  }

  private add(head: Site, proof: Proof, isCyclic: boolean): Loop {
    const loop = new Loop(this.loops.length, head.pc, proof, isCyclic);
    this.loops.push(loop);
    this.numbers.set(head.pc, loop.number);
    this.options.onNewLoop?.(head, loop.number);
    return loop;
  }

  private proveAgain(loop: Loop, limit: Picoseconds): void {
    const shifts = this.options.keepsProofs ? loop.shifts.guess(this.chip.state.words) : undefined;
    const proof = shifts ? this.proveShifting(loop, shifts) : this.proveAsItStands(loop);
    if (!proof) return;
    if (this.options.keepsProofs) loop.keep(proof);
    this.skip(loop, proof, limit);
  }

  private proveShifting(loop: Loop, shifts: ReadonlyMap<number, Drift>): Proof | undefined {
    const proof = this.prover.proveShifting(loop.pc, loop.maxLap, shifts, loop.isCyclic);
    loop.shifts.noteOutcome(proof !== undefined);
    return proof;
  }

  private proveAsItStands(loop: Loop): Proof | undefined {
    const { pc, maxLap, guess } = loop;
    const triesCyclic = loop.isCyclic !== (loop.failures % 4 === 3);
    const proof = triesCyclic ? this.prover.proveCyclic(pc, maxLap) : this.prover.proveSteady(pc, maxLap, guess);
    loop.guess = proof?.guess;
    if (proof && isWorthwhile(proof)) {
      loop.length = proof.length;
      loop.isCyclic = triesCyclic;
      loop.failures = 0;
    } else {
      loop.failures = loop.failures < MAX_FAILURES ? loop.failures + 1 : MAX_FAILURES - 3;
      this.options.countdowns[loop.number] = 2 ** loop.failures - 2;
    }
    return proof;
  }

  /** Unless its outputs are known, the last turn is executed: it writes whatever a turn writes without reading it. */
  private skip(loop: Loop, proof: Proof, limit: Picoseconds): void {
    const { scheduler, coverage, state } = this.chip;
    const { words } = state;
    const { length, counters, drifts, postponedTimers } = proof;
    const outputs = proof.known?.outputs;
    const deadline =
      postponedTimers.length === 0 ? scheduler.nextDeadline : scheduler.nextDeadlineBesides(postponedTimers);
    const turns = Math.min(this.turnsBefore(Math.min(limit, deadline), length), proof.turnsLeft) - (outputs ? 0 : 1);
    const budget = words[ControlWord.budget];
    loop.noteIdle();
    if (turns <= 0 || this.chip.cpu.cp0.isInterruptDue) return;
    // A timer that would fire before the next turn puts it off must be left to do so.
    for (const timer of postponedTimers) if (this.turnsBefore(scheduler.deadlines[timer], length) < 2) return;

    scheduler.skipInstructions(turns * length);
    this.skipped += turns * length;
    // Counters and words wrap, so the low bits of the number of turns are all that matters to them.
    const low = turns | 0;
    for (let at = 0; at < counters.length; at++) coverage.counts[counters[at]] += low;
    if (outputs) for (let at = 0; at < outputs.length; at += 2) words[outputs[at]] = outputs[at + 1];
    else this.options.countdowns[loop.number] += proof.laps;
    if (drifts.size > 0) for (const [index, { slope }] of drifts) words[index] += Math.imul(low, slope);
    for (const timer of postponedTimers) {
      scheduler.setDeadline(timer, scheduler.deadlines[timer] + turns * length * scheduler.instructionTime);
    }
    scheduler.beginSlice(limit, budget);
  }

  private turnsBefore(time: Picoseconds, length: number): number {
    const { scheduler } = this.chip;
    return Math.floor((time - scheduler.time) / (length * scheduler.instructionTime));
  }
}

function isWorthwhile({ turnsLeft, length }: Proof): boolean {
  return turnsLeft >= MIN_TURNS && turnsLeft * length >= MIN_INSTRUCTIONS;
}
