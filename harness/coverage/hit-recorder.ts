import { Gpr } from "../../core/cpu/instruction.js";
import type { Machine } from "../../core/machine.js";
import { RESET_VECTOR } from "../../core/memory/address-map.js";
import type { Case } from "../../corpus/case.js";
import type { Executor } from "../executor.js";
import { currentPosition, type Position } from "../stack/handlers.js";
import type { Stacks } from "../stack/stacks.js";
import { Unwinder } from "../stack/unwinder.js";
import { isCall } from "../stack/walk-code.js";
import type { Target } from "../target.js";
import { isComputedJump, isReturn } from "./code-map.js";
import { Hits } from "./hits.js";

const MAX_FRAMES = 256;

/**
 * Adds up the hits of runs, at compiled speed. The machine counts edges; this notes where each run begins and ends,
 * with all calls that are open there, so that the code after a crash or an unfinished call does not count as run.
 */
export class HitRecorder {
  readonly hits = new Hits();

  private readonly machine: Machine;
  private readonly stacks: Stacks;
  private readonly unwinder: Unwinder;
  private edgesAtBeginning: ReadonlyMap<number, number> | undefined;
  /** Of the latest exception, which ends the run if it is a finding. */
  private fault: { readonly instructions: number; readonly sequels: readonly number[] } | undefined;

  /** An executor's `detectors` serve as the argument. */
  constructor({ machine, stacks, target }: { machine: Machine; stacks: Stacks; target: Target }) {
    this.machine = machine;
    this.stacks = stacks;
    this.unwinder = new Unwinder(stacks.memory, target.image.program);
    machine.chip.signals.exception.listen(() => {
      if (this.edgesAtBeginning) this.fault = { instructions: machine.instructions, sequels: this.sequels(true) };
    });
    machine.chip.signals.reset.listen(() => {
      if (!this.edgesAtBeginning) return;
      this.count(this.sequels(), -1);
      this.count([target.image.entry ?? RESET_VECTOR], 1);
    });
  }

  /** Between `begin` and `end`, nobody may restore a snapshot, set the program counter or clear the coverage. */
  begin(): void {
    this.edgesAtBeginning = this.machine.chip.coverage.edges();
    this.fault = undefined;
    this.count(this.sequels(), 1);
  }

  /** Does nothing unless `begin` came before. */
  end(): void {
    const { machine, fault, edgesAtBeginning } = this;
    if (!edgesAtBeginning) return;
    this.edgesAtBeginning = undefined;
    for (const [key, count] of machine.chip.coverage.edges()) {
      this.hits.addEdge(key, (count - (edgesAtBeginning.get(key) ?? 0)) >>> 0);
    }
    this.count(fault && machine.instructions <= fault.instructions + 1 ? fault.sequels : this.sequels(), -1);
  }

  /** `executor.execute`, recorded. */
  execute(executor: Executor, testCase: Case): void {
    executor.start(testCase);
    this.begin();
    executor.finish(testCase);
    this.end();
  }

  /** Records the way from power-on to the ready point, which cases that start there leave out. */
  executeStartUp(executor: Executor): void {
    this.execute(executor, { origin: "power-on", events: [], duration: executor.readyTime });
  }

  private count(pcs: readonly number[], change: number): void {
    for (const pc of pcs) this.hits.addStart(pc, change);
  }

  /** All places at which execution is yet to go on: next, after each open call, and after each running handler. */
  private sequels(isPastInstruction = false): number[] {
    const { handlers } = this.stacks;
    const interrupted = Array.from({ length: handlers.depth }, (_, level) => handlers.interruptedAt(level));
    const resumptions = interrupted.flatMap((position) => [position.pc, ...this.returnAddresses(position)]);
    return [...this.ownSequels(isPastInstruction), ...resumptions];
  }

  private ownSequels(isPastInstruction: boolean): number[] {
    const { cpu } = this.machine.chip;
    const position = currentPosition(this.machine.chip);
    const { pc } = position;
    const instruction = this.stacks.memory.instructionAt(pc);
    const returns = this.returnAddresses(position);
    if (!instruction) return returns;
    if (!cpu.isInDelaySlot) return [isPastInstruction ? pc + instruction.size : pc, ...returns];
    if (isReturn(instruction)) return returns;
    return [cpu.destination, ...(isCall(instruction) ? [instruction.link] : []), ...returns];
  }

  private returnAddresses(position: Position): number[] {
    const calls = this.unwinder.unwind(position, MAX_FRAMES).slice(1);
    const addresses = calls.flatMap(({ pc }) => this.stacks.memory.instructionAt(pc)?.link ?? []);
    const outermost = addresses.at(-1);
    return outermost !== undefined && this.jumpsAwayFrom(outermost) ? addresses.slice(0, -1) : addresses;
  }

  /** Start-up code jumps to `main`, which then takes the `ra` of a call that has long returned for its own. */
  private jumpsAwayFrom(returnAddress: number): boolean {
    for (let pc = returnAddress; ; ) {
      const instruction = this.stacks.memory.instructionAt(pc);
      if (!instruction || instruction.rd === Gpr.ra) return false;
      if (instruction.flow !== "next") return isComputedJump(instruction);
      pc += instruction.size;
    }
  }
}
