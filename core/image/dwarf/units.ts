import type { ByteReader } from "../byte-reader.js";
import { type Abbreviation, readAbbreviations } from "./abbreviations.js";
import { WORD } from "./constants.js";
import type { Damage } from "./damage.js";
import { Entry, type Unit } from "./entry.js";
import { skipValue } from "./forms.js";
import { type DwarfSections, readVersion } from "./sections.js";

/** Full and partial units. The others hold types for a linker, or point into split files. */
const READABLE_UNIT_TYPES = [1, 3];
const DEEPEST_NESTING = 256;
const MOST_ENTRIES = 4_000_000;

/** All entries of `.debug_info`, parents before their children. A broken unit does not harm the others. */
export function readEntries(sections: DwarfSections, damage: Damage): Entry[] {
  const entries = new Map<number, Entry>();
  const tables = new Map<number, Map<number, Abbreviation>>();
  damage.contain(() => {
    for (const section = sections.at("info", 0); !section.atEnd; ) {
      const { offset } = section;
      const reader = section.section(section.u32());
      if (reader.atEnd) continue; // Padding between units.
      damage.contain(() => {
        const header = readHeader(reader);
        if (!header) return;
        const table = tables.get(header.tableAt) ?? readAbbreviations(sections.at("abbrev", header.tableAt));
        tables.set(header.tableAt, table);
        readTree({ sections, reader, offset, version: header.version, entries }, table, entries);
      });
      if (damage.isHopeless) return;
    }
  });
  return [...entries.values()];
}

function readHeader(reader: ByteReader): { version: number; tableAt: number } | undefined {
  const version = readVersion(reader);
  if (version >= 5 && !READABLE_UNIT_TYPES.includes(reader.u8())) return undefined;
  const { addressSize, tableAt } =
    version >= 5
      ? { addressSize: reader.u8(), tableAt: reader.u32() }
      : { tableAt: reader.u32(), addressSize: reader.u8() };
  if (addressSize !== WORD) reader.fail(`has addresses of ${addressSize} bytes`);
  return { version, tableAt };
}

function readTree(unit: Unit, table: ReadonlyMap<number, Abbreviation>, entries: Map<number, Entry>): void {
  const { reader } = unit;
  const parents: Entry[] = [];
  do {
    const { offset } = reader;
    const code = reader.uleb128();
    if (code === 0) {
      parents.pop();
      continue;
    }
    const abbreviation = table.get(code) ?? reader.fail(`uses the unknown abbreviation ${code}`);
    const entry = new Entry(unit, abbreviation, reader.offset, parents.at(-1));
    for (const { form } of abbreviation.fields) skipValue(reader, form);
    entries.set(offset, entry);
    if (abbreviation.hasChildren) parents.push(entry);
    if (parents.length > DEEPEST_NESTING) reader.fail(`nests deeper than ${DEEPEST_NESTING} levels`);
    if (entries.size > MOST_ENTRIES) reader.fail(`has more than ${MOST_ENTRIES} entries`);
  } while (parents.length > 0 && !reader.atEnd);
}
