import { Status } from "../../../core/cpu/cp0.js";
import { Gpr } from "../../../core/cpu/instruction.js";
import type { Flag, Word } from "../../../core/memory/cells.js";
import type { Snapshot } from "../../../core/memory/state.js";
import type { WatchdogKind, WatchdogReason } from "../../../core/signals.js";
import { MICROSECOND, MILLISECOND, NEVER, type Picoseconds } from "../../../core/time.js";
import { formatDuration } from "../../../corpus/quantities/duration.js";
import { listening } from "../../observe.js";
import { type CallStack, StackCell } from "../../stack/call-stack.js";
import { Handler } from "../../stack/handlers.js";
import { describeStall, findStall, type Stall } from "../../stuck.js";
import type { Detector, Watch } from "../detector.js";
import { Branches } from "./branches.js";
import { stackAt, watchdogDeadlines } from "./inquiry.js";
import { sampleCost, timeWorth } from "./trial.js";

/** The machine just before a time-out reset it. The timer has begun anew, so what the firmware was doing can be seen. */
interface TimeOut {
  readonly kind: WatchdogKind;
  readonly snapshot: Snapshot;
}

const NAMES = { watchdog: "the watchdog", deadman: "the deadman timer" } as const;
const MAX_TIME_OUTS = 4;
/** Most firmware clears its watchdog this often. */
const USUAL_INTERVAL = 20 * MILLISECOND;
const WAITING_INSTRUCTIONS = 100e6;
/** How long after a time-out the reset may come. */
const LONGEST_NMI_COUNT = 10 * MILLISECOND;
const LOOK_INSTRUCTIONS = 100_000;
/** Routines in which a loop means to wait for the watchdog. */
const GIVES_UP = /reset|reboot|restart|fault|fatal|panic|halt|abort|exception|error_?handler|shutdown|^_*(die|exit)$/i;
/** Narrower, as a routine that clears the watchdog is often said to reset it. */
const REBOOTS = /reboot|(system|soft\w*|cpu|chip)_?reset/i;
/** Routines whose caller decides how long they take. */
const DELAYS = /delay|sleep/i;
/** Code that switches the watchdog on within so many bytes before a loop has done so to be reset. */
const ARMING_DISTANCE = 64;

/** Finds resets by the watchdog or the deadman timer that the firmware did not ask for. */
export class WatchdogDetector implements Detector {
  private readonly hasTimedOut: Flag;
  /** Where a watchdog was last switched on, and where that function returns to. */
  private readonly armedAt: Word;
  private readonly armedFor: Word;
  private readonly badClear: StackCell;
  /** Of the present examination. */
  private timeOuts: TimeOut[] = [];

  constructor(private readonly watch: Watch) {
    const { state, signals, cpu } = watch.machine.chip;
    this.hasTimedOut = state.flag("observer");
    this.armedAt = state.word(0, "observer");
    this.armedFor = state.word(0, "observer");
    this.badClear = new StackCell(state);
    signals.watchdogEnabled.listen(() => {
      this.armedAt.value = cpu.pc;
      this.armedFor.value = cpu.registers[Gpr.ra];
    });
    signals.watchdogEvent.listen((_kind, reason) => {
      if (reason === "bad-clear") this.badClear.value = watch.stacks.capture();
    });
    signals.watchdogReset.listen((kind, reason) => this.noteReset(kind, reason));
  }

  review(): void {
    this.timeOuts.length = 0;
    if (this.hasTimedOut.value) this.watch.suspect("a watchdog has reset the chip");
  }

  inspect(): () => void {
    const { machine } = this.watch;
    const { signals, scheduler } = machine.chip;
    const found: TimeOut[] = [];
    let latest: Snapshot | undefined;
    const removers = [
      signals.watchdogEvent.listen((_kind, reason) => {
        // That the watchdog resets a chip without a clock is what it is there for.
        const isJudged = reason === "time-out" && scheduler.instructionTime > 0 && found.length < MAX_TIME_OUTS;
        latest = isJudged ? machine.snapshot() : undefined;
      }),
      signals.watchdogReset.listen((kind) => latest && found.push({ kind, snapshot: latest })),
    ];
    return () => {
      for (const remove of removers) remove();
      this.timeOuts.push(...found);
    };
  }

  conclude(): void {
    const { machine } = this.watch;
    if (this.timeOuts.length === 0 && watchdogDeadlines(this.watch).every((time) => time === NEVER)) return;
    const end = machine.snapshot();
    if (this.timeOuts.length === 0) this.watch.experiment(() => listening([this.inspect()], () => this.awaitClear()));
    for (const timeOut of this.timeOuts.splice(0)) this.judge(timeOut);
    machine.restore(end);
  }

  private noteReset(kind: WatchdogKind, reason: WatchdogReason): void {
    if (reason === "time-out") this.hasTimedOut.value = true;
    const stack = reason === "bad-clear" ? this.badClear.value : undefined;
    // Clearing it too early is also a way to ask for a reset.
    if (!stack || REBOOTS.test(this.watch.places.ownFrameAt(stack.pcs[0]).function ?? "")) return;
    const message = `${NAMES[kind]} resets the chip: it was cleared too early or out of order`;
    this.watch.raise({ kind: "watchdog", message, cause: `${kind} bad clear`, stack });
  }

  /** The run may have ended before a watchdog that is no longer cleared has run out. */
  private awaitClear(): void {
    const { machine } = this.watch;
    const before = watchdogDeadlines(this.watch);
    const uncleared = (): Picoseconds =>
      Math.min(...watchdogDeadlines(this.watch).filter((time, index) => time === before[index]));
    const start = machine.time;
    let isAffordable: boolean | undefined;
    for (let step = 10 * MICROSECOND; uncleared() !== NEVER; step *= 2) {
      if (machine.time - start > USUAL_INTERVAL) {
        isAffordable ??= uncleared() - machine.time < timeWorth(WAITING_INSTRUCTIONS, sampleCost(machine));
      }
      const end = machine.time + step < uncleared() ? machine.time + step : uncleared() + LONGEST_NMI_COUNT;
      if (isAffordable === false || end === NEVER || !machine.runUntil(end)) return;
    }
  }

  private judge({ kind, snapshot }: TimeOut): void {
    const { watch } = this;
    const { machine } = watch;
    machine.restore(snapshot);
    // The reset may lie far beyond the end of the run, and the firmware may not know that it has a watchdog.
    const when = formatDuration(Number(machine.time.toPrecision(3)));
    const origin = this.armedAt.value === 0 ? "; the configuration words switch it on" : "";
    const alarm = watch.experiment(() => {
      const period = Math.min(...watchdogDeadlines(watch)) - machine.time;
      const branches = new Branches(watch);
      const stall = findStall(machine, {
        limits: { duration: Math.floor(period / 3), instructions: LOOK_INSTRUCTIONS },
      });
      const isEndless = !branches.sorted().oneWay.some((pc) => stall.code.has(pc));
      const stack = stackAt(watch, stall);
      if (this.isAsking(stall, stack, isEndless)) return undefined;
      const doing = describeStall(machine, watch.target.image.program, stall);
      const message = `${NAMES[kind]} resets the chip ${when} after power-on: it is not cleared while the firmware ${doing}${origin}`;
      const innocentFrames = Number(DELAYS.test(watch.target.image.program.functionAt(stall.pc)?.name ?? ""));
      return {
        kind: "watchdog",
        message,
        cause: `${kind} time-out`,
        stack,
        innocentFrames,
        signedBy: "function",
      } as const;
    });
    if (alarm) watch.raise(alarm);
  }

  private isAsking({ kind, pc, reads }: Stall, stack: CallStack, isEndless: boolean): boolean {
    const { machine, target } = this.watch;
    if (kind === "storm") return false;
    if (stack.handler === Handler.exception || stack.handler === Handler.nmi) return true;
    // A loop that blinks in such a routine has delays, which may not run out while it is watched.
    if (this.namesGivingUp(stack)) return isEndless || reads.length === 0;
    if (!isEndless || reads.length > 0) return false;
    const isJustArmed = [this.armedAt, this.armedFor].some(({ value }) => (pc - value) >>> 0 < ARMING_DISTANCE);
    const hasShutItselfIn = !machine.chip.cpu.cp0.status.has(Status.IE);
    return isJustArmed || hasShutItselfIn || !target.image.program.functionAt(pc);
  }

  private namesGivingUp({ pcs }: CallStack): boolean {
    const names = pcs.flatMap((pc) => this.watch.places.framesAt(pc)).map((frame) => frame.function ?? "");
    // Start-up code below `main` is often called `_reset`.
    const end = names.includes("main") ? names.indexOf("main") : 2;
    return names.slice(0, end).some((name) => GIVES_UP.test(name));
  }
}
