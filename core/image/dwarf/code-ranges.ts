import { type AddressRange, withoutIsaBit } from "../addresses.js";
import { Attribute, Form, WORD } from "./constants.js";
import type { Entry } from "./entry.js";

type Span = readonly [start: number, end: number];

const BASE_SELECTION = 0xffff_ffff;
const MOST_SPANS = 4096;
const RangeListEntry = {
  end: 0,
  baseIndex: 1,
  startIndexEndIndex: 2,
  startIndexLength: 3,
  offsetPair: 4,
  base: 5,
  startEnd: 6,
  startLength: 7,
} as const;

/** Where the code of a function or of an inlined call lies. */
export function codeRangesOf(entry: Entry): AddressRange[] {
  const ranges: AddressRange[] = [];
  for (const [start, end] of spansOf(entry)) {
    const address = withoutIsaBit(start);
    ranges.push({ address, size: withoutIsaBit(end) - address });
    if (ranges.length > MOST_SPANS) entry.unit.reader.fail(`splits a function into more than ${MOST_SPANS} pieces`);
  }
  return ranges.filter((range) => range.size > 0);
}

function spansOf(entry: Entry): Iterable<Span> {
  const list = entry.value(Attribute.ranges);
  if (list) {
    const base = entry.root.address(Attribute.lowPc) ?? 0;
    if (entry.unit.version < 5) return oldRangeList(entry, Number(list.raw), base);
    return rangeList(
      entry,
      list.form === Form.rnglistx ? indexedList(entry, Number(list.raw)) : Number(list.raw),
      base,
    );
  }
  const start = entry.address(Attribute.lowPc);
  if (start === undefined) return [];
  return [[start, entry.address(Attribute.highPc) ?? start + (entry.number(Attribute.highPc) ?? 0)]];
}

function indexedList(entry: Entry, index: number): number {
  const table = entry.root.number(Attribute.rangeListsBase) ?? 0;
  return table + entry.unit.sections.at("rnglists", table + index * WORD).u32();
}

function* oldRangeList(entry: Entry, offset: number, unitBase: number): Generator<Span> {
  const reader = entry.unit.sections.at("ranges", offset);
  let base = unitBase;
  for (;;) {
    const [start, end] = [reader.u32(), reader.u32()];
    if (start === 0 && end === 0) return;
    if (start === BASE_SELECTION) base = end;
    yield start === BASE_SELECTION ? [base, base] : [base + start, base + end];
  }
}

function* rangeList(entry: Entry, offset: number, unitBase: number): Generator<Span> {
  const reader = entry.unit.sections.at("rnglists", offset);
  const indexed = (): number => entry.indexedAddress(reader.uleb128());
  const withLength = (start: number): Span => [start, start + reader.uleb128()];
  let base = unitBase;
  for (let kind = reader.u8(); kind !== RangeListEntry.end; kind = reader.u8()) {
    switch (kind) {
      case RangeListEntry.base:
      case RangeListEntry.baseIndex:
        base = kind === RangeListEntry.base ? reader.u32() : indexed();
        yield [base, base];
        break;
      case RangeListEntry.offsetPair:
        yield [base + reader.uleb128(), base + reader.uleb128()];
        break;
      case RangeListEntry.startEnd:
        yield [reader.u32(), reader.u32()];
        break;
      case RangeListEntry.startIndexEndIndex:
        yield [indexed(), indexed()];
        break;
      case RangeListEntry.startLength:
        yield withLength(reader.u32());
        break;
      case RangeListEntry.startIndexLength:
        yield withLength(indexed());
        break;
      default:
        reader.fail(`has an entry of the unknown kind ${kind}`);
    }
  }
}
