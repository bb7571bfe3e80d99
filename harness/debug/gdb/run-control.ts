import { setImmediate } from "node:timers/promises";
import { unaliased, withoutIsaBit } from "../../../core/image/addresses.js";
import type { AccessSize } from "../../../core/memory/address-map.js";
import type { History, Position } from "./history.js";

export interface Watchpoint {
  /** GDB's names for a watch on writes, on reads and on both. */
  readonly kind: "watch" | "rwatch" | "awatch";
  readonly address: number;
  readonly size: number;
}

/** Why the machine has stopped. */
export type Stop = "step" | "breakpoint" | "interrupted" | "start" | "end" | Watchpoint;

interface Hit {
  /** Of the instruction that has the breakpoint, or makes the access. */
  readonly position: Position;
  readonly stop: "breakpoint" | Watchpoint;
}

/** In instructions. Between two stretches there is a checkpoint, and an ear for Ctrl-C. */
const STRETCH = 1 << 21;

/**
 * Moves through a run in both directions, up to breakpoints and watchpoints. As on MIPS hardware, a watchpoint stops
 * short of its access, in the direction of travel: GDB then takes the last step itself.
 */
export class RunControl {
  /** By the words in which GDB has set them, so that each of two at one place is removed by itself. */
  readonly breakpoints = new Map<string, number>();
  readonly watchpoints = new Map<string, Watchpoint>();
  /** Set by Ctrl-C, which may overtake the request that it is meant for. */
  isInterrupted = false;

  constructor(private readonly history: History) {}

  /** A branch and its delay slot are one step. */
  step(): Stop {
    const { history } = this;
    do {
      const hit = this.advance(history.position + 1);
      if (typeof hit === "object") return hit;
      if (history.position >= history.end.position) return "end";
    } while (this.isInDelaySlot);
    return "step";
  }

  stepBack(): Stop {
    const { history } = this;
    const from = history.position;
    if (from <= history.start) return "start";
    history.seek(from - 1);
    if (this.isInDelaySlot && history.position > history.start) history.seek(from - 2);
    const to = history.position;
    const hit = this.watchpoints.size > 0 ? this.lastHit(to, from, false) : undefined;
    history.seek(hit ? hit.position + 1 : to);
    return hit?.stop ?? "step";
  }

  async resume(): Promise<Stop> {
    const { history } = this;
    while (!this.isInterrupted) {
      const hit = this.advance(Math.min(history.position + STRETCH, history.end.position));
      if (typeof hit === "object") return hit;
      if (history.position >= history.end.position) return "end";
      if (hit) return hit;
      history.mark();
      await setImmediate();
    }
    if (this.isInDelaySlot) history.seek(history.position + 1);
    return "interrupted";
  }

  async resumeBackwards(): Promise<Stop> {
    const { history } = this;
    while (history.position > history.start) {
      const until = history.position;
      // Seeking leaves a checkpoint, so that no stretch is long however sparse they have become.
      if (history.markBefore(until - 1) < until - STRETCH) history.seek(until - STRETCH);
      const from = history.markBefore(until - 1);
      const hit = this.lastHit(from, until, true);
      history.seek(hit ? hit.position + (hit.stop === "breakpoint" ? 0 : 1) : from);
      if (hit) return hit.stop;
      await setImmediate();
      if (this.isInterrupted) return "interrupted";
    }
    return "start";
  }

  private get isInDelaySlot(): boolean {
    return this.history.machine.chip.cpu.isInDelaySlot;
  }

  private get isAtBreakpoint(): boolean {
    const place = (address: number): number => unaliased(withoutIsaBit(address));
    return [...this.breakpoints.values()].map(place).includes(place(this.history.machine.chip.cpu.pc));
  }

  /** Runs up to `limit`, or to the first hit. A breakpoint where it starts does not count. */
  private advance(limit: Position): Hit["stop"] | undefined {
    const { history } = this;
    const from = history.position;
    let first: Hit | undefined;
    const onHit = (hit: Hit): void => {
      if (hit.stop === "breakpoint" && hit.position === from) return;
      first ??= hit;
      history.machine.stop();
    };
    const removers = [...(limit > from + 1 ? this.hook(onHit, false) : []), ...this.watch(onHit)];
    history.runTo(limit, () => first !== undefined);
    for (const remove of removers) remove();
    if (!first) return this.isAtBreakpoint ? "breakpoint" : undefined;
    history.seek(first.position);
    return first.stop;
  }

  /** Of the instructions from `from` up to, but without, `until`. */
  private lastHit(from: Position, until: Position, withBreakpoints: boolean): Hit | undefined {
    this.history.seek(from);
    let last: Hit | undefined =
      withBreakpoints && this.isAtBreakpoint ? { position: from, stop: "breakpoint" } : undefined;
    const onHit = (hit: Hit): void => {
      last = hit;
    };
    // Where turns of an idle loop are skipped, the last one is still executed.
    const removers = [...(withBreakpoints ? this.hook(onHit, true) : []), ...this.watch(onHit)];
    if (removers.length > 0) this.history.runTo(until);
    for (const remove of removers) remove();
    return last;
  }

  private hook(onHit: (hit: Hit) => void, isPassive: boolean): (() => void)[] {
    const { history } = this;
    const run = (): void => onHit({ position: history.position, stop: "breakpoint" });
    return [...this.breakpoints.values()].map((address) => history.machine.hook(address, run, { isPassive }));
  }

  /** An access by DMA or CAN counts for the instruction before it. */
  private watch(onHit: (hit: Hit) => void): (() => void)[] {
    if (this.watchpoints.size === 0) return [];
    const { signals, cpu } = this.history.machine.chip;
    const physicalOf = (address: number): number => (cpu.cp0.probe(address | 0) ?? address) >>> 0;
    const watchpoints = [...this.watchpoints.values()];
    let { position } = this.history;
    const check = (blind: Watchpoint["kind"], physical: number, size: AccessSize): void => {
      const stop = watchpoints.find((each) => {
        const offset = physical - physicalOf(each.address);
        return each.kind !== blind && offset > -size && offset < each.size;
      });
      if (stop) onHit({ position, stop });
    };
    return [
      signals.instruction.listen(() => (position = this.history.position)),
      signals.load.listen((address, size) => check("watch", physicalOf(address), size)),
      signals.store.listen((address, size) => check("rwatch", physicalOf(address), size)),
      signals.masterRead.listen((_master, address, size) => check("watch", address, size)),
      signals.masterWrite.listen((_master, address, size) => check("rwatch", address, size)),
    ];
  }
}
