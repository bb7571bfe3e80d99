import type { Chip } from "../../core/chip.js";
import { vectorName } from "../../core/devices/vectors.js";
import type { Program } from "../../core/image/program.js";
import type { CallStack } from "./call-stack.js";
import { prologueBefore } from "./frame-layout.js";
import { currentPosition, Handler, Handlers, type Position } from "./handlers.js";
import { MemoryReader } from "./memory-reader.js";
import { TailCalls } from "./tail-calls.js";
import { Tasks } from "./tasks.js";
import { type Activation, Unwinder } from "./unwinder.js";

const MAX_FRAMES = 48;

/** Tells where the firmware is: its calls, through the handlers that are running, and its task. */
export class Stacks {
  readonly memory: MemoryReader;
  readonly handlers: Handlers;
  readonly tasks: Tasks;

  private readonly unwinder: Unwinder;
  private readonly tailCalls: TailCalls;

  constructor(
    private readonly chip: Chip,
    program: Program,
  ) {
    this.memory = new MemoryReader(chip);
    this.handlers = new Handlers(chip);
    this.tasks = new Tasks(this.memory, program);
    this.tailCalls = new TailCalls(this.memory, program);
    this.unwinder = new Unwinder(this.memory, program);
  }

  /** The calls that have not returned, innermost first. */
  activations(limit = MAX_FRAMES, start: Position = currentPosition(this.chip)): Activation[] {
    return [...this.unwinder.unwind(start, limit), ...this.interruptedActivations(limit)];
  }

  /** The calls whose frames adjoin, which leaves out what a handler with a stack of its own has interrupted. */
  activationsOnThisStack(limit: number): Activation[] {
    const activations = this.unwinder.unwind(currentPosition(this.chip), limit);
    for (let level = this.handlers.depth - 1; level >= 0; level--) {
      const interrupted = this.handlers.interruptedAt(level);
      const handler = activations[activations.length - 1];
      if (this.topOfHandler(handler) !== interrupted.sp) break;
      activations.push(...this.unwinder.unwind(interrupted, limit));
    }
    return activations;
  }

  /** Where the frame of a handler begins, which has no caller to tell it. */
  topOfHandler({ pc, sp }: Activation): number | undefined {
    const prologue = prologueBefore(this.memory, pc);
    const growth = prologue === undefined ? undefined : this.memory.instructionAt(prologue)?.immediate;
    return growth === undefined ? undefined : (sp - growth) | 0;
  }

  capture(): CallStack {
    return this.stackOf(this.activations().slice(1));
  }

  /** Where the running code is none of the firmware's, only `ra` can tell how it got there. */
  captureAfterWildJump(): CallStack {
    const position = currentPosition(this.chip);
    const call = this.memory.callBefore(position.ra ?? 0);
    if (call === undefined) return this.stackOf(this.interruptedActivations(MAX_FRAMES));
    return this.stackOf(this.activations(MAX_FRAMES, { ...position, pc: call, ra: undefined }));
  }

  /** `interrupt UART2_RX`, `task "Shell"`, or null for the main program. */
  contextOf({ handler, task }: CallStack): string | null {
    if (handler === Handler.nmi) return "NMI handler";
    if (handler === Handler.exception) return "exception handler";
    if (handler !== Handler.none) return `interrupt ${vectorName(this.chip.part.family, handler)}`;
    const name = this.tasks.nameOf(task);
    return name === undefined ? null : `task "${name}"`;
  }

  private interruptedActivations(limit: number): Activation[] {
    const activations: Activation[] = [];
    for (let level = this.handlers.depth - 1; level >= 0; level--) {
      activations.push(...this.unwinder.unwind(this.handlers.interruptedAt(level), limit));
    }
    return activations;
  }

  private stackOf(callers: readonly Activation[]): CallStack {
    const pcs = this.tailCalls.fillIn([this.chip.cpu.pc, ...callers.map(({ pc }) => pc)]);
    return { pcs, handler: this.handlers.innermost, task: this.tasks.current };
  }
}
