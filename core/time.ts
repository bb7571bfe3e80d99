/** Virtual time is a whole number of picoseconds. A double holds that exactly for two and a half hours. */
export type Picoseconds = number;

export const NANOSECOND: Picoseconds = 1e3;
export const MICROSECOND: Picoseconds = 1e6;
export const MILLISECOND: Picoseconds = 1e9;
export const SECOND: Picoseconds = 1e12;
export const NEVER: Picoseconds = Number.POSITIVE_INFINITY;

export function periodOf(hertz: number): Picoseconds {
  return Math.round(SECOND / hertz);
}
