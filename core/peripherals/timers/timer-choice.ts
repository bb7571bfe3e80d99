// Which timers an input capture or output compare module can use (data sheet, Tables 17-1 and 18-1).

import type { Counter } from "./counter.js";

/** Timerx by group of three modules, with ICACLK or OCACLK set. Timery is the next one. */
const ALTERNATE_TIMERS = [4, 2, 6];
const USUAL_TIMER = 2;

/** The counters of Timer1 to Timer9, by number. */
export type Counters = Readonly<Record<number, Counter>>;

export function chooseCounter(counters: Counters, unit: number, isAlternate: boolean, isTimerY: boolean): Counter {
  const timerX = isAlternate ? ALTERNATE_TIMERS[Math.floor((unit - 1) / 3)] : USUAL_TIMER;
  return counters[isTimerY ? timerX + 1 : timerX];
}
