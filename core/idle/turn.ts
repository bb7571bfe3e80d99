import { lowestBit } from "../bits.js";
import { CpuWord } from "../memory/layout.js";

/** How a word changes from one turn of a loop to the next: its bytes in `lanes` grow by `slope`. */
export interface Drift {
  readonly slope: number;
  readonly lanes: number;
}

interface Location {
  readonly index: number;
  readonly initial: number;
  readonly initialSlope: number;
  /** Masks of the bytes that were read before any write, and of those that were written. */
  input: number;
  written: number;
  slope: number;
  slopeLanes: number;
}

export const WHOLE_WORD = -1;
const UNSIGNED_MAX = 0xffffffff;

/**
 * What one turn of a loop has read and written, by word of the linear memory. Each value has a slope: how much more
 * it will be in the next turn. Given a guess of the slopes of its inputs, the turn finds out whether the guess repeats
 * itself, and for how many more turns every branch goes the same way.
 */
export class Turn {
  /** How many more turns take the same path. */
  turnsLeft = Number.POSITIVE_INFINITY;
  readonly locations: Location[] = [];

  private readonly registers = new Array<Location | undefined>(CpuWord.count);
  private readonly memory = new Map<number, Location>();

  constructor(
    private readonly words: Int32Array,
    private readonly guess?: ReadonlyMap<number, Drift>,
    private readonly areShifts = false,
  ) {}

  /** Returns the slope of the value. */
  read(index: number, lanes = WHOLE_WORD): number {
    if (index === 0) return 0;
    const location = this.locate(index);
    location.input |= lanes & ~location.written;
    if ((location.slopeLanes & lanes) === 0) return 0;
    if (location.slopeLanes === lanes) return location.slope >> lowestBit(lanes);
    this.giveUp();
    return 0;
  }

  /** Reads a value that must not have a slope. */
  readSteady(index: number, lanes = WHOLE_WORD): void {
    if (this.read(index, lanes) !== 0) this.giveUp();
  }

  /** Must come before the word changes. */
  write(index: number, slope: number, lanes = WHOLE_WORD): void {
    if (index === 0) return;
    const location = this.locate(index);
    location.written |= lanes;
    if (slope === 0 && (location.slopeLanes & lanes) === 0) return;
    if ((location.slopeLanes & ~lanes) !== 0) this.giveUp();
    location.slope = slope << lowestBit(lanes);
    location.slopeLanes = slope === 0 ? 0 : lanes;
  }

  /** Counts only the turns in which a value stays in a range. */
  keepWithin(value: number, slope: number, low: number, high: number): void {
    if (slope === 0) return;
    const room = slope > 0 ? high - value : value - low;
    this.turnsLeft = Math.min(this.turnsLeft, Math.floor(room / Math.abs(slope)));
  }

  /** Counts only the turns in which the bits of a value above its lowest `width` stay as they are. */
  keepAbove(value: number, slope: number, width: number): void {
    if (slope === 0) return;
    const mask = width === 32 ? UNSIGNED_MAX : 2 ** width - 1;
    this.keepWithin((value & mask) >>> 0, slope, 0, mask);
  }

  giveUp(): void {
    this.turnsLeft = 0;
  }

  /** Whether every input has moved on by just its slope, or not at all if that is a shift, and still has that slope. */
  get repeats(): boolean {
    return this.locations.every((location) => location.input === 0 || this.comesRound(location));
  }

  /** How the inputs have changed, which is the guess for the next turn. */
  drifts(): Map<number, Drift> {
    const drifts = new Map<number, Drift>();
    for (const location of this.locations) {
      const slope = this.change(location);
      if (slope !== 0)
        drifts.set(location.index, { slope, lanes: location.input & location.written || location.input });
    }
    return drifts;
  }

  private comesRound(location: Location): boolean {
    const { index, input, initialSlope, slope, slopeLanes } = location;
    if (slope !== initialSlope || this.change(location) !== (this.areShifts ? 0 : slope)) return false;
    if (slope === 0) return true;
    return slopeLanes === this.guess?.get(index)?.lanes && (!this.areShifts || input === slopeLanes);
  }

  private change({ index, initial, input }: Location): number {
    return ((this.words[index] & input) - (initial & input)) | 0;
  }

  private locate(index: number): Location {
    const known = index < CpuWord.count ? this.registers[index] : this.memory.get(index);
    if (known) return known;
    const drift = this.guess?.get(index);
    const slope = drift?.slope ?? 0;
    const slopeLanes = drift?.lanes ?? 0;
    const location = {
      index,
      initial: this.words[index],
      initialSlope: slope,
      input: 0,
      written: 0,
      slope,
      slopeLanes,
    };
    if (index < CpuWord.count) this.registers[index] = location;
    else this.memory.set(index, location);
    this.locations.push(location);
    return location;
  }
}
