import { ByteReader } from "../byte-reader.js";
import type { CType, Member, Signature } from "../c-types.js";
import { Attribute, Encoding, Operation, Tag, WORD } from "./constants.js";
import type { Damage } from "./damage.js";
import type { Entry } from "./entry.js";
import { DEEPEST_TYPE, dimensionsOf, spell, spellArray } from "./type-names.js";

const VOID: CType = { kind: "void", name: "void", size: 0 };
const UNKNOWN: CType = { kind: "opaque", name: "unknown", size: 0 };
const MOST_MEMBERS = 16_384;

/** Turns type entries into C types, each once. */
export class TypeReader {
  private readonly known = new Map<Entry, CType>();

  constructor(
    private readonly damage: Damage,
    /** Finds a struct that one unit only declares in the unit that defines it. */
    private readonly definitionOf: (name: string) => Entry | undefined,
  ) {}

  read(entry: Entry | undefined, depth = 0): CType {
    if (!entry) return VOID;
    const known = this.known.get(entry);
    if (known) return known;
    if (depth > DEEPEST_TYPE) return UNKNOWN;
    // Only in broken data does a type contain itself other than through a pointer.
    this.known.set(entry, UNKNOWN);
    const type = this.damage.contain(() => this.convert(entry, depth + 1)) ?? UNKNOWN;
    this.known.set(entry, type);
    return type;
  }

  signatureOf(subprogram: Entry): Signature {
    // The compiled copy of an inline function may list its parameters in another order, or leave some out.
    const declared = subprogram.has(Attribute.abstractOrigin) ? (subprogram.origin ?? subprogram) : subprogram;
    return {
      parameters: declared
        .childrenTagged(Tag.formalParameter)
        .map((parameter) => ({ name: parameter.name ?? "", type: this.read(parameter.type) })),
      returns: this.read(declared.type),
      isVariadic: declared.childrenTagged(Tag.unspecifiedParameters).length > 0,
    };
  }

  private convert(entry: Entry, depth: number): CType {
    const name = spell(entry);
    const size = (entry.number(Attribute.byteSize) ?? 0) >>> 0;
    switch (entry.tag) {
      case Tag.baseType:
        return baseType(name, size, entry.number(Attribute.encoding));
      case Tag.enumerationType:
        return enumType(name, size, entry);
      case Tag.typedef:
        // Copying descriptors keeps a pointer's target unread.
        return Object.defineProperties({} as CType, {
          ...Object.getOwnPropertyDescriptors(this.read(entry.type, depth)),
          name: { value: name, enumerable: true },
        });
      case Tag.constType:
      case Tag.volatileType:
      case Tag.restrictType:
      case Tag.atomicType:
        return this.read(entry.type, depth);
      case Tag.pointerType:
      case Tag.referenceType:
        return this.pointerType(name, entry.type);
      case Tag.arrayType:
        return arrayType(this.read(entry.type, depth), dimensionsOf(entry));
      case Tag.structureType:
      case Tag.classType:
      case Tag.unionType:
        return this.structType(name, size, entry, depth);
      default:
        return { kind: "opaque", name, size };
    }
  }

  /** The target is read on demand, which is what lets a struct point at itself. */
  private pointerType(name: string, target: Entry | undefined): CType {
    const readTarget = (): CType => this.read(target);
    return {
      kind: "pointer",
      name,
      size: WORD,
      get target(): CType {
        return readTarget();
      },
    };
  }

  private structType(name: string, size: number, entry: Entry, depth: number): CType {
    if (entry.has(Attribute.declaration)) {
      const definition = this.definitionOf(name);
      return definition ? this.read(definition, depth) : { kind: "opaque", name, size };
    }
    const members: Member[] = [];
    for (const child of entry.childrenTagged(Tag.member)) {
      if (!child.has(Attribute.declaration)) members.push(...membersOf(child, this.read(child.type, depth)));
      if (members.length > MOST_MEMBERS) entry.unit.reader.fail(`has a struct of over ${MOST_MEMBERS} members`);
    }
    return { kind: entry.tag === Tag.unionType ? "union" : "struct", name, size, members };
  }
}

function baseType(name: string, size: number, encoding: number | undefined): CType {
  if (encoding === Encoding.complexFloat) return { kind: "opaque", name, size };
  const kind = encoding === Encoding.boolean ? "boolean" : encoding === Encoding.float ? "float" : "integer";
  const signed = kind === "float" || encoding === Encoding.signed || encoding === Encoding.signedChar;
  return {
    kind,
    name,
    size,
    signed,
    isCharacter: encoding === Encoding.signedChar || encoding === Encoding.unsignedChar,
  };
}

function enumType(name: string, size: number, entry: Entry): CType {
  const values = new Map<string, number>();
  for (const each of entry.childrenTagged(Tag.enumerator)) {
    values.set(each.name ?? "", each.number(Attribute.constantValue) ?? 0);
  }
  return { kind: "enum", name, size, values, signed: [...values.values()].some((value) => value < 0) };
}

function arrayType(innermost: CType, dimensions: readonly number[]): CType {
  return dimensions.reduceRight<CType>((element, length, index) => {
    const name = spellArray(innermost.name, dimensions.slice(index));
    return { kind: "array", name, size: element.size * length, element, length };
  }, innermost);
}

/** One member, or all that an anonymous struct or union brings. */
function membersOf(entry: Entry, type: CType): readonly Member[] {
  const { name } = entry;
  const offset = byteOffsetOf(entry);
  if (name === undefined) {
    return "members" in type ? type.members.map((member) => ({ ...member, offset: offset + member.offset })) : [];
  }
  const size = entry.number(Attribute.bitSize);
  if (size === undefined) return [{ name, type, offset }];
  // Before DWARF 5, bits count down from the top of a storage unit.
  const storageBits = (entry.number(Attribute.byteSize) ?? type.size) * 8;
  const fromTop = (entry.number(Attribute.bitOffset) ?? 0) | 0;
  const lowestBit = entry.number(Attribute.dataBitOffset) ?? offset * 8 + storageBits - fromTop - size;
  return [{ name, type, offset: Math.floor(lowestBit / 8), bits: { offset: lowestBit & 7, size } }];
}

function byteOffsetOf(member: Entry): number {
  const location = member.value(Attribute.dataMemberLocation)?.raw ?? 0;
  if (!(location instanceof Uint8Array)) return Number(location);
  const expression = new ByteReader(location, "the place of a member");
  return expression.u8() === Operation.plusUconst ? expression.uleb128() : expression.fail("is no constant");
}
