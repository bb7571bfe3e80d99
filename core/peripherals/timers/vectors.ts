/**
 * The interrupt vectors of Timer1 to Timer9. A period match is a request on the timer's vector (on the odd timer's, in
 * a 32-bit pair): to be triggered by it, listen to `interrupts.raised` and point an `interrupts.createWatch()` at it.
 */
export const TIMER_VECTORS: Readonly<Record<number, number>> = {
  1: 4,
  2: 9,
  3: 14,
  4: 19,
  5: 24,
  6: 28,
  7: 32,
  8: 36,
  9: 40,
};

/** There are as many input capture and output compare modules as timers. Their vectors follow each timer's. */
export const UNITS: readonly number[] = Object.keys(TIMER_VECTORS).map(Number);
