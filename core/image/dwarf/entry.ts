import type { ByteReader } from "../byte-reader.js";
import type { Abbreviation } from "./abbreviations.js";
import { Attribute, Form, WORD } from "./constants.js";
import { readValue, skipValue, textOf, type Value } from "./forms.js";
import type { DwarfSections } from "./sections.js";

/** What the entries of one compilation unit share. */
export interface Unit {
  readonly sections: DwarfSections;
  readonly reader: ByteReader;
  readonly offset: number;
  readonly version: number;
  /** The entries of all units, by their offset in the section. */
  readonly entries: ReadonlyMap<number, Entry>;
}

const STRING_INDEX_FORMS: readonly number[] = [Form.strx, Form.strx1, Form.strx2, Form.strx3, Form.strx4];
const ADDRESS_INDEX_FORMS: readonly number[] = [Form.addrx, Form.addrx1, Form.addrx2, Form.addrx3, Form.addrx4];
const LONGEST_ORIGIN_CHAIN = 8;

/** A node of the tree in `.debug_info`. Attributes are decoded on demand, because most are never asked for. */
export class Entry {
  /** The entry of the compilation unit. */
  readonly root: Entry;
  /** Made with the first child, because most entries have none. */
  private children: Entry[] | undefined;

  constructor(
    readonly unit: Unit,
    private readonly abbreviation: Abbreviation,
    private readonly valuesAt: number,
    readonly parent: Entry | undefined,
  ) {
    this.root = parent?.root ?? this;
    if (parent) {
      parent.children ??= [];
      parent.children.push(this);
    }
  }

  get tag(): number {
    return this.abbreviation.tag;
  }

  get name(): string | undefined {
    return this.holderOf(Attribute.name)?.text(Attribute.name);
  }

  get type(): Entry | undefined {
    return this.holderOf(Attribute.type)?.reference(Attribute.type);
  }

  /** The declaration that this entry completes, or the inline function of which it is a copy. */
  get origin(): Entry | undefined {
    return this.reference(Attribute.abstractOrigin) ?? this.reference(Attribute.specification);
  }

  childrenTagged(tag: number): Entry[] {
    return this.children?.filter((child) => child.tag === tag) ?? [];
  }

  has(attribute: number): boolean {
    return this.abbreviation.fields.some((field) => field.attribute === attribute);
  }

  value(attribute: number): Value | undefined {
    const { fields } = this.abbreviation;
    const index = fields.findIndex((field) => field.attribute === attribute);
    if (index < 0) return undefined;
    const { form, constant } = fields[index];
    if (constant !== undefined) return { form, raw: constant };
    const reader = this.unit.reader.at(this.valuesAt);
    for (let before = 0; before < index; before++) skipValue(reader, fields[before].form);
    return readValue(reader, form);
  }

  number(attribute: number): number | undefined {
    const raw = this.value(attribute)?.raw;
    return typeof raw === "number" ? raw : undefined;
  }

  text(attribute: number): string | undefined {
    const value = this.value(attribute);
    if (!value) return undefined;
    const { sections } = this.unit;
    if (!STRING_INDEX_FORMS.includes(value.form)) return textOf(value, sections);
    const base = this.root.number(Attribute.stringOffsetsBase) ?? 0;
    return sections.at("str", sections.at("str_offsets", base + Number(value.raw) * WORD).u32()).string();
  }

  /** Undefined if the attribute is missing or is a plain number. */
  address(attribute: number): number | undefined {
    const value = this.value(attribute);
    if (value?.form === Form.addr) return Number(value.raw);
    return value && ADDRESS_INDEX_FORMS.includes(value.form) ? this.indexedAddress(Number(value.raw)) : undefined;
  }

  indexedAddress(index: number): number {
    return this.unit.sections.at("addr", (this.root.number(Attribute.addressBase) ?? 0) + index * WORD).u32();
  }

  private reference(attribute: number): Entry | undefined {
    const value = this.value(attribute);
    if (typeof value?.raw !== "number") return undefined;
    return this.unit.entries.get(value.form === Form.refAddr ? value.raw : this.unit.offset + value.raw);
  }

  /** This entry, or the origin from which it inherits an attribute. */
  private holderOf(attribute: number, steps = 0): Entry | undefined {
    if (this.has(attribute)) return this;
    return steps < LONGEST_ORIGIN_CHAIN ? this.origin?.holderOf(attribute, steps + 1) : undefined;
  }
}
