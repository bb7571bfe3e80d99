import { didYouMean } from "../nearest.js";
import type { AddressRange } from "./addresses.js";
import type { CType, Signature } from "./c-types.js";
import type { ElfSymbol } from "./elf-symbols.js";
import type { Executable } from "./executable.js";
import { lazy } from "./lazy.js";
import type { ConstantData, DataObject, FirmwareFunction, Frame, LineRange, Variable } from "./program-types.js";

/**
 * What is known of the firmware, over all its ELF files; of a HEX file, nothing. Later files win over earlier ones.
 * Lookups take any alias of an address, and debug information is read only when an answer needs it.
 */
export class Program {
  private readonly singles = new Map<Executable, Program>();

  constructor(
    private readonly executables: readonly Executable[] = [],
    private readonly loadWarnings: readonly string[] = [],
  ) {}

  /** Lines to show the user: contents that were not loaded, and broken debug information, which this call reads. */
  warnings(): string[] {
    return [...this.loadWarnings, ...this.executables.flatMap((executable) => executable.debug.warnings())];
  }

  /** The one ELF file whose code holds `pc`. A bootloader and its application each have their own stack and globals. */
  owning(pc: number): Program | undefined {
    const owner = this.ownerOf(pc);
    if (owner && !this.singles.has(owner)) this.singles.set(owner, new Program([owner]));
    return owner && this.singles.get(owner);
  }

  /** From the symbol table alone, which is quick and has the linker's symbols, such as `_splim`. */
  addressOfSymbol(name: string): number | undefined {
    return this.latest((executable) => executable.symbols.get(name))?.address;
  }

  /** The address of any symbol, function or variable. Code addresses come without the microMIPS bit. */
  addressOf(name: string): number | undefined {
    return this.addressOfSymbol(name) ?? (this.functionNamed(name) ?? this.variable(name))?.address;
  }

  /** Every name that `addressOf` knows. */
  names(): string[] {
    const named = this.executables.flatMap((executable) => [
      ...executable.allSymbols,
      ...executable.functions().ranges,
      ...executable.debug.variables(),
    ]);
    return [...new Set(named.map(({ name }) => name))];
  }

  /** The end of a message about an unknown name: `; did you mean "main"?`, or nothing. */
  suggest(name: string): string {
    return didYouMean(name, this.names());
  }

  readonly functions: () => readonly FirmwareFunction[] = lazy(() => this.owned((each) => each.functions().ranges));

  functionAt(pc: number): FirmwareFunction | undefined {
    return this.ownerOf(pc)?.functionAt(pc);
  }

  /** Also by an alias, such as a weak name. */
  functionNamed(name: string): FirmwareFunction | undefined {
    const symbol = this.latest((executable) => executable.symbols.get(name));
    if (symbol?.kind === "function") return this.functionAt(symbol.address);
    return this.functionsNamed(name).at(-1);
  }

  /** Static functions may share a name, and so may those of a bootloader and its application. */
  functionsNamed(name: string): FirmwareFunction[] {
    return this.owned((executable) => {
      const symbol = executable.symbols.get(name);
      const aliased = symbol?.kind === "function" ? symbol.address : undefined;
      return executable.functions().ranges.filter((each) => each.name === name || each.address === aliased);
    });
  }

  signatureOf(name: string): Signature | undefined {
    const found = this.functionNamed(name);
    return found && this.ownerOf(found.address)?.debug.signatureAt(found.address);
  }

  readonly objects: () => readonly DataObject[] = lazy(() => this.executables.flatMap((each) => each.objects().ranges));

  /** The entries of the symbol tables, for those who cannot wait for the debug information. */
  symbols(): ElfSymbol[] {
    return this.executables.flatMap((executable) => executable.allSymbols);
  }

  objectAt(address: number): DataObject | undefined {
    return this.latest((executable) => executable.objects().at(address));
  }

  /** A global or static variable with its type. Of several with one name, the global one. */
  variable(name: string): Variable | undefined {
    return this.latest((executable) => executable.variable(name));
  }

  /** By its typedef name or its tag: `TCB_t`, `struct tskTaskControlBlock` or `tskTaskControlBlock`. */
  typeNamed(name: string): CType | undefined {
    return this.latest((executable) => executable.debug.typeNamed(name));
  }

  /** Innermost first: an inlined function comes before the place that calls it. Empty where nothing is known. */
  locate(pc: number): Frame[] {
    return this.ownerOf(pc)?.locate(pc) ?? [];
  }

  /** The line table. Inlined code counts for the line where it is written. */
  readonly lines: () => readonly LineRange[] = lazy(() => this.owned((each) => each.debug.lines().ranges));

  /** The executable sections. They may hold constants between their functions. */
  codeRanges(): AddressRange[] {
    return this.executables.flatMap((executable) => executable.code.ranges);
  }

  readOnlyData(): ConstantData[] {
    return this.executables.flatMap((executable) => executable.constantData());
  }

  private ownerOf(pc: number): Executable | undefined {
    return this.executables.findLast((executable) => executable.code.at(pc));
  }

  /** Leaves out what a later file has replaced. */
  private owned<Range extends AddressRange>(rangesOf: (executable: Executable) => readonly Range[]): Range[] {
    return this.executables.flatMap((executable) =>
      rangesOf(executable).filter(({ address }) => this.ownerOf(address) === executable),
    );
  }

  private latest<Found>(find: (executable: Executable) => Found | undefined): Found | undefined {
    for (let index = this.executables.length - 1; index >= 0; index--) {
      const found = find(this.executables[index]);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}
