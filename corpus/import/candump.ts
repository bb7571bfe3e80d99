import { InputError } from "../../core/input-error.js";
import type { CanFrame, InputEvent } from "../../core/inputs/events.js";
import { MILLISECOND, SECOND } from "../../core/time.js";
import type { Case } from "../case.js";
import { CAN_COUNT, checkEventCount, MAX_CAN_BYTES, MAX_EXTENDED_CAN_ID, MAX_STANDARD_CAN_ID } from "../limits.js";
import { atPlace, quote } from "../messages.js";
import { parseHexBytes } from "../quantities/bytes.js";
import { checkedDuration, parseTime } from "../quantities/duration.js";
import { linesOf } from "./lines.js";

const MAX_LINE_LENGTH = 512;
const SNIFFED_LINES = 20;
/** A time stamp, the interface, the columns that `-x` adds, the identifier and the rest. */
const LINE = /^(?:\(([^)]+)\)\s*)?(\S+)\s+(?:[RT]X\s+\S\s+\S\s+)?([\da-f]{3,8})(#.*|\s+[[{][\da-f]+[\]}].*)$/i;
const LOGGED_FRAME = /^#(?:r([0-8]?)|([\da-f.]*))(?:_([9a-f]))?(?:\s+[rt])?$/i;
const PRINTED_FRAME =
  /^\s+[[{]([\da-f])[\]}](?:\s+(remote request)|((?:\s+[\da-f]{2}\b)*))(?:\s+'.*'|\s+ERRORFRAME)?$/i;
const FD_FRAME = /^(?:##|\s+\[\d\d\])/;
const DATE = /^(\d{4}-\d\d-\d\d)[ T](\d\d:\d\d:\d\d)([.,]\d+)?$/;
const STANDARD_ID_DIGITS = 3;
const ERROR_FRAME_FLAG = 0x2000_0000;
const GAP_WITHOUT_TIME_STAMPS = BigInt(MILLISECOND);

interface Entry {
  readonly place: string;
  readonly time: bigint;
  readonly interfaceName: string;
  readonly frame: CanFrame | "error";
}

export function looksLikeCandump(text: string): boolean {
  return text.split("\n", SNIFFED_LINES).some((line) => line.length < MAX_LINE_LENGTH && LINE.test(line.trim()));
}

/**
 * Reads what `candump` logs or prints. Time starts at the first frame. Interfaces become CAN1 and CAN2 in the order of
 * their names, unless `unit` takes them all.
 */
export function parseCandump(text: string, file: string, unit?: number): Case {
  const entries = readEntries(text, file).sort((first, second) => Number(first.time - second.time));
  if (entries.length === 0) throw new InputError(`${file}: holds no CAN frames`);
  const interfaces = [...new Set(entries.map(({ interfaceName }) => interfaceName))].sort();
  if (unit === undefined && interfaces.length > CAN_COUNT) {
    throw new InputError(
      `${file}: has ${interfaces.length} interfaces, but the chip has two: keep two, or name one unit`,
    );
  }
  const start = entries[0].time;
  const events = entries.map(({ place, time, interfaceName, frame }): InputEvent => {
    const at = atPlace(place, () => checkedDuration(time - start, `${Number(time - start) / SECOND}s`));
    const timed = { at, unit: unit ?? interfaces.indexOf(interfaceName) + 1 };
    return frame === "error" ? { kind: "can-bus-error", ...timed, count: 1 } : { kind: "can", ...timed, ...frame };
  });
  return { origin: "ready", events };
}

function readEntries(text: string, file: string): Entry[] {
  const entries: Entry[] = [];
  const latest = new Map<string, bigint>();
  for (const [index, untrimmed] of linesOf(text, file).entries()) {
    const line = untrimmed.trim();
    if (line === "" || /^(?:#|;|\/\/|DROPCOUNT:)/.test(line)) continue;
    const place = `${file}:${index + 1}`;
    atPlace(place, () => {
      const entry = entryOf(line, place, entries.at(-1));
      if (entry.time < (latest.get(entry.interfaceName) ?? entry.time)) {
        throw new InputError("time goes backwards: record with absolute time stamps, as candump -l does");
      }
      latest.set(entry.interfaceName, entry.time);
      checkEventCount(entries.push(entry));
    });
  }
  return entries;
}

function entryOf(line: string, place: string, previous?: Entry): Entry {
  const match = line.length < MAX_LINE_LENGTH ? LINE.exec(line) : null;
  if (!match) throw new InputError(`${quote(line)} is not a candump line such as (1.000000) can0 123#1122`);
  const [, stamp, interfaceName, id, rest] = match;
  const time = stamp === undefined ? (previous?.time ?? 0n) + GAP_WITHOUT_TIME_STAMPS : timeOf(stamp.trim());
  return { place, time, interfaceName: interfaceName.toLowerCase(), frame: frameOf(id, rest) };
}

function timeOf(stamp: string): bigint {
  const date = DATE.exec(stamp);
  const seconds = date ? `${Date.parse(`${date[1]}T${date[2]}Z`) / 1000}${date[3] ?? ""}` : stamp;
  return parseTime(seconds.replace(",", "."), "s");
}

function frameOf(idDigits: string, rest: string): Entry["frame"] {
  if (FD_FRAME.test(rest)) throw new InputError("this is a CAN FD frame, which a PIC32MZ cannot receive");
  const id = Number.parseInt(idDigits, 16);
  if (id >= ERROR_FRAME_FLAG && id - ERROR_FRAME_FLAG <= MAX_EXTENDED_CAN_ID) return "error";
  const extended = idDigits.length > STANDARD_ID_DIGITS;
  if (id > (extended ? MAX_EXTENDED_CAN_ID : MAX_STANDARD_CAN_ID)) {
    throw new InputError(`identifier ${idDigits} is too large: three digits go up to 7FF, and eight to 1FFFFFFF`);
  }
  const payload = payloadOf(rest);
  const { remote, dlc, bytes } = payload;
  if (!remote && bytes.length !== Math.min(dlc, MAX_CAN_BYTES)) {
    throw new InputError(`the frame has ${bytes.length} bytes, but its length allows ${Math.min(dlc, MAX_CAN_BYTES)}`);
  }
  return { id, extended, ...payload };
}

function payloadOf(text: string): Pick<CanFrame, "remote" | "dlc" | "bytes"> {
  const logged = LOGGED_FRAME.exec(text);
  if (logged) {
    const [, remoteLength, data = "", longCode] = logged;
    const bytes = parseHexBytes(data);
    const dlc = longCode ? Number.parseInt(longCode, 16) : Number(remoteLength ?? bytes.length);
    return { remote: remoteLength !== undefined, dlc, bytes };
  }
  const printed = PRINTED_FRAME.exec(text);
  if (!printed) throw new InputError(`${quote(text.trim())} is not a frame's data`);
  const [, length, remote, data = ""] = printed;
  return { remote: remote !== undefined, dlc: Number.parseInt(length, 16), bytes: parseHexBytes(data) };
}
