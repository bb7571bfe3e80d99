import { type AddressRange, RangeIndex, unaliased } from "./addresses.js";
import { DebugInfo } from "./dwarf/debug-info.js";
import type { Elf, ElfSection } from "./elf.js";
import { type ElfSymbol, readSymbols } from "./elf-symbols.js";
import { isFlashAddress } from "./flash-contents.js";
import { lazy } from "./lazy.js";
import type { ConstantData, DataObject, FirmwareFunction, Frame, Variable } from "./program-types.js";

const BINDING_RANK = { local: 0, weak: 1, global: 2 } as const;
const XC32_VECTOR_ALIAS = "__vector_dispatch_";

/** What one ELF file knows of its firmware: its symbol table, completed by its debug information. */
export class Executable {
  readonly debug: DebugInfo;
  /** Of symbols that share a name, the global one. */
  readonly symbols: ReadonlyMap<string, ElfSymbol>;
  readonly code: RangeIndex<AddressRange>;
  /** Those that should win over another of the same name or address come last. */
  readonly allSymbols: readonly ElfSymbol[];
  private readonly stored: readonly ElfSection[];

  constructor(elf: Elf) {
    this.debug = new DebugInfo(elf);
    this.allSymbols = readSymbols(elf).sort(byPreference);
    this.symbols = new Map(this.allSymbols.map((symbol) => [symbol.name, symbol]));
    this.stored = elf.sections.filter((section) => section.isAllocated && section.bytes.length > 0);
    // Functions that run from RAM may lie in a section that is marked as data.
    const withFunctions = new Set(this.allSymbols.map(({ kind, section }) => kind === "function" && section));
    const code = elf.sections.filter((each) => each.isAllocated && (each.isExecutable || withFunctions.has(each)));
    this.code = new RangeIndex(code.map(({ address, size }) => ({ address, size })));
  }

  private readonly symbolFunctions = lazy(() => new RangeIndex(functionsOf(this.allSymbols)));

  readonly functions: () => RangeIndex<FirmwareFunction> = lazy(() => {
    const listed = this.symbolFunctions();
    const unlisted = this.debug.functionsMissingFrom(listed);
    return new RangeIndex([...listed.ranges, ...onePerAddress(unlisted)]);
  });

  readonly objects: () => RangeIndex<DataObject> = lazy(() => {
    const listed = this.allSymbols.filter(({ kind, size }) => kind === "object" && size > 0);
    const sizes = new Map(listed.map(({ address, size }) => [address, size]));
    // The debug information has the name as written, but only the symbol counts a flexible array member.
    const described = this.debug.variables().map(({ name, address, readType }) => {
      return { name, address, size: sizes.get(address) ?? readType().size };
    });
    const all = [...listed.map(({ name, address, size }) => ({ name, address, size })), ...described];
    return new RangeIndex(onePerAddress(all.filter(({ size }) => size > 0)));
  });

  functionAt(pc: number): FirmwareFunction | undefined {
    return this.symbolFunctions().at(pc) ?? (this.code.at(pc) && this.functions().at(pc));
  }

  /** Of several with one name, the global one. */
  variable(name: string): Variable | undefined {
    const named = this.debug.variables().filter((each) => each.name === name);
    const found = named.find(({ address }) => address === this.symbols.get(name)?.address) ?? named.at(0);
    if (!found) return undefined;
    const type = found.readType();
    return { name, address: found.address, size: type.size, type };
  }

  locate(pc: number): Frame[] {
    const frames = this.debug.locate(pc);
    const outermost = frames[frames.length - 1];
    const name = outermost.function ?? this.functionAt(pc)?.name ?? null;
    if (name === null && outermost.file === null) return frames.slice(0, -1);
    return frames.with(-1, { ...outermost, function: name });
  }

  /** Linker scripts put constants into code sections too, so this takes whatever lies between the functions. */
  constantData(): ConstantData[] {
    const inFlash = this.stored.filter((section) => isFlashAddress(section.loadAddress));
    return inFlash.flatMap((section) => [...gapsBetween(this.functions(), section)]);
  }
}

/** Of aliases, the name that the programmer wrote is the most visible one with the fewest underscores in front. */
function byPreference(a: ElfSymbol, b: ElfSymbol): number {
  return rankOf(a) - rankOf(b) || b.name.search(/[^_]/) - a.name.search(/[^_]/);
}

function rankOf({ name, binding }: ElfSymbol): number {
  return name.startsWith(XC32_VECTOR_ALIAS) ? -1 : BINDING_RANK[binding];
}

function onePerAddress<Range extends AddressRange>(ranges: readonly Range[]): Range[] {
  return [...new Map(ranges.map((range) => [unaliased(range.address), range])).values()];
}

function functionsOf(symbols: readonly ElfSymbol[]): FirmwareFunction[] {
  const functions = symbols.filter((symbol) => symbol.kind === "function" && symbol.section?.isAllocated);
  const sized = new RangeIndex(onePerAddress(functions.filter(({ size }) => size > 0)));
  const unsized = onePerAddress(functions.filter(({ address, size }) => size === 0 && !sized.at(address)));
  const sorted = [...sized.ranges, ...unsized].sort((a, b) => a.address - b.address);
  return sorted.map(({ name, address, size, isMicroMips, section }, index) => {
    // A function in assembly may state no size: it then reaches to the next one.
    const sectionEnd = section ? section.address + section.size : address;
    const end = Math.max(address, Math.min(sectionEnd, sorted[index + 1]?.address ?? sectionEnd));
    return { name, address, size: size || end - address, isa: isMicroMips ? "micromips" : "mips32" };
  });
}

function* gapsBetween(functions: RangeIndex<AddressRange>, section: ElfSection): Generator<ConstantData> {
  for (let offset = 0; offset < section.size; ) {
    const start = offset;
    while (offset < section.size && !functions.at(section.address + offset)) offset++;
    if (offset > start) {
      const address = isFlashAddress(section.address) ? section.address : section.loadAddress;
      yield { address: address + start, size: offset - start, bytes: section.bytes.subarray(start, offset) };
    }
    const next = functions.at(section.address + offset);
    if (next) offset = unaliased(next.address) + next.size - unaliased(section.address);
    if (offset <= start) return;
  }
}
