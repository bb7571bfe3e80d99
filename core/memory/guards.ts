import { Layout, MAX_RAM_SIZE, PAGE_SIZE } from "./layout.js";
import type { PagedBytes } from "./pages.js";
import type { State } from "./state.js";

/** Why a store to a word of RAM should raise `guardedStore`. */
export const Guard = {
  /** The CPU sets it when it saves `ra` relative to `sp`, and clears it when it loads or overwrites it. */
  returnAddress: 1,
  /** Stores relative to `sp`. */
  stackStore: 2,
  /** Stores relative to any other register but `gp`. */
  pointerStore: 4,
  anyStore: 8,
  /** This bit and those above it trip nothing: a detector may note in them why it has set a guard. */
  firstNote: 16,
} as const;

/** The guards that each way of storing trips. */
export const Trips = {
  savingReturnAddress: Guard.anyStore | Guard.stackStore,
  viaStackPointer: Guard.anyStore | Guard.stackStore | Guard.returnAddress,
  viaGlobalPointer: Guard.anyStore | Guard.returnAddress,
  viaPointer: Guard.anyStore | Guard.pointerStore | Guard.returnAddress,
} as const;

/**
 * Tripwires on words of RAM, by physical address. Compiled code checks them on every store at almost no cost, which
 * lets detectors work at full speed. They are in snapshots and in no hash; a reset clears the return addresses.
 */
export class Guards {
  private readonly bits: PagedBytes;

  constructor(private readonly state: State) {
    this.bits = state.pagedAt(Layout.guards, MAX_RAM_SIZE / 4);
  }

  at(address: number): number {
    return this.bits.get(address >> 2);
  }

  /** Before the first snapshot: sets guards from the start of RAM on, without making each snapshot hold their pages. */
  preset(guards: number, size: number): void {
    const bits = this.state.bytes.subarray(Layout.guards, Layout.guards + (Math.min(size, MAX_RAM_SIZE) >> 2));
    for (let word = 0; word < bits.length; word++) bits[word] |= guards;
  }

  /** Firmware may reset thousands of times in a run, so this passes over the RAM that it has never used. */
  clearReturnAddresses(): void {
    for (let word = 0; word < this.bits.length; word += PAGE_SIZE) {
      if (!this.state.pages.wasEverWritten(Layout.guards + word)) continue;
      this.turn(Guard.returnAddress, 4 * word, 4 * PAGE_SIZE, false);
    }
  }

  /** Sets or clears guards on every word that the range touches. */
  turn(guards: number, address: number, size: number, on: boolean): void {
    const end = Math.min((address + size + 3) >> 2, this.bits.length);
    for (let word = address >> 2; word < end; word++) {
      const previous = this.bits.get(word);
      const next = on ? previous | guards : previous & ~guards;
      if (next !== previous) this.bits.set(word, next);
    }
  }
}
