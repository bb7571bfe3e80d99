import { hex } from "../hex.js";
import { InputError } from "../input-error.js";
import { decodeText } from "../text.js";
import type { Chunk } from "./flash-contents.js";

export interface IntelHex {
  readonly chunks: readonly Chunk[];
  readonly entry: number | undefined;
}

const RecordType = { data: 0, end: 1, segmentBase: 2, segmentStart: 3, linearBase: 4, linearStart: 5 } as const;
/** The data length that each type of record must have. */
const FIXED_LENGTHS = [undefined, 0, 2, 4, 2, 4];
/** Length, offset and type come before the data, and a checksum after it. */
const HEADER_SIZE = 4;
const MOST_RECORDS = 1_000_000;
const MERGE_CONFLICT = /^(<{7}|={7}|>{7})/;
const DOS_END_OF_FILE = "\x1a";

export function parseIntelHex(bytes: Uint8Array, fileName: string): IntelHex {
  const chunks: Chunk[] = [];
  let entry: number | undefined;
  let base = 0;
  for (const [number, line] of filledLines(decodeText(bytes, fileName))) {
    const place = `line ${number}`;
    const record = parseRecord(line, `${fileName}: ${place}`);
    const data = record.subarray(HEADER_SIZE, -1);
    // The end record means nothing here: real files lack it, and files joined end to end have several.
    switch (record[3]) {
      case RecordType.data:
        chunks.push({ address: base + bigEndian(record.subarray(1, 3)), bytes: data, place });
        break;
      case RecordType.end:
        base = 0;
        break;
      case RecordType.segmentBase:
        base = bigEndian(data) * 0x10;
        break;
      case RecordType.linearBase:
        base = bigEndian(data) * 0x1_0000;
        break;
      case RecordType.linearStart:
        entry = bigEndian(data);
        break;
    }
    if (chunks.length > MOST_RECORDS) throw new InputError(`${fileName}: ${place}: more than ${MOST_RECORDS} records`);
  }
  return { chunks, entry };
}

function* filledLines(text: string): Generator<[number: number, line: string]> {
  for (let start = 0, number = 1; start < text.length; number++) {
    const lineEnd = text.indexOf("\n", start);
    const end = lineEnd < 0 ? text.length : lineEnd;
    const line = text.slice(start, end).trim();
    if (line !== "" && line !== DOS_END_OF_FILE) yield [number, line];
    start = end + 1;
  }
}

function parseRecord(line: string, where: string): Uint8Array {
  const refuse = (cause: string): never => {
    throw new InputError(`${where}: ${cause}`);
  };
  if (MERGE_CONFLICT.test(line)) refuse("an unresolved merge conflict mixes two builds; build the HEX file again");
  if (!line.startsWith(":")) refuse('not an Intel HEX record, which starts with ":"');
  if (/[^0-9a-f]/i.test(line.slice(1))) refuse("the record holds a character that is no hexadecimal digit");
  const byteAt = (index: number): number => Number.parseInt(line.slice(1 + index * 2, 3 + index * 2), 16);
  const length = byteAt(0);
  const record = new Uint8Array(HEADER_SIZE + (length || 0) + 1);
  const digits = line.length - 1;
  if (digits !== record.length * 2) refuse(`the record has ${digits} digits, but needs ${record.length * 2}`);

  let sum = 0;
  for (let index = 0; index < record.length; index++) {
    record[index] = byteAt(index);
    sum += record[index];
  }
  const [type, checksum] = [record[3], record[record.length - 1]];
  if (sum % 256 !== 0) refuse(`the checksum is ${hex(checksum, 2)}, but should be ${hex((checksum - sum) & 0xff, 2)}`);
  if (type >= FIXED_LENGTHS.length) refuse(`unknown record type ${hex(type, 2)}`);
  if (length !== (FIXED_LENGTHS[type] ?? length)) refuse(`a record of type ${type} cannot hold ${length} bytes`);
  return record;
}

function bigEndian(bytes: Uint8Array): number {
  return bytes.reduce((value, byte) => value * 256 + byte, 0);
}
