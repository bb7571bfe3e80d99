import { Status } from "../../core/cpu/cp0.js";
import { ExceptionCode, isTlbFault } from "../../core/cpu/exception.js";
import { RangeIndex } from "../../core/image/addresses.js";
import { lazy } from "../../core/image/lazy.js";
import type { Real, Word } from "../../core/memory/cells.js";
import { type CallStack, StackCell } from "../stack/call-stack.js";
import type { Detector, Watch } from "./detector.js";
import { describeException, describeWildJump, isArithmeticTrap } from "./exception-messages.js";
import { mayMendTlb } from "./tlb-handler.js";

const FPU = 1;
/** A handler that has neither mended its exception nor returned after so many instructions never will. */
const HANDLER_PATIENCE = 20_000;

/** Finds error exceptions. One that a handler may mend is held back until the handler has had its turn. */
export class ExceptionDetector implements Detector {
  /** The instruction count at which a bus error is the chip's answer to an injected fault. */
  private readonly answersFaultAt: Real;
  /** The code of the exception that is held back, or zero. */
  private readonly heldCode: Word;
  private readonly heldDetail: Word;
  private readonly heldDepth: Word;
  private readonly heldIsWild: Word;
  private readonly heldSince: Real;
  private readonly heldStack: StackCell;

  constructor(private readonly watch: Watch) {
    const { machine } = watch;
    const { state, signals } = machine.chip;
    this.answersFaultAt = state.real(-1, "observer");
    this.heldCode = state.word(0, "observer");
    this.heldDetail = state.word(0, "observer");
    this.heldDepth = state.word(0, "observer");
    this.heldIsWild = state.word(0, "observer");
    this.heldSince = state.real(0, "observer");
    this.heldStack = new StackCell(state);
    signals.faultResponse.listen((_fault, response) => {
      if (response === "bus-error") this.answersFaultAt.value = machine.instructions;
    });
    signals.exception.listen((code, detail) => this.enter(code, detail));
    signals.exceptionReturn.listen(() => this.leaveHandler());
    signals.reset.listen((cause) => (cause === "software" ? this.raiseHeldAlarm() : this.giveUpWaiting()));
  }

  review(): void {
    if (this.isOverdue) this.raiseHeldAlarm();
  }

  raiseHeldAlarm(): void {
    const code = this.heldCode.value as ExceptionCode;
    const stack = code === 0 ? undefined : this.heldStack.value;
    if (!stack || this.isMended) return;
    this.heldCode.value = 0;
    this.report(code, this.heldDetail.value, stack, this.heldIsWild.value !== 0);
  }

  private enter(code: ExceptionCode, detail: number): void {
    if (!this.isError(code)) return;
    const { machine, stacks } = this.watch;
    const isWild = this.isWild(code, detail);
    const stack = isWild ? stacks.captureAfterWildJump() : stacks.capture();
    if (!this.mayBeMended(code, detail)) this.report(code, detail, stack, isWild);
    // A handler may itself miss the TLB while it mends the first miss.
    else if (this.heldCode.value !== 0 && !this.isMended) this.review();
    else {
      this.heldCode.value = code;
      this.heldDetail.value = detail;
      this.heldDepth.value = stacks.handlers.depth;
      this.heldIsWild.value = Number(isWild);
      this.heldSince.value = machine.instructions;
      this.heldStack.value = stack;
    }
  }

  private isError(code: ExceptionCode): boolean {
    const { machine, stacks } = this.watch;
    if (code === ExceptionCode.syscall || code === ExceptionCode.watch) return false;
    const isBusError = code === ExceptionCode.busData || code === ExceptionCode.busFetch;
    if (isBusError) return this.answersFaultAt.value !== machine.instructions;
    if (code !== ExceptionCode.breakpoint) return true;
    const instruction = stacks.memory.instructionAt(machine.chip.cpu.pc);
    return !instruction || isArithmeticTrap(instruction) || this.isWild(code, 0);
  }

  private mayBeMended(code: ExceptionCode, detail: number): boolean {
    if (code === ExceptionCode.coprocessorUnusable) return detail === FPU;
    return code === ExceptionCode.dspDisabled || (isTlbFault(code) && mayMendTlb(this.watch));
  }

  private get isMended(): boolean {
    const { cp0 } = this.watch.machine.chip.cpu;
    if (this.heldCode.value === ExceptionCode.dspDisabled) return cp0.isDspEnabled;
    if (this.heldCode.value === ExceptionCode.coprocessorUnusable) return cp0.status.has(Status.CU1);
    const isMiss = this.heldCode.value === ExceptionCode.tlbLoad || this.heldCode.value === ExceptionCode.tlbStore;
    return isMiss ? cp0.tlb.probe(this.heldDetail.value) !== undefined : this.isPermitted;
  }

  /** Whether the page now allows the access that it forbade. */
  private get isPermitted(): boolean {
    const code = this.heldCode.value;
    const kind =
      code === ExceptionCode.tlbModified ? "store" : code === ExceptionCode.tlbReadInhibit ? "load" : "fetch";
    try {
      this.watch.machine.chip.cpu.cp0.tlb.translate(this.heldDetail.value, kind);
      return true;
    } catch {
      return false;
    }
  }

  private get isOverdue(): boolean {
    const { machine } = this.watch;
    return (
      this.heldCode.value !== 0 && (machine.isHalted || machine.instructions - this.heldSince.value > HANDLER_PATIENCE)
    );
  }

  private leaveHandler(): void {
    if (this.heldCode.value === 0) return;
    if (this.isMended) this.heldCode.value = 0;
    else if (this.watch.stacks.handlers.depth <= this.heldDepth.value) this.raiseHeldAlarm();
  }

  /** A reset from outside may have cut a sound handler short. */
  private giveUpWaiting(): void {
    this.review();
    this.heldCode.value = 0;
  }

  /** Whether the CPU is running something that was never meant as code. */
  private isWild(code: ExceptionCode, detail: number): boolean {
    const { machine, target } = this.watch;
    const { pc } = machine.chip.cpu;
    const isFetch = code === ExceptionCode.busFetch || (detail !== 0 && (detail & ~1) === (pc & ~1));
    if (isFetch || !this.watch.stacks.memory.instructionAt(pc)) return true;
    const known = target.image.program.functionAt(pc);
    if (known) return (known.isa === "micromips") !== ((pc & 1) === 1);
    return code === ExceptionCode.reservedInstruction || !this.loadedCode().at(pc);
  }

  private readonly loadedCode = lazy(() => {
    const { segments, program } = this.watch.target.image;
    const loaded = segments.map(({ address, bytes }) => ({ address, size: bytes.length }));
    return new RangeIndex([...loaded, ...program.codeRanges()]);
  });

  private report(code: ExceptionCode, detail: number, stack: CallStack, isWild: boolean): void {
    const [pc] = stack.pcs;
    const description = isWild
      ? { message: describeWildJump(pc), cause: "wild jump", innocentFrames: 1 }
      : describeException(code, detail, this.watch.stacks.memory.instructionAt(pc));
    this.watch.raise({ kind: "exception", ...description, stack });
  }
}
