import { Gpr } from "../../../core/cpu/instruction.js";
import { hex } from "../../../core/hex.js";
import { isUnmapped, toPhysical } from "../../../core/memory/address-map.js";
import { Guard, type Guards } from "../../../core/memory/guards.js";
import { sourceNameOf } from "../../stack/places.js";
import type { Activation } from "../../stack/unwinder.js";
import type { Watch } from "../detector.js";
import { programsOf } from "../routines.js";
import { endOf } from "./globals.js";
import type { Objects } from "./objects.js";

interface Stack {
  readonly name: string;
  /** Its lowest physical address. */
  readonly limit: number;
}

/** In bytes: how much of a stack a harmless store frees from guards, and how much is guarded below a task's. */
const GUARD_STEP = 256;
/** A frame at most this far below the end of an object may be the first of a stack in it. */
const FIRST_FRAME_SIZE = 64;
const LARGE_FRAME_SIZE = 256;
const MAX_FRAMES = 64;

/**
 * Finds stores below the limit of a stack. All RAM below the main stack starts out guarded against stores relative to
 * `sp`. One that trips is an overflow if its chain of frames began above a limit; otherwise it has shown a stack.
 */
export class StackLimits {
  private readonly guards: Guards;

  constructor(
    private readonly watch: Watch,
    private readonly objects: Objects,
  ) {
    const { guards, signals } = watch.machine.chip;
    this.guards = guards;
    for (const program of programsOf(watch.target.image.program)) {
      const limit = this.ramAddress(program.addressOfSymbol("_splim"));
      if (limit === undefined) continue;
      guards.preset(Guard.stackStore, limit);
      this.guardLimit(limit);
    }
    if (watch.stacks.tasks.exist) signals.exceptionReturn.listen(() => this.guardTask());
  }

  check(virtualAddress: number, tripped: number): void {
    const address = toPhysical(virtualAddress);
    const sp = this.ramAddress(this.watch.machine.chip.cpu.registers[Gpr.sp]);
    const isSpRelative = (tripped & Guard.stackStore) !== 0;
    const isInFrames = isSpRelative || (sp !== undefined && sp <= address);
    const stack = isInFrames ? this.stackAbove(address) : undefined;
    if (stack) this.report(stack, virtualAddress);
    else if (isSpRelative) this.acceptAsStack(address);
  }

  /** The stack that the running frames began in, if the address lies below it. */
  private stackAbove(address: number): Stack | undefined {
    const { stacks, target, machine } = this.watch;
    const activations = stacks.activationsOnThisStack(MAX_FRAMES);
    const switched = activations.findIndex((activation) => this.hasSwitchedStack(activation));
    const outermost = activations.at(switched);
    const top = outermost && this.ramAddress(switched < 0 ? this.topOf(outermost) : outermost.sp);
    if (top === undefined) return undefined;
    const task = stacks.tasks.current;
    const program = target.image.program.owning(machine.chip.cpu.pc);
    const holder = this.objects.applyToRunningCode ? this.objects.at(top - 1) : undefined;
    const candidates = [
      { name: `the stack of task "${stacks.tasks.nameOf(task) ?? ""}"`, limit: this.taskLimit(task) },
      { name: "the stack", limit: this.ramAddress(program?.addressOfSymbol("_splim")) },
      { name: `the stack in ${holder?.name ?? "a heap block"}`, limit: holder?.address },
    ];
    return candidates.find(
      (each): each is Stack => each.limit !== undefined && address < each.limit && each.limit < top,
    );
  }

  /** Handlers that are nested too deeply to keep track of end the chain of frames with one of their own. */
  private topOf(outermost: Activation): number {
    const { stacks } = this.watch;
    return outermost.top ?? (stacks.handlers.isSaturated ? stacks.topOfHandler(outermost) : undefined) ?? outermost.sp;
  }

  /** A routine that calls a function on another stack looks as if it had used `alloca`. */
  private hasSwitchedStack({ hasMoved, sp }: Activation): boolean {
    const holder = hasMoved ? this.objects.at(toPhysical(sp) - 1) : undefined;
    if (!holder) return hasMoved && !this.objects.globals;
    return holder.size > 2 * FIRST_FRAME_SIZE && endOf(holder) - toPhysical(sp) <= FIRST_FRAME_SIZE;
  }

  /** Leaves the guards below the stack's own limit, and those above it, which are another stack's. */
  private acceptAsStack(address: number): void {
    const holder = this.objects.at(address);
    const taskLimit = this.taskLimit(this.watch.stacks.tasks.current) ?? 0;
    const from = Math.max(address - GUARD_STEP, holder?.address ?? 0, taskLimit <= address ? taskLimit : 0);
    const to = holder ? Math.min(address + GUARD_STEP, endOf(holder)) : address + 1;
    this.guards.turn(Guard.stackStore, from, to - from, false);
  }

  /** What lies below a task's stack may be the stack of another, which has freed it from guards. */
  private guardTask(): void {
    const limit = this.taskLimit(this.watch.stacks.tasks.current);
    if (limit === undefined || limit < GUARD_STEP) return;
    this.guards.turn(Guard.stackStore, limit - GUARD_STEP, GUARD_STEP, true);
    this.guardLimit(limit);
  }

  /** A local array that reaches over the limit is written through a pointer. */
  private guardLimit(limit: number): void {
    if (limit >= 4) this.guards.turn(Guard.anyStore, (limit & ~3) - 4, 4, true);
  }

  private taskLimit(task: number): number | undefined {
    return this.ramAddress(this.watch.stacks.tasks.stackLimitOf(task));
  }

  private ramAddress(address: number | undefined): number | undefined {
    const isRam =
      address !== undefined && isUnmapped(address) && toPhysical(address) <= this.watch.machine.chip.part.ramSize;
    return isRam ? toPhysical(address) : undefined;
  }

  /** The store that goes too far differs from run to run, so only the stack and what has filled it sign the finding. */
  private report({ name, limit }: Stack, address: number): void {
    const stack = this.watch.stacks.capture();
    const functions = stack.pcs.map((pc) => this.functionNameAt(pc));
    const recursive = functions.filter((each, index) => each && functions.indexOf(each) < index).sort()[0];
    const culprit = recursive ?? this.functionWithMostOfStack();
    const reason = culprit ? ` by ${recursive ? "recursion in" : "the frame of"} ${culprit}` : "";
    const distance = limit - toPhysical(address);
    this.watch.raise({
      kind: "memory",
      message: `stack overflow${reason}: a write to ${hex(address)} is ${distance} bytes below ${name}`,
      cause: `overflow of ${name}${reason}`,
      stack,
      innocentFrames: culprit ? Math.max(functions.indexOf(culprit), 0) : 0,
      signedBy: "cause",
    });
  }

  private functionWithMostOfStack(): string | undefined {
    const frames = this.watch.stacks
      .activationsOnThisStack(MAX_FRAMES)
      .map(({ pc, sp, top = sp }) => ({ pc, size: top - sp }));
    const total = frames.reduce((sum, { size }) => sum + size, 0);
    const largest = frames.find(({ size }) => size >= LARGE_FRAME_SIZE && 2 * size > total);
    return largest && this.functionNameAt(largest.pc);
  }

  private functionNameAt(pc: number): string | undefined {
    const found = this.watch.target.image.program.functionAt(pc);
    return found && sourceNameOf(found.name);
  }
}
