// Reads the messages and signals of a CAN database in Vector's DBC format.

import { InputError } from "../../core/input-error.js";
import { MAX_CAN_BYTES, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../../corpus/limits.js";

export interface DbcSignal {
  readonly name: string;
  /** Where each bit lies in the frame, the least significant first. Bit 0 of byte 1 is 8. */
  readonly positions: readonly number[];
  readonly type: "unsigned" | "signed" | "float";
  readonly factor: number;
  readonly offset: number;
  /** Both are zero where the file gives no range. */
  readonly min: number;
  readonly max: number;
  readonly isMultiplexer: boolean;
  /** The value of the multiplexer for which the signal is present. */
  readonly multiplexValue: number | undefined;
}

export interface DbcMessage {
  readonly name: string;
  readonly id: number;
  readonly extended: boolean;
  readonly length: number;
  readonly signals: DbcSignal[];
}

const NUMBER = String.raw`\s*([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s*`;
const MESSAGE = /^BO_\s+(\d+)\s+(\w+)\s*:\s*(\d+)/;
const SIGNAL = new RegExp(
  String.raw`^SG_\s+(\w+)(?:\s+(m\d+)?(M)?)?\s*:\s*(\d+)\|(\d+)@([01])([-+])\s*\(${NUMBER},${NUMBER}\)\s*\[${NUMBER}\|${NUMBER}\]`,
);
const VALUE_TYPE = /^SIG_VALTYPE_\s+(\d+)\s+(\w+)\s*:?\s*[12]/;
const QUOTED = /"(?:[^"\\]|\\[\s\S])*"/g;
const EXTENDED_FLAG = 2 ** 31;
/** Editors keep signals that belong to no message under this one. */
const NO_MESSAGE = 0xc000_0000;
const MAX_SIGNAL_BITS = 64;

/** Messages longer than eight bytes are left out, as the chip has no CAN FD. */
export function parseDbc(text: string, file: string): DbcMessage[] {
  const messages = new Map<number, DbcMessage>();
  let current: DbcMessage | undefined;
  // A comment may span lines, and hold anything.
  const lines = text.replace(QUOTED, (quoted) => quoted.replace(/[^\n]/g, "")).split("\n");
  for (const [index, line] of lines.map((each) => each.trim()).entries()) {
    const fail = (cause: string): never => {
      throw new InputError(`${file}:${index + 1}: ${cause}`);
    };
    if (/^BO_\s/.test(line)) {
      const [, key, name, length] = MESSAGE.exec(line) ?? fail("a message must read BO_ id name: length sender");
      current = messageOf(Number(key), name, Number(length));
      if (Number(key) !== NO_MESSAGE && current.length <= MAX_CAN_BYTES) messages.set(Number(key), current);
    } else if (/^SG_\s/.test(line)) {
      const signal = signalOf(SIGNAL.exec(line) ?? fail("a signal must read SG_ name : 0|8@1+ (1,0) [0|255]"), fail);
      const { signals, length, name } = current ?? fail("this signal follows no message");
      if (length > 0 && Math.max(...signal.positions) >= 8 * length) fail(`${signal.name} does not fit into ${name}`);
      signals.push(signal);
    } else markFloat(line, messages, fail);
  }
  if (messages.size === 0) throw new InputError(`${file}: holds no message of up to ${MAX_CAN_BYTES} bytes`);
  return [...messages.values()];
}

function messageOf(key: number, name: string, length: number): DbcMessage {
  const id = key & MAX_EXTENDED_CAN_ID;
  return { name, id, extended: key >= EXTENDED_FLAG || id > MAX_STANDARD_CAN_ID, length, signals: [] };
}

function signalOf(match: RegExpExecArray, fail: (cause: string) => never): DbcSignal {
  const [, name, multiplexed, multiplexer, start, size, order, sign] = match;
  const [factor, offset, min, max] = match.slice(8).map(Number);
  if (![factor, offset, min, max].every(Number.isFinite) || factor === 0) fail(`${name} has no usable scale or range`);
  if (Number(size) < 1 || Number(size) > MAX_SIGNAL_BITS) fail(`${name} must have 1 to ${MAX_SIGNAL_BITS} bits`);
  return {
    name,
    positions: positionsOf(Number(start), Number(size), order === "1"),
    type: sign === "-" ? "signed" : "unsigned",
    factor,
    offset,
    min,
    max,
    isMultiplexer: multiplexer !== undefined,
    multiplexValue: multiplexed === undefined ? undefined : Number(multiplexed.slice(1)),
  };
}

/** A big-endian signal starts at its most significant bit, and goes on from bit 0 of a byte to bit 7 of the next. */
function positionsOf(start: number, size: number, isLittleEndian: boolean): number[] {
  const steps = Array.from({ length: size }, (_, step) => step);
  return isLittleEndian ? steps.map((step) => start + step) : steps.map((step) => ((start ^ 7) + step) ^ 7).reverse();
}

function markFloat(line: string, messages: ReadonlyMap<number, DbcMessage>, fail: (cause: string) => never): void {
  const [, key, name] = VALUE_TYPE.exec(line) ?? [];
  const signals = messages.get(Number(key))?.signals ?? [];
  const index = signals.findIndex((signal) => signal.name === name);
  if (index < 0) return;
  if (![32, 64].includes(signals[index].positions.length)) fail(`${name} is a float, so it must have 32 or 64 bits`);
  signals[index] = { ...signals[index], type: "float" };
}
