import { MILLISECOND, type Picoseconds, SECOND } from "../../../core/time.js";
import { type Limits, listening, observe } from "../../observe.js";
import type { Alarm, Detector, Watch } from "../detector.js";
import { isClosed, sourceOfLoad } from "./data-sources.js";
import { History } from "./history.js";
import { Inquiry } from "./inquiry.js";
import { sendProbes, Trial } from "./trial.js";
import { type Receiver, receiversOf, Verdicts } from "./verdicts.js";

const INSISTENCE = 10 * MILLISECOND;
const LONGEST_BUS_FAULT = 10 * SECOND;
const GLANCE: Limits = { duration: 20 * MILLISECOND, instructions: 2000 };
/** A suspicion names its place by a block of 2 to this power bytes of code. */
const PLACE_SHIFT = 5;
const REPLY_WIRE = /^(spi|i2c)\d/;

/** Finds firmware that can never take input again, or has stopped for good in the handler of an injected fault. */
export class HangDetector implements Detector {
  private readonly history: History;
  private readonly verdicts: Verdicts;

  constructor(private readonly watch: Watch) {
    this.history = new History(watch);
    this.verdicts = new Verdicts(watch, this.history);
    watch.machine.chip.signals.interrupt.listen(() => {
      const alarm = this.history.hasLeftBootVectors ? this.verdicts.onBootInterrupt() : undefined;
      if (alarm) watch.raise(alarm);
    });
  }

  review(): void {
    const { history, watch } = this;
    const { chip, time } = watch.machine;
    let reason: string | undefined = history.openFault(time - MILLISECOND) ?? history.i2cFault;
    if (history.hasMissedCompare) reason = "a missed Compare";
    for (const intake of chip.inputs.intakes) if (intake.count > 0 && intake.isBackedUp()) reason = intake.wire;
    if (reason) watch.suspect(`stuck by ${reason} near ${chip.cpu.pc >>> PLACE_SHIFT}`, "none");
  }

  conclude(): void {
    const trial = new Trial(this.watch.machine);
    const alarm = this.watch.experiment(() => listening(trial.listen(), () => this.investigate(trial)));
    if (alarm) this.watch.raise(alarm);
  }

  private investigate(trial: Trial): Alarm | undefined {
    const { history } = this;
    const { machine } = this.watch;
    const start = machine.time;
    const busyFor = Math.max(history.busReleasedAt.value - start, 0);
    if (this.isSwitchedOff || busyFor > LONGEST_BUS_FAULT || !trial.passes(busyFor)) return undefined;

    const isExpected = this.expectsInput || history.openFault(start - MILLISECOND) !== undefined;
    if (!isExpected && !history.hasTakenInput) return undefined;

    const neglected = receiversOf(machine).find((receiver) => this.isNeglected(receiver));
    sendProbes(machine);
    if (neglected) return this.judgeReceiver(trial, neglected, start);

    let isHeard = false;
    trial.awaits = () => (isHeard = true);
    if (isExpected && trial.staysQuiet()) return this.judgeSilence(trial, start);
    if (isExpected && !isHeard) return undefined;
    trial.isOver = false;
    trial.awaits = () => false;
    return this.judgeMainLoop(trial, start);
  }

  /** The firmware has emptied a receiver and left it unable to receive. */
  private judgeReceiver(trial: Trial, receiver: Receiver, start: Picoseconds): Alarm | undefined {
    trial.awaits = ({ wire }) => wire === `${receiver.kind}${receiver.unit}`;
    const inquiry = trial.staysQuiet() ? this.inquire(trial) : undefined;
    if (!inquiry?.lasts("receiver")) return undefined;
    return this.verdicts.onFault(inquiry, start) ?? this.verdicts.onReceiver(inquiry, receiver);
  }

  /** Nothing takes input from any source. */
  private judgeSilence(trial: Trial, start: Picoseconds): Alarm | undefined {
    trial.insist();
    const inquiry = trial.passes(INSISTENCE) ? this.inquire(trial) : undefined;
    if (!inquiry) return undefined;
    const alarm = this.verdicts.onFault(inquiry, start) ?? this.verdicts.onDeafness(inquiry);
    return alarm && inquiry.lasts(inquiry.isClosed ? "loop" : "program") ? alarm : undefined;
  }

  /** Handlers or DMA may still take input while the main program, which is to use it, is dead. */
  private judgeMainLoop(trial: Trial, start: Picoseconds): Alarm | undefined {
    const { machine, stacks, target } = this.watch;
    const isInMain = (): boolean => stacks.handlers.depth === 0;
    const noteLoad = (address: number): void => {
      if (isInMain() && !isClosed(sourceOfLoad(machine, target.image.program, address))) trial.end();
    };
    let hasMainRun = machine.isHalted;
    const inquiry = listening([machine.chip.signals.load.listen(noteLoad)], () => {
      observe(machine, GLANCE, () => (hasMainRun ||= isInMain()));
      return trial.isOver || (hasMainRun && this.verdicts.habit().isMainIdle) ? undefined : this.inquire(trial);
    });
    if (!inquiry || !(inquiry.isClosed || inquiry.stall.kind === "storm")) return undefined;
    const alarm = this.verdicts.onFault(inquiry, start) ?? this.verdicts.onMainLoop(inquiry);
    return alarm && inquiry.lasts("loop") ? alarm : undefined;
  }

  private inquire(trial: Trial): Inquiry | undefined {
    const start = this.watch.machine.time;
    const inquiry = new Inquiry(this.watch, this.history, trial);
    return trial.isOver || this.isSwitchedOff || this.history.busReleasedAt.value > start ? undefined : inquiry;
  }

  /** Sleep is the firmware's choice, and a stopped clock is the chip's answer to a fault. */
  private get isSwitchedOff(): boolean {
    return this.watch.machine.chip.scheduler.instructionTime === 0;
  }

  /** Nobody waits for the replies of a device to be asked for. */
  private get expectsInput(): boolean {
    const { history } = this;
    const { intakes } = this.watch.machine.chip.inputs;
    const hasRead = intakes.some(({ wire, count }) => count > 0 && !REPLY_WIRE.test(wire));
    return hasRead || history.i2cFault !== undefined || history.hasMissedCompare;
  }

  /** A CAN module may be taken off the bus on purpose, and put back on a command from elsewhere. */
  private isNeglected({ kind, blocked, waiting }: Receiver): boolean {
    return blocked !== undefined && waiting === 0 && (kind !== "can" || this.history.hasMetCanFault.value);
  }
}
