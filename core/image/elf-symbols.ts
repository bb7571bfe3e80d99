import { ByteReader } from "./byte-reader.js";
import type { Elf, ElfSection } from "./elf.js";

export interface ElfSymbol {
  readonly name: string;
  readonly kind: "function" | "object" | "label";
  /** For code, without the low bit that selects microMIPS. */
  readonly address: number;
  readonly size: number;
  readonly binding: "local" | "global" | "weak";
  readonly isMicroMips: boolean;
  /** Undefined for absolute symbols, such as the registers and `_stack`. */
  readonly section: ElfSection | undefined;
}

const SYMBOL_TABLE = 2;
const SYMBOL_SIZE = 16;
const UNDEFINED_SECTION = 0;
const KINDS = ["label", "object", "function"] as const;
const BINDINGS = ["local", "global", "weak"] as const;
const ISA_MASK = 0xc0;
const ISA_MICROMIPS = 0x80;
const COMPILER_LABEL = /^(\$|\.L|$)/;

/** The defined functions, objects and labels of the symbol table. */
export function readSymbols(elf: Elf): ElfSymbol[] {
  const table = elf.sections.find((section) => section.type === SYMBOL_TABLE);
  if (!table) return [];
  const label = `${elf.fileName}: the symbol table`;
  const rows = new ByteReader(table.bytes, label);
  const names = new ByteReader(elf.sections[table.link]?.bytes ?? new Uint8Array(), label);
  const symbols: ElfSymbol[] = [];
  while (!rows.atEnd) {
    const row = rows.section(SYMBOL_SIZE);
    const [nameAt, value, size] = [row.u32(), row.u32(), row.u32()];
    const [info, other, sectionIndex] = [row.u8(), row.u8(), row.u16()];
    const kind = KINDS[info & 0xf];
    if (kind === undefined || sectionIndex === UNDEFINED_SECTION) continue;
    const name = names.at(nameAt).string();
    if (COMPILER_LABEL.test(name)) continue;
    const isMicroMips = (other & ISA_MASK) === ISA_MICROMIPS || (kind === "function" && value % 2 === 1);
    const address = isMicroMips ? value - (value % 2) : value;
    const binding = BINDINGS[info >> 4] ?? "global";
    symbols.push({ name, kind, address, size, binding, isMicroMips, section: elf.sections[sectionIndex] });
  }
  return symbols;
}
