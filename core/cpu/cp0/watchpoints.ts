import { bit, bits, field } from "../../bits.js";
import type { Flag, Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";
import type { AccessKind } from "./fields.js";

const PAIRS = 4;
/** In WatchLo these bits ask for a kind of access; in WatchHi they tell that it has happened. */
const KIND_BITS = { store: bit(0), load: bit(1), fetch: bit(2) } as const;
const ANY_KIND = bits(2, 0);
const WatchHi = { MASK: bits(11, 3), ASID: bits(23, 16), G: bit(30), M: bit(31) } as const;

/** The WatchLo and WatchHi registers. */
export class Watchpoints {
  readonly pairs: readonly { readonly lo: Word; readonly hi: Word }[];
  readonly isAnySet: Flag;

  constructor(state: State) {
    this.pairs = Array.from({ length: PAIRS }, (_, pair) => ({
      lo: state.word(),
      hi: state.word(pair < PAIRS - 1 ? WatchHi.M : 0),
    }));
    this.isAnySet = state.flag();
  }

  writeLo(pair: number, value: number): void {
    this.pairs[pair].lo.value = value;
    this.isAnySet.value = this.pairs.some(({ lo }) => lo.has(ANY_KIND));
  }

  /** Writing a one clears a status bit. */
  writeHi(pair: number, value: number): void {
    const { hi } = this.pairs[pair];
    const kept = hi.value & (WatchHi.M | (ANY_KIND & ~value));
    hi.value = kept | (value & (WatchHi.MASK | WatchHi.ASID | WatchHi.G));
  }

  /** Whether an access is watched. Each pair that matches notes it. */
  check(address: number, kind: AccessKind, asid: number): boolean {
    let isHit = false;
    for (const { lo, hi } of this.pairs) {
      if (!lo.has(KIND_BITS[kind]) || (address ^ lo.value) & ~((hi.value & WatchHi.MASK) | ANY_KIND)) continue;
      if (!hi.has(WatchHi.G) && field(hi.value, WatchHi.ASID) !== asid) continue;
      hi.turn(KIND_BITS[kind], true);
      isHit = true;
    }
    return isHit;
  }
}
