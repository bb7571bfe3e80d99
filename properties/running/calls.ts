import { Status } from "../../core/cpu/cp0.js";
import { Gpr } from "../../core/cpu/instruction.js";
import type { Signature } from "../../core/image/c-types.js";
import type { ResetCause } from "../../core/signals.js";
import { MICROSECOND, MILLISECOND, type Picoseconds } from "../../core/time.js";
import { atPlace } from "../../corpus/messages.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import type { Memory } from "../../harness/view/memory.js";
import { type Pointee, pointeeOf } from "./buffers.js";
import type { CFunction } from "./functions.js";
import { CallFrame } from "./o32.js";
import type { RunControl } from "./run-control.js";
import { saveContext } from "./saved-context.js";
import type { Scratch } from "./scratch.js";

/** Calls return here. It lies among the configuration words, where no firmware has code. */
const RETURN_ADDRESS = 0xbfc0ff00 | 0;
/** Firmware that keeps interrupts off for longer is not in a critical section, but does without them. */
const LONGEST_CRITICAL_SECTION = MILLISECOND;
/** A handler that has not ended after this many instructions is waited for in longer steps. */
const SINGLE_STEPS = 256;

export type CallOutcome = { returned: true; value: unknown } | { returned: false; reset: ResetCause };

interface Argument {
  readonly value: unknown;
  readonly pointee?: Pointee;
}

/** Calls C functions from wherever the firmware is, as an interrupt would, but at the level of the main program. */
export class Calls {
  /** Whether a called function has taken input, which the firmware by itself then need not do. */
  hasTakenInput = false;

  private state: "none" | "running" | "returned" | ResetCause = "none";
  private hasBeenInterrupted = false;
  private readyAt: Picoseconds = 0;
  private runsWithInterrupts = false;

  constructor(
    private readonly control: RunControl,
    private readonly memory: Memory,
    private readonly scratch: Scratch,
  ) {
    const { machine, executor } = control;
    const { signals, inputs } = machine.chip;
    machine.hook(RETURN_ADDRESS, () => this.end("returned"));
    signals.reset.listen((cause) => {
      this.readyAt = machine.time + executor.readyTime;
      this.end(cause);
    });
    for (const entry of [signals.interrupt, signals.nmi]) entry.listen(() => (this.hasBeenInterrupted = true));
    inputs.taken.listen(() => (this.hasTakenInput ||= this.state === "running" && !this.isInHandler));
  }

  /** At the ready point. */
  clear(): void {
    this.state = "none";
    this.readyAt = 0;
    this.hasTakenInput = false;
    this.runsWithInterrupts = this.areInterruptsOn;
  }

  call(callee: CFunction, signature: Signature, values: readonly unknown[], limit: Picoseconds): CallOutcome {
    this.reachMainProgram(callee, limit);
    const frame = new CallFrame(this.control.machine.chip.cpu, this.memory, signature);
    const given = signature.parameters.map(({ name, type }, index) =>
      atPlace(callee.name, () => this.argumentOf(values[index], pointeeOf(type, values[index]), `"${name}"`)),
    );
    const resultAddress = frame.returnsStruct ? this.scratch.lend(signature.returns.size, "the result") : 0;
    const words = given.map(({ value }) => value);
    const block = atPlace(callee.name, () => frame.pack(words, resultAddress));

    const outcome = this.execute(
      callee,
      limit,
      () => frame.push(block),
      () => frame.result(resultAddress),
    );
    for (const { value: address, pointee } of given) {
      if (!pointee) continue;
      if (outcome.returned) pointee.update(this.memory.read(address as number, pointee.bytes.length));
      this.scratch.takeBack(address as number);
    }
    if (frame.returnsStruct) this.scratch.takeBack(resultAddress);
    return outcome;
  }

  private argumentOf(value: unknown, pointee: Pointee | undefined, name: string): Argument {
    if (!pointee) return { value };
    const address = this.scratch.lend(pointee.bytes.length, `the argument ${name}`);
    this.memory.write(address, pointee.bytes);
    return { value: address, pointee };
  }

  private execute(
    callee: CFunction,
    limit: Picoseconds,
    pushArguments: () => void,
    result: () => unknown,
  ): CallOutcome {
    const { control } = this;
    const { cpu } = control.machine.chip;
    const restoreContext = saveContext(cpu);
    const wasWaiting = cpu.cp0.waiting.value;
    control.divert(() => {
      pushArguments();
      cpu.registers[Gpr.ra] = RETURN_ADDRESS;
      cpu.pc = callee.entry;
    });
    if (wasWaiting) cpu.cp0.setWaiting(false);
    this.hasBeenInterrupted = false;

    const end = this.runToEnd(callee, limit);
    if (end !== "returned") return { returned: false, reset: end };
    const value = result();
    control.divert(restoreContext);
    if (wasWaiting && !this.hasBeenInterrupted) cpu.cp0.wait();
    return { returned: true, value };
  }

  private runToEnd({ name }: CFunction, limit: Picoseconds): "returned" | ResetCause {
    const { control } = this;
    const deadline = control.machine.time + limit;
    this.state = "running";
    while (this.state === "running" && !control.runUntil(deadline));
    const end = this.state as Calls["state"];
    this.state = "none";
    if (end !== "running" && end !== "none") return end;
    const message = `${name} has not returned after ${formatDuration(limit)}`;
    return control.fail({ kind: "hang", message, cause: `no return from ${name}`, signedBy: "cause" });
  }

  private end(how: "returned" | ResetCause): void {
    if (this.state !== "running") return;
    this.state = how;
    this.control.machine.stop();
  }

  /** Runs on until start-up, handlers and critical sections are over. */
  private reachMainProgram({ name }: CFunction, limit: Picoseconds): void {
    const { control } = this;
    const { machine } = control;
    const { cpu } = machine.chip;
    const start = Math.max(machine.time, this.readyAt);
    // The first step also leaves behind any hook that the machine has stopped at.
    for (let steps = 0; machine.time <= start + limit; steps++) {
      control.runUntil(
        Math.max(this.readyAt, machine.time + (steps < SINGLE_STEPS ? 1 : stepAfter(machine.time - start))),
      );
      const isPatient = machine.time - start < LONGEST_CRITICAL_SECTION;
      const isCritical = this.runsWithInterrupts && !this.areInterruptsOn && isPatient;
      const isBusy = cpu.isInDelaySlot || cpu.stalled.value || this.isInHandler || machine.time < this.readyAt;
      if (!isCritical && !isBusy) return;
    }
    const message = `${name} cannot be called: the main program has not run for ${formatDuration(limit)}`;
    control.fail({ kind: "hang", message, cause: "no main program", signedBy: "function" });
  }

  private get isInHandler(): boolean {
    return this.control.executor.detectors.stacks.handlers.depth > 0;
  }

  private get areInterruptsOn(): boolean {
    const { status } = this.control.machine.chip.cpu.cp0;
    return status.has(Status.IE) && !status.has(Status.IPL);
  }
}

/** How long to wait before looking again, when one has waited this long already. */
export function stepAfter(waited: Picoseconds): Picoseconds {
  return Math.max(MICROSECOND, Math.floor(waited / 32));
}
