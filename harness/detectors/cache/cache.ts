import { Gpr } from "../../../core/cpu/instruction.js";
import { hex } from "../../../core/hex.js";
import { KSEG0 } from "../../../core/memory/address-map.js";
import type { Word } from "../../../core/memory/cells.js";
import { Handler } from "../../stack/handlers.js";
import type { Detector, Watch } from "../detector.js";
import { type Conflict, DataCache } from "./data-cache.js";

/** A whole stack for each store would cost too much. `ra` tells who has called `memcpy` and its like. */
interface Store {
  readonly pc: number;
  readonly ra: number;
}

const FLASH_CONTROLLER = "the flash controller";
/** The operations of the `cache` instruction on the data cache. */
const Operation = {
  indexWriteBackInvalidate: 0x01,
  indexStoreTag: 0x09,
  hitInvalidate: 0x11,
  hitWriteBackInvalidate: 0x15,
  hitWriteBack: 0x19,
} as const;

/** Finds data that differs between the data cache and memory where a bus master has a part in it. */
export class CacheDetector implements Detector {
  private readonly reads: Word;
  private readonly writes: Word;
  private readonly flashChanges: Word;

  constructor(private readonly watch: Watch) {
    const { state, signals } = watch.machine.chip;
    this.reads = state.word(0, "observer");
    this.writes = state.word(0, "observer");
    this.flashChanges = state.word(0, "observer");
    signals.masterRead.listen(() => this.reads.value++);
    signals.masterWrite.listen(() => this.writes.value++);
    signals.flashChanging.listen(() => this.flashChanges.value++);
  }

  /** A buffer's second use is the first that can go wrong, so each doubling of the traffic is worth a look. */
  review(): void {
    const { reads, writes, flashChanges } = this;
    if ((reads.value | writes.value | flashChanges.value) === 0) return;
    const sizes = [reads, writes, flashChanges].map(({ value }) => 32 - Math.clz32(value));
    this.watch.suspect(`bus masters at work, ${sizes}`);
  }

  inspect(): () => void {
    const { bus, signals, cpu } = this.watch.machine.chip;
    const { cp0 } = cpu;
    const cache = new DataCache<Store>((address) => bus.peek(address, 1) ?? 0);
    const removers = [
      signals.load.listen((address, size, value) => {
        const conflict = cache.load(cp0.probe(address) ?? 0, size, value, cp0.cachePolicyOf(address));
        if (conflict) this.reportStaleRead(conflict);
      }),
      signals.store.listen((address, size, value) => {
        const physical = cp0.probe(address) ?? 0;
        const store = { pc: cpu.pc, ra: cpu.registers[Gpr.ra] };
        if (bus.isRam(physical)) cache.store(physical, size, value, cp0.cachePolicyOf(address), store);
      }),
      signals.masterRead.listen((master, address, size, value) => {
        const conflict = cache.masterRead(address, size, value);
        if (conflict) this.reportDirtyLine(master, conflict);
      }),
      signals.masterWrite.listen((master, address, size, value) => cache.masterWrite(master, address, size, value)),
      signals.flashChanging.listen((address, size) => cache.overwrite(FLASH_CONTROLLER, address, size)),
      signals.cacheOperation.listen((operation, address) => operate(cache, operation, cp0.probe(address) ?? address)),
      signals.reset.listen(() => cache.clear()),
    ];
    return () => {
      for (const remove of removers) remove();
    };
  }

  private reportStaleRead({ address, stale, fresh, cause: master }: Conflict<string>): void {
    const values = `it gets ${hex(stale, 2)} from the data cache, but ${master} has written ${hex(fresh, 2)}`;
    const message = `the CPU reads a stale line at ${this.nameOf(address)}: ${values}`;
    this.watch.raise({ kind: "cache", message, ...this.signing("stale line", address) });
  }

  private reportDirtyLine(master: string, { address, stale, fresh, cause: { pc, ra } }: Conflict<Store>): void {
    const { stacks, places } = this.watch;
    const values = `it gets ${hex(stale, 2)}, but the CPU's ${hex(fresh, 2)} is still in the data cache`;
    const message = `${master} reads memory under a dirty line at ${this.nameOf(address)}: ${values}`;
    const call = stacks.memory.callBefore(ra);
    const isInLibrary = call !== undefined && places.blame([pc, call]) === call;
    const stack = { pcs: isInLibrary ? [pc, call] : [pc], handler: Handler.none, task: 0 };
    this.watch.raise({ kind: "cache", message, stack, ...this.signing("dirty line", address) });
  }

  /** One buffer without its cache operation is one bug, whichever code happens to touch it first. */
  private signing(conflict: string, address: number): { cause: string; signedBy: "cause" | "function" } {
    const object = this.watch.target.image.program.objectAt(address | KSEG0);
    if (!object) return { cause: conflict, signedBy: "function" };
    return { cause: `${conflict} in ${object.name.replace(/\.\d+$/, "")}`, signedBy: "cause" };
  }

  private nameOf(physical: number): string {
    const address = physical | KSEG0;
    const object = this.watch.target.image.program.objectAt(address);
    return object ? `${hex(address)} in ${object.name}` : hex(address);
  }
}

function operate(cache: DataCache<Store>, operation: number, address: number): void {
  switch (operation) {
    case Operation.indexWriteBackInvalidate:
    case Operation.indexStoreTag:
      cache.invalidateSet(address);
      break;
    case Operation.hitInvalidate:
    case Operation.hitWriteBackInvalidate:
      cache.invalidate(address);
      break;
    case Operation.hitWriteBack:
      cache.writeBack(address);
  }
}
