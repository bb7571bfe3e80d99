import { vectorName } from "../../../core/devices/vectors.js";
import { lazy } from "../../../core/image/lazy.js";
import type { InputSource } from "../../../core/inputs/sources.js";
import type { Machine } from "../../../core/machine.js";
import { LOWER_BOOT_ALIAS } from "../../../core/memory/address-map.js";
import type { Picoseconds } from "../../../core/time.js";
import { Handler } from "../../stack/handlers.js";
import { describeStall, nameOfData } from "../../stuck.js";
import { nameOf } from "../../survey/probe.js";
import type { Alarm, Watch } from "../detector.js";
import { isEndOfProgram } from "./ending.js";
import { findHabit, type Habit } from "./habit.js";
import type { History } from "./history.js";
import type { Inquiry } from "./inquiry.js";

export type Receiver = Extract<InputSource, { readonly waiting: number }>;

const BOOT_INTERRUPT_VECTOR = LOWER_BOOT_ALIAS + 0x400;
const ERASED = -1;
const LEAVES_BEV = "the NMI handler returns with Status.BEV set";
const UART_STATUS = /^U(\d)STA$/;

/** The receivers that the firmware has read from. */
export function receiversOf(machine: Machine): Receiver[] {
  return machine.sources().filter((source): source is Receiver => "waiting" in source && source.taken > 0);
}

/** Says whether a stall is a bug, if it lasts, and puts it into words. */
export class Verdicts {
  readonly habit: () => Habit = lazy(() => findHabit(this.watch.target));

  constructor(
    private readonly watch: Watch,
    private readonly history: History,
  ) {}

  /** `since` is when the case ended. */
  onFault(inquiry: Inquiry, since: Picoseconds): Alarm | undefined {
    const { stack } = inquiry;
    const fault = this.history.openFault(since);
    if (!fault || stack.handler === Handler.none) return undefined;
    const why = this.history.hasLeftBootVectors
      ? `${LEAVES_BEV}, and the firmware then`
      : "the firmware stops for good in a handler: it";
    const message = `after the ${fault} fault, ${why} ${this.describe(inquiry)}`;
    return { kind: "unhandled-fault", message, cause: fault, stack, signedBy: "function" };
  }

  /** For an interrupt that is about to be entered although an NMI handler has left Status.BEV set. */
  onBootInterrupt(): Alarm | undefined {
    const fault = this.history.answeredFault;
    if (this.watch.machine.chip.bus.peek(BOOT_INTERRUPT_VECTOR, 4) !== ERASED) return undefined;
    const message = `after the ${fault} fault, ${LEAVES_BEV}, and the next interrupt goes to an empty boot vector`;
    return { kind: "unhandled-fault", message, cause: `${fault} with Status.BEV left set`, signedBy: "cause" };
  }

  /** For a receiver that the firmware has emptied and left blocked. */
  onReceiver(inquiry: Inquiry, { kind, unit }: Receiver): Alarm | undefined {
    const receiver = receiversOf(this.watch.machine).find((each) => each.kind === kind && each.unit === unit);
    if (!receiver?.blocked || this.history.isAnotherProgram(inquiry.stall.pc)) return undefined;
    const state = `${nameOf(receiver)} takes no more input: ${receiver.blocked}`;
    const message = `${state}, and the firmware ${this.describe(inquiry)}`;
    return { kind: "hang", message, cause: state, stack: inquiry.stack, signedBy: "cause" };
  }

  /** For firmware that takes no input at all. */
  onDeafness(inquiry: Inquiry): Alarm | undefined {
    const { history } = this;
    const { loopReads, stall, stack, onlyWaits } = inquiry;
    if (this.mayHearOtherwise(inquiry)) return undefined;
    const isPlainlyStuck = stack.handler !== Handler.none || (onlyWaits && loopReads.has("chip"));
    const isExpected = this.isUsual(inquiry) && (!history.hasTakenInput || this.habit().stopsListening);
    if (isExpected && !(isPlainlyStuck && history.hasTakenInput)) return undefined;
    const hasReasonToWait = history.i2cFault !== undefined || history.hasMissedCompare;
    const waitsInVain = hasReasonToWait && onlyWaits && stall.reads.length > 0;
    return isPlainlyStuck || waitsInVain || this.ignoresInput(inquiry) ? this.hang(inquiry) : undefined;
  }

  /** For a main program that uses no input, whether or not handlers still take it. */
  onMainLoop(inquiry: Inquiry): Alarm | undefined {
    return this.isUsual(inquiry) || inquiry.stall.kind === "halted" ? undefined : this.hang(inquiry);
  }

  private isUsual({ stall }: Inquiry): boolean {
    return stall.pc === this.habit().stall.pc;
  }

  /** Whether it may be waiting for a button, a voltage, or a module without a model. */
  private mayHearOtherwise({ stall, loopReads, programReads }: Inquiry): boolean {
    if (stall.kind === "storm") return false;
    const mayBeTold = programReads.has("level") || this.history.hasUsedUnmodelled.value;
    return loopReads.has("level") || loopReads.has("unknown") || (mayBeTold && loopReads.has("shared"));
  }

  /** Input that the hardware has filtered out shows nothing, nor does a receiver that is no longer wanted. */
  private ignoresInput({ stall }: Inquiry): boolean {
    const { machine, target } = this.watch;
    const receivers = receiversOf(machine);
    if (receivers.some(({ waiting, blocked }) => waiting > 0 || blocked !== undefined)) return true;
    return stall.reads.some((address) => {
      const unit = Number(UART_STATUS.exec(nameOfData(machine, target.image.program, address))?.[1]);
      const wasRead = machine.chip.inputs.intakes.some(({ wire, count }) => wire === `uart${unit}` && count > 0);
      return wasRead && !receivers.some((each) => each.kind === "uart" && each.unit === unit);
    });
  }

  private hang(inquiry: Inquiry): Alarm | undefined {
    const { history } = this;
    const { stall, stack } = inquiry;
    if (history.isAnotherProgram(stall.pc) || this.hasEnded(inquiry)) return undefined;
    const unread = receiversOf(this.watch.machine).filter(({ waiting }) => waiting > 0);
    const symptoms = unread.map((receiver) => `${nameOf(receiver)} is no longer read`);
    const message = [`the firmware ${this.describe(inquiry)}`, ...this.circumstances(), ...symptoms].join("; ");
    const alarm = { kind: "hang", message, stack } as const;
    if (stall.kind === "storm") {
      const { family } = this.watch.machine.chip.part;
      const cause = `storm of ${stall.vector === undefined ? "exceptions" : vectorName(family, stall.vector)}`;
      return { ...alarm, cause, signedBy: "cause" };
    }
    // A program that still goes about its usual work, in one task or another, is not stuck at any place.
    const isAtWork = symptoms.length > 0 && !inquiry.onlyWaits && this.habit().stall.code.has(stall.pc);
    if (!isAtWork) return { ...alarm, cause: "dead loop" };
    const cause = symptoms.join("; ");
    const text = [`${cause}, although the firmware goes on with its usual work`, ...this.circumstances()].join("; ");
    return { ...alarm, message: text, cause, signedBy: "cause" };
  }

  private circumstances(): string[] {
    const { i2cFault, answeredFault, hasMissedCompare } = this.history;
    return [
      ...[i2cFault, answeredFault].flatMap((fault) => (fault ? `after the ${fault} fault` : [])),
      ...(hasMissedCompare ? ["its time stands still, as Compare was set behind Count"] : []),
    ];
  }

  private hasEnded(inquiry: Inquiry): boolean {
    const { stall, stack, exits } = inquiry;
    const { program } = this.watch.target.image;
    const canLeave = exits.some((pc) => program.functionAt(pc) === program.functionAt(stall.pc));
    const isMainLoop = this.isUsual(inquiry) && !this.habit().stopsListening;
    return !canLeave && !isMainLoop && stack.handler === Handler.none && isEndOfProgram(this.watch, stack, stall.code);
  }

  private describe({ stall }: Inquiry): string {
    return describeStall(this.watch.machine, this.watch.target.image.program, stall);
  }
}
