import type { Executable } from "./executable.js";
import type { DataObject, FirmwareFunction, Frame } from "./program-types.js";

/** What is known of the firmware, over all its ELF files. Lookups take any alias of an address. */
export class Program {
  constructor(
    private readonly executables: readonly Executable[] = [],
    private readonly loadWarnings: readonly string[] = [],
  ) {}

  warnings(): string[] {
    return [...this.loadWarnings];
  }

  /** From the symbol table alone. Code addresses come without the microMIPS bit. */
  addressOfSymbol(name: string): number | undefined {
    return this.first((executable) => executable.symbols.get(name))?.address;
  }

  addressOf(name: string): number | undefined {
    return this.addressOfSymbol(name);
  }

  names(): string[] {
    return this.executables.flatMap((executable) => [...executable.symbols.keys()]);
  }

  functions(): readonly FirmwareFunction[] {
    return this.executables.flatMap((executable) => executable.functions().ranges);
  }

  functionAt(pc: number): FirmwareFunction | undefined {
    return this.first((executable) => executable.functions().at(pc));
  }

  objects(): readonly DataObject[] {
    return this.executables.flatMap((executable) => executable.objects().ranges);
  }

  objectAt(address: number): DataObject | undefined {
    return this.first((executable) => executable.objects().at(address));
  }

  /** Innermost first. Empty where nothing is known. */
  locate(pc: number): Frame[] {
    const name = this.functionAt(pc)?.name;
    return name === undefined ? [] : [{ function: name, file: null, line: null }];
  }

  private first<Found>(find: (executable: Executable) => Found | undefined): Found | undefined {
    return this.executables.map(find).findLast((found) => found !== undefined);
  }
}
