// Mutations of one message.

import type { CanEvent, I2cTransferEvent, InputEvent, UartEvent } from "../../core/inputs/events.js";
import { MAX_CAN_BYTES, MAX_CAN_DLC } from "../limits.js";
import { isMessage, spliced, withBytes } from "../payload.js";
import { BYTE_MUTATORS, SAME_LENGTH_MUTATORS } from "./bytes.js";
import { acceptedId } from "./fresh.js";
import { changing, insert, lengthOf, type Mutator, pickIndex, sourceOf } from "./mutator.js";

const isUart = (event: InputEvent): event is UartEvent => event.kind === "uart";
const isFrame = (event: InputEvent): event is CanEvent => event.kind === "can";
const isTransfer = (event: InputEvent): event is I2cTransferEvent => event.kind === "i2c-transfer";
const canBePaced = (event: InputEvent): event is UartEvent | CanEvent => isUart(event) || isFrame(event);

export const changeBytes: Mutator = changing(isMessage, (message, palette) => {
  const keepsLength = message.kind === "can" && !palette.random.oneIn(4);
  const bytes = palette.random.pick(keepsLength ? SAME_LENGTH_MUTATORS : BYTE_MUTATORS)(message.bytes, palette);
  return bytes.length > 0 || message.kind === "can" ? withBytes(message, bytes) : message;
});

/** Paced input reaches deep into parsers; input at line rate causes overruns. */
export const togglePacing: Mutator = changing(canBePaced, (event, { isGentle }) => ({
  ...event,
  paced: !event.paced || (isGentle && isUart(event)),
}));

export const changeId: Mutator = changing(isFrame, (frame, { random, sources }) => {
  const source = sourceOf(frame, sources);
  if (source?.kind === "can" && random.oneIn(2)) return { ...frame, ...acceptedId(source, random) };
  return { ...frame, id: frame.id ^ (1 << random.below(frame.extended ? 29 : 11)) };
});

/** Any length code, also 9 to 15, or a remote frame. */
export const changeLengthCode: Mutator = changing(isFrame, (frame, { random }) => {
  const dlc = random.between(0, MAX_CAN_DLC);
  const remote = random.oneIn(6);
  const padded = spliced(frame.bytes, frame.bytes.length, 0, random.bytes(MAX_CAN_BYTES));
  return { ...frame, dlc, remote, bytes: padded.slice(0, remote ? 0 : Math.min(dlc, MAX_CAN_BYTES)) };
});

export const changeReadCount: Mutator = changing(isTransfer, (event, { random }) => ({
  ...event,
  readCount: random.scaled(1, 300) - 1,
}));

/** Cuts a message in two, so that a gap or an error can come between. Gives the index of the second half, or -1. */
function split(...[events, { random, sources }]: Parameters<Mutator>): number {
  const index = pickIndex(events, random, (event) => isUart(event) && event.bytes.length > 1);
  if (index < 0) return -1;
  const event = events[index] as UartEvent;
  const cut = random.between(1, event.bytes.length - 1);
  const head = { ...event, bytes: event.bytes.slice(0, cut) };
  const at = Math.min(event.at + lengthOf(head, sources), events.at(index + 1)?.at ?? Number.POSITIVE_INFINITY);
  events.splice(index, 1, head, { ...event, at, bytes: event.bytes.slice(cut) });
  return index + 1;
}

export const splitMessage: Mutator = (events, palette) => split(events, palette) >= 0;

/** Adds a character with a line error, or with its ninth bit set, as far as the receiver's format has those. */
export const addOddCharacter: Mutator = (events, palette) => {
  const { random, sources, isGentle } = palette;
  const second = random.oneIn(2) ? split(events, palette) : -1;
  const index = second >= 0 ? second - 1 : pickIndex(events, random, isUart);
  const source = index < 0 ? undefined : sourceOf(events[index], sources);
  if (source?.kind !== "uart") return false;
  const oddities: Partial<UartEvent>[] = source.hasNinthBit ? [{ ninthBit: true }, { ninthBit: true }] : [];
  if (!isGentle) oddities.push({ error: "framing" }, { error: "break", bytes: Uint8Array.of(0) });
  if (!isGentle && source.hasParity) oddities.push({ error: "parity" });
  if (oddities.length === 0) return second >= 0;
  const { at, unit } = events[index] as UartEvent;
  const character: UartEvent = { kind: "uart", at, unit, bytes: random.bytes(1), ...random.pick(oddities) };
  if (random.oneIn(2)) events.splice(index, 0, character);
  else insert(events, character);
  return true;
};
