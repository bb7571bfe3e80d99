import type { ByteReader } from "../byte-reader.js";
import { Form } from "./constants.js";

/** The shape that many entries share. */
export interface Abbreviation {
  readonly tag: number;
  readonly hasChildren: boolean;
  readonly fields: readonly Field[];
}

interface Field {
  readonly attribute: number;
  readonly form: number;
  /** A value that is stored here and not in each entry. */
  readonly constant: number | undefined;
}

const MOST_FIELDS = 64;

export function readAbbreviations(reader: ByteReader): Map<number, Abbreviation> {
  const table = new Map<number, Abbreviation>();
  for (let code = reader.uleb128(); code !== 0; code = reader.atEnd ? 0 : reader.uleb128()) {
    table.set(code, { tag: reader.uleb128(), hasChildren: reader.u8() !== 0, fields: readFields(reader) });
  }
  return table;
}

function readFields(reader: ByteReader): Field[] {
  const fields: Field[] = [];
  while (fields.length <= MOST_FIELDS) {
    const [attribute, form] = [reader.uleb128(), reader.uleb128()];
    if (attribute === 0 && form === 0) return fields;
    fields.push({ attribute, form, constant: form === Form.implicitConst ? reader.sleb128() : undefined });
  }
  return reader.fail(`gives an entry more than ${MOST_FIELDS} attributes`);
}
