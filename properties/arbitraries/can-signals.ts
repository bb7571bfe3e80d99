import fc from "fast-check";
import { InputError } from "../../core/input-error.js";
import { didYouMean } from "../../core/nearest.js";
import { readText } from "../../corpus/files.js";
import { MAX_CAPTURE_SIZE } from "../../corpus/limits.js";
import { atPlace } from "../../corpus/messages.js";
import type { SignalFrame, SignalOptions } from "./arbitraries.js";
import { type Bus, onBus } from "./can.js";
import { type DbcMessage, type DbcSignal, parseDbc } from "./dbc.js";

type Frame = Omit<SignalFrame, "kind" | "at" | "unit">;

interface Reading {
  readonly signal: DbcSignal;
  readonly bits: bigint;
  readonly unscaled: number;
}

/** Hides what binary fractions do to a factor such as 0.1. */
const SIGNIFICANT_DIGITS = 15;
const TOLERANCE = 1e-6;

export function canSignals(bus: Bus, file: string, options: SignalOptions = {}): fc.Arbitrary<SignalFrame[]> {
  const all = parseDbc(readText(file, MAX_CAPTURE_SIZE), file);
  const frames = atPlace(file, () => {
    const wanted = options.messages?.map((name) => messageNamed(name, all)) ?? all;
    return wanted.flatMap(framesOf);
  });
  return onBus(bus, fc.oneof({ withCrossShrink: true }, ...frames), options);
}

function messageNamed(name: string, messages: readonly DbcMessage[]): DbcMessage {
  const found = messages.find((message) => message.name === name);
  if (found) return found;
  const names = messages.map((message) => message.name);
  throw new InputError(`has no message "${name}"${didYouMean(name, names)}`);
}

/** One arbitrary for each value of the multiplexer. */
function framesOf(message: DbcMessage): fc.Arbitrary<Frame>[] {
  const { signals, name } = message;
  if (signals.filter(({ isMultiplexer }) => isMultiplexer).length > 1) {
    throw new InputError(`${name} has several multiplexers, which is not supported; leave it out with "messages"`);
  }
  const pages = [...new Set(signals.flatMap(({ multiplexValue }) => multiplexValue ?? []))];
  return (pages.length > 0 ? pages : [undefined]).map((page) => {
    const present = signals.filter(({ multiplexValue }) => multiplexValue === undefined || multiplexValue === page);
    const readings = present.map((signal) =>
      signal.isMultiplexer && page !== undefined
        ? fc.constant({ signal, bits: BigInt(page), unscaled: page })
        : readingOf(signal),
    );
    return fc.tuple(...readings).map((each) => frameOf(message, each));
  });
}

function readingOf(signal: DbcSignal): fc.Arbitrary<Reading> {
  const { min, max, factor, offset, type, positions } = signal;
  const ends = min < max || min !== 0 ? [min, max].map((end) => (end - offset) / factor) : [-Infinity, Infinity];
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  if (type === "float") return floatReading(signal, low, high);
  const span = 1n << BigInt(positions.length);
  const least = type === "signed" ? -span / 2n : 0n;
  const most = least + span - 1n;
  const range = {
    min: low > least ? BigInt(Math.ceil(low - TOLERANCE)) : least,
    max: high < most ? BigInt(Math.floor(high + TOLERANCE)) : most,
  };
  if (range.min > range.max) throw new InputError(`the bits of ${signal.name} can hold no value from ${min} to ${max}`);
  return fc.bigInt(range).map((bits) => ({ signal, bits, unscaled: Number(bits) }));
}

function floatReading(signal: DbcSignal, min: number, max: number): fc.Arbitrary<Reading> {
  const isSingle = signal.positions.length === 32;
  const values = isSingle
    ? fc
        .float({ min: Math.fround(min), max: Math.fround(max), noNaN: true })
        .filter((each) => each >= min && each <= max)
    : fc.double({ min, max, noNaN: true });
  return values.filter(Number.isFinite).map((unscaled) => {
    const view = new DataView(new ArrayBuffer(8));
    if (isSingle) view.setFloat32(0, unscaled, true);
    else view.setFloat64(0, unscaled, true);
    return { signal, bits: view.getBigUint64(0, true), unscaled };
  });
}

function frameOf({ id, extended, length, name }: DbcMessage, readings: readonly Reading[]): Frame {
  const bytes = new Uint8Array(length);
  for (const { signal, bits } of readings) {
    for (const [place, position] of signal.positions.entries()) {
      bytes[position >> 3] |= Number((bits >> BigInt(place)) & 1n) << (position & 7);
    }
  }
  const signals = Object.fromEntries(readings.map((reading) => [reading.signal.name, physicalValueOf(reading)]));
  return { id, extended, remote: false, dlc: length, bytes, message: name, signals };
}

function physicalValueOf({ signal, unscaled }: Reading): number {
  const value = unscaled * signal.factor + signal.offset;
  return signal.type === "float" || Number.isInteger(value) ? value : Number(value.toPrecision(SIGNIFICANT_DIGITS));
}
