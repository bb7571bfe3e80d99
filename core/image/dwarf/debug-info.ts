import { type AddressRange, RangeIndex } from "../addresses.js";
import { ByteReader } from "../byte-reader.js";
import type { CType, Signature } from "../c-types.js";
import type { Elf } from "../elf.js";
import { lazy } from "../lazy.js";
import type { FirmwareFunction, Frame } from "../program-types.js";
import { codeRangesOf } from "./code-ranges.js";
import { ASSEMBLY_LANGUAGE, Attribute, Operation, Tag } from "./constants.js";
import { Damage } from "./damage.js";
import type { Entry } from "./entry.js";
import { type LineProgram, type LineRow, readLineProgram } from "./line-program.js";
import { DwarfSections } from "./sections.js";
import { KEYWORDS, spell } from "./type-names.js";
import { TypeReader } from "./type-reader.js";
import { readEntries } from "./units.js";

const NAMED_TYPE_TAGS = [Tag.typedef, Tag.baseType, ...Object.keys(KEYWORDS).map(Number)];

/** A piece of a function, or of a call that was inlined. */
interface Scope extends AddressRange {
  readonly name: string;
  readonly entry: Entry;
}

interface PlacedVariable {
  readonly name: string;
  readonly address: number;
  readType(): CType;
}

/** The DWARF of one ELF file. Each table is read when it is first needed, and no query throws. */
export class DebugInfo {
  private readonly damage = new Damage();
  private readonly types = new TypeReader(this.damage, (name) => this.namedTypes().get(name));
  private readonly sections: DwarfSections;
  private readonly allocated: RangeIndex<AddressRange>;

  constructor(private readonly elf: Elf) {
    this.sections = new DwarfSections(elf);
    this.allocated = new RangeIndex(elf.sections.filter((section) => section.isAllocated));
  }

  private readonly entries = lazy(() => readEntries(this.sections, this.damage));
  private readonly linePrograms = lazy(() => this.readLinePrograms());
  private readonly inlinedCalls = lazy(() => new RangeIndex(this.scopesTagged(Tag.inlinedSubroutine)));
  private readonly subprograms = lazy(() => new RangeIndex(this.scopesTagged(Tag.subprogram)));
  private readonly namedTypes = lazy(() => new Map(this.collect(NAMED_TYPE_TAGS, namedTypeOf)));

  readonly variables: () => PlacedVariable[] = lazy(() =>
    this.collect([Tag.variable], (entry) => this.variableOf(entry)),
  );

  readonly lines: () => RangeIndex<LineRow> = lazy(() => {
    const sequences = [...this.linePrograms().values()].flatMap((program) => program.sequences);
    const linked = sequences.filter(([first]) => this.isLinked(first.address)).flat();
    return new RangeIndex(linked.filter((range) => this.isLinked(range.address)));
  });

  /** Reads the source lines, if they have not been read, and tells what is wrong with all that has been. */
  warnings(): string[] {
    this.lines();
    const cause = this.damage.firstCause;
    return cause ? [`${this.elf.fileName}: source lines may be missing, because ${cause}`] : [];
  }

  functionsMissingFrom(listed: RangeIndex<AddressRange>): FirmwareFunction[] {
    return this.subprograms()
      .ranges.filter(({ address }) => !listed.at(address))
      .map(({ name, address, size }) => {
        // Only the line table is sure to keep the low bit of a microMIPS address.
        return { name, address, size, isa: this.lines().at(address)?.isMicroMips ? "micromips" : "mips32" };
      });
  }

  /** Innermost first. There is always one frame, even if nothing is known of it. */
  locate(pc: number): Frame[] {
    const row = this.lines().at(pc);
    let place = { file: row?.file ?? null, line: row?.line ?? null };
    const frames: Frame[] = [];
    this.damage.contain(() => {
      for (let call = this.inlinedCalls().at(pc)?.entry; call && call.tag !== Tag.subprogram; call = call.parent) {
        if (call.tag !== Tag.inlinedSubroutine) continue;
        frames.push({ function: call.name ?? null, ...place });
        place = this.callSiteOf(call);
      }
    });
    return [...frames, { function: this.subprograms().at(pc)?.name ?? null, ...place }];
  }

  signatureAt(pc: number): Signature | undefined {
    const scope = this.subprograms().at(pc);
    // An assembler describes its functions too, but knows nothing of their parameters.
    if (!scope || scope.entry.root.number(Attribute.language) === ASSEMBLY_LANGUAGE) return undefined;
    return this.damage.contain(() => this.types.signatureOf(scope.entry));
  }

  typeNamed(name: string): CType | undefined {
    const spellings = [name, `struct ${name}`, `union ${name}`, `enum ${name}`];
    const entry = spellings.map((spelling) => this.namedTypes().get(spelling)).find((found) => found !== undefined);
    return entry && this.types.read(entry);
  }

  /** What the linker has discarded is left at address 0, which must not pass for an alias of RAM. */
  private isLinked(address: number): boolean {
    const section = this.allocated.at(address);
    return section !== undefined && address >= section.address && address < section.address + section.size;
  }

  private collect<Item>(tags: readonly number[], itemsOf: (entry: Entry) => Item[]): Item[] {
    return this.entries()
      .filter((entry) => tags.includes(entry.tag))
      .flatMap((entry) => this.damage.contain(() => itemsOf(entry)) ?? []);
  }

  private scopesTagged(tag: number): Scope[] {
    return this.collect([tag], (entry) => {
      const ranges = codeRangesOf(entry).filter(({ address }) => this.isLinked(address));
      const name = ranges.length > 0 ? entry.name : undefined;
      return name === undefined ? [] : ranges.map(({ address, size }) => ({ name, address, size, entry }));
    });
  }

  private variableOf(entry: Entry): PlacedVariable[] {
    const address = fixedAddressOf(entry);
    if (address === undefined || !this.isLinked(address) || entry.name === undefined) return [];
    const typeEntry = entry.type;
    return [{ name: entry.name, address, readType: () => this.types.read(typeEntry) }];
  }

  private callSiteOf(call: Entry): Pick<Frame, "file" | "line"> {
    const program = this.linePrograms().get(call.root.number(Attribute.statementList) ?? -1);
    return {
      file: program?.files[call.number(Attribute.callFile) ?? -1] ?? null,
      line: call.number(Attribute.callLine) || null,
    };
  }

  /** By offset. They are found without `.debug_info`, which only adds the directory of the compilation. */
  private readLinePrograms(): Map<number, LineProgram> {
    const directories = new Map(this.collect([Tag.compileUnit], compilationDirectoryOf));
    const programs = new Map<number, LineProgram>();
    this.damage.contain(() => {
      for (const section = this.sections.at("line", 0); !section.atEnd; ) {
        const { offset } = section;
        const unit = section.section(section.u32());
        if (unit.atEnd) continue; // Padding between units.
        this.damage.contain(() =>
          programs.set(offset, readLineProgram(unit, this.sections, directories.get(offset) ?? "")),
        );
      }
    });
    return programs;
  }
}

function compilationDirectoryOf(entry: Entry): [lineProgramAt: number, directory: string][] {
  const lineProgramAt = entry.number(Attribute.statementList);
  return lineProgramAt === undefined ? [] : [[lineProgramAt, entry.text(Attribute.compilationDirectory) ?? ""]];
}

function namedTypeOf(entry: Entry): [spelling: string, entry: Entry][] {
  return entry.has(Attribute.name) && !entry.has(Attribute.declaration) ? [[spell(entry), entry]] : [];
}

/** Undefined for a variable on the stack, in a register, or optimised into a value. */
function fixedAddressOf(variable: Entry): number | undefined {
  const location = variable.value(Attribute.location)?.raw;
  if (!(location instanceof Uint8Array) || location.length === 0) return undefined;
  const expression = new ByteReader(location, "the place of a variable");
  const operation = expression.u8();
  if (operation !== Operation.addr && operation !== Operation.addrx) return undefined;
  const address = operation === Operation.addr ? expression.u32() : variable.indexedAddress(expression.uleb128());
  return expression.atEnd ? address : undefined;
}
