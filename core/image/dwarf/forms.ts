import { hex } from "../../hex.js";
import type { ByteReader } from "../byte-reader.js";
import { Form } from "./constants.js";
import type { DwarfSections } from "./sections.js";

/** A value as it is stored: an offset or an index is not followed yet. */
export interface Value {
  readonly form: number;
  readonly raw: number | string | Uint8Array;
}

export function readValue(reader: ByteReader, declaredForm: number): Value {
  const form = declaredForm === Form.indirect ? reader.uleb128() : declaredForm;
  return { form, raw: readRaw(reader, form) };
}

/** Much quicker than reading, for the strings that make up most of XC32's debug information. */
export function skipValue(reader: ByteReader, form: number): void {
  if (form === Form.string) while (reader.u8() !== 0);
  else readRaw(reader, form === Form.indirect ? reader.uleb128() : form);
}

/** The text of a value that is a string or points straight at one. */
export function textOf({ form, raw }: Value, sections: DwarfSections): string | undefined {
  if (typeof raw !== "number") return typeof raw === "string" ? raw : undefined;
  if (form === Form.strp) return sections.at("str", raw).string();
  return form === Form.lineStrp ? sections.at("line_str", raw).string() : undefined;
}

function readRaw(reader: ByteReader, form: number): Value["raw"] {
  switch (form) {
    case Form.data1:
    case Form.flag:
    case Form.ref1:
    case Form.strx1:
    case Form.addrx1:
      return reader.u8();
    case Form.data2:
    case Form.ref2:
    case Form.strx2:
    case Form.addrx2:
      return reader.u16();
    case Form.strx3:
    case Form.addrx3:
      return reader.unsigned(3);
    case Form.addr:
    case Form.data4:
    case Form.strp:
    case Form.refAddr:
    case Form.ref4:
    case Form.secOffset:
    case Form.lineStrp:
    case Form.strx4:
    case Form.addrx4:
      return reader.u32();
    case Form.data8:
    case Form.ref8:
      return reader.unsigned(8);
    case Form.udata:
    case Form.refUdata:
    case Form.strx:
    case Form.addrx:
    case Form.loclistx:
    case Form.rnglistx:
      return reader.uleb128();
    case Form.sdata:
      return reader.sleb128();
    case Form.flagPresent:
    case Form.implicitConst:
      return 1;
    case Form.string:
      return reader.string();
    case Form.block1:
      return reader.take(reader.u8());
    case Form.block2:
      return reader.take(reader.u16());
    case Form.block4:
      return reader.take(reader.u32());
    case Form.block:
    case Form.exprloc:
      return reader.take(reader.uleb128());
    case Form.refSig8:
      return reader.take(8);
    case Form.data16:
      return reader.take(16);
    default:
      return reader.fail(`uses the unknown form ${hex(form, 2)}`);
  }
}
