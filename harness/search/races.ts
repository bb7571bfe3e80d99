// Aims interrupts at the instructions that share a variable with their handlers.

import { Gpr } from "../../core/cpu/instruction.js";
import type { InputEvent } from "../../core/inputs/events.js";
import { toPhysical } from "../../core/memory/address-map.js";
import type { Picoseconds } from "../../core/time.js";
import { type Case, sortedByTime } from "../../corpus/case.js";
import { withEvents } from "../../corpus/mutators/mutate.js";
import { lengthOf, shift } from "../../corpus/mutators/mutator.js";
import { isMessage, withBytes } from "../../corpus/payload.js";
import type { Executor } from "../executor.js";
import { listening } from "../observe.js";
import type { Task } from "./solve.js";
import type { Trials } from "./trials.js";
import { Tuning } from "./tuning.js";

interface Interrupt {
  readonly time: Picoseconds;
  readonly vector: number;
}

/** How one word of RAM is used, by each level of interrupt. Bit 0 is the code that no handler runs in. */
interface Sharing {
  readers: number;
  writers: number;
  /** The end of the latest access by each instruction outside the deepest handler. */
  readonly moments: Map<number, { readonly time: Picoseconds; readonly depth: number }>;
}

const TICKS_AIMED = 3;

export function racingTasks(trials: Trials, parent: Case): Task[] {
  const { executor } = trials.bench;
  const { sources, responseTime, cycleTime } = trials.palette;
  const last = parent.events.findLast((event) => isMessage(event) || event.kind === "pin");
  if (!last || interruptsOf(executor, parent).length === 0) return [];
  // Room in front, for a second message that must begin before the first has had its effect.
  const base = delayed(parent, lengthOf(last, sources) + responseTime);
  const moments = trials.random.shuffled(sharedMoments(executor, base)).slice(0, Tuning.racesPerStudy);
  const interrupts = interruptsOf(executor, base);
  const end = executor.machine.time - executor.origin;
  const aimed =
    moments.length === 0
      ? []
      : intrudersLike(last).flatMap((event) =>
          latenciesOf(executor, base, event, end).map((latency) => ({ event, latency })),
        );

  const ticks = interruptsOf(executor, { ...base, events: [], duration: end + TICKS_AIMED * executor.settleTime });
  return moments.map((moment) => () => {
    for (const { event, latency } of aimed) {
      for (const at of [moment - latency, moment - latency - cycleTime].filter((time) => time >= 0)) {
        trials.attempt(withEvents(base, sortedByTime([...base.events, { ...event, at }])));
      }
    }
    const isTick = ({ vector }: Interrupt): boolean => interrupts.some((other) => other.vector === vector);
    for (const { time } of ticks.filter((tick) => tick.time > moment && isTick(tick)).slice(0, TICKS_AIMED)) {
      for (let early = 0; early < 4; early++) trials.attempt(delayed(base, time - moment - early * cycleTime));
    }
  });
}

function delayed(testCase: Case, delay: Picoseconds): Case {
  const events = [...testCase.events];
  shift(events, 0, delay);
  return withEvents(testCase, events);
}

/** The event again, and its last byte alone; or the pin going back. */
function intrudersLike(event: InputEvent): InputEvent[] {
  if (event.kind === "pin") return [{ ...event, level: event.level ? 0 : 1 }];
  if (event.kind !== "uart") return [event];
  const unpaced = { ...event, paced: false };
  return event.bytes.length > 1 ? [unpaced, withBytes(unpaced, event.bytes.slice(-1))] : [unpaced];
}

/** Counting from the origin. */
function interruptsOf(executor: Executor, testCase: Case): Interrupt[] {
  const { machine } = executor;
  const interrupts: Interrupt[] = [];
  executor.start(testCase);
  const stopListening = machine.chip.signals.interrupt.listen((vector) => {
    interrupts.push({ time: machine.time - executor.origin, vector });
  });
  listening([stopListening], () => executor.finish(testCase));
  return interrupts;
}

/** From the start of an event to the first and the last interrupt of the vector that it raises first. */
function latenciesOf(executor: Executor, base: Case, event: InputEvent, at: Picoseconds): Picoseconds[] {
  const added = interruptsOf(executor, withEvents(base, [...base.events, { ...event, at }]));
  const duration = executor.machine.time - executor.origin;
  const usual = new Set(interruptsOf(executor, { ...base, duration }).map(({ time }) => time));
  const caused = added.filter(({ time }) => time >= at && !usual.has(time));
  const own = caused.filter(({ vector }) => vector === caused[0].vector);
  return [...new Set([...own.slice(0, 1), ...own.slice(-1)].map(({ time }) => time - at))];
}

/** The times, from the origin, just after code has touched a word that a handler uses too, one of the two writing. */
function sharedMoments(executor: Executor, testCase: Case): Picoseconds[] {
  const { machine } = executor;
  const { signals, bus, cpu, scheduler } = machine.chip;
  const words = new Map<number, Sharing>();
  let [depth, usesStack] = [0, false];
  const access = (address: number, isStore: boolean): void => {
    const word = toPhysical(address) & ~3;
    if (usesStack || !bus.isRam(word)) return;
    const sharing = words.get(word) ?? { readers: 0, writers: 0, moments: new Map() };
    words.set(word, sharing);
    sharing[isStore ? "writers" : "readers"] |= 1 << depth;
    sharing.moments.set(cpu.pc, { time: machine.time + scheduler.instructionTime - executor.origin, depth });
  };
  executor.start(testCase);
  const removers = [
    signals.instruction.listen(({ rs }) => {
      usesStack = rs === Gpr.sp || (rs === Gpr.fp && cpu.registers[Gpr.fp] === cpu.registers[Gpr.sp]);
    }),
    signals.interrupt.listen(() => depth++),
    signals.exceptionReturn.listen(() => {
      depth = Math.max(0, depth - 1);
    }),
    signals.load.listen((address) => access(address, false)),
    signals.store.listen((address) => access(address, true)),
  ];
  listening(removers, () => executor.finish(testCase));

  const times = new Map<number, Picoseconds>();
  for (const { readers, writers, moments } of words.values()) {
    for (const [pc, moment] of moments) {
      if (writers !== 0 && (readers | writers) >>> (moment.depth + 1) !== 0) times.set(pc, moment.time);
    }
  }
  return [...times.values()];
}
