import { type AddressRange, RangeIndex, unaliased } from "./addresses.js";
import type { Elf } from "./elf.js";
import { type ElfSymbol, readSymbols } from "./elf-symbols.js";
import { lazy } from "./lazy.js";
import type { DataObject, FirmwareFunction } from "./program-types.js";

const BINDING_RANK = { local: 0, weak: 1, global: 2 } as const;

/** What one ELF file knows of its firmware. */
export class Executable {
  readonly symbols: ReadonlyMap<string, ElfSymbol>;
  readonly code: RangeIndex<AddressRange>;
  readonly functions: () => RangeIndex<FirmwareFunction>;
  readonly objects: () => RangeIndex<DataObject>;

  constructor(elf: Elf) {
    const symbols = readSymbols(elf).sort((a, b) => BINDING_RANK[a.binding] - BINDING_RANK[b.binding]);
    const sized = (kind: ElfSymbol["kind"]): ElfSymbol[] => [
      ...new Map(symbols.filter((s) => s.kind === kind && s.size > 0).map((s) => [unaliased(s.address), s])).values(),
    ];
    this.symbols = new Map(symbols.map((symbol) => [symbol.name, symbol]));
    this.code = new RangeIndex(elf.sections.filter((section) => section.isAllocated && section.isExecutable));
    this.functions = lazy(
      () =>
        new RangeIndex(
          sized("function").map(({ name, address, size, isMicroMips }) => ({
            name,
            address,
            size,
            isa: isMicroMips ? "micromips" : "mips32",
          })),
        ),
    );
    this.objects = lazy(() => new RangeIndex(sized("object")));
  }
}
