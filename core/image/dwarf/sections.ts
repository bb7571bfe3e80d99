import { ByteReader } from "../byte-reader.js";
import type { Elf } from "../elf.js";

type SectionName = "abbrev" | "addr" | "info" | "line" | "line_str" | "ranges" | "rnglists" | "str" | "str_offsets";

/** The `.debug_*` sections of one file. A missing section reads as an empty one. */
export class DwarfSections {
  private readonly readers = new Map<SectionName, ByteReader>();

  constructor(private readonly elf: Elf) {}

  at(name: SectionName, offset: number): ByteReader {
    const reader = this.readers.get(name) ?? this.open(name);
    return reader.at(offset);
  }

  private open(name: SectionName): ByteReader {
    const section = this.elf.sections.find((each) => each.name === `.debug_${name}`);
    const reader = new ByteReader(section?.bytes ?? new Uint8Array(), `.debug_${name}`);
    if (section?.isCompressed) reader.fail("is compressed; build without -gz");
    this.readers.set(name, reader);
    return reader;
  }
}

/** Reads the version with which a unit starts. */
export function readVersion(unit: ByteReader): number {
  const version = unit.u16();
  return version >= 2 && version <= 5 ? version : unit.fail(`has version ${version}; DWARF 2 to 5 is supported`);
}
