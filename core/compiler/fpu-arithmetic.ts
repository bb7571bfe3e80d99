// Everyday floating-point arithmetic: rounding to nearest, without traps, on numbers that are zero or of moderate
// size. There the host's doubles give the FPU's result, and the only exception is "inexact" (see `Rounding`).

import { lowestBit } from "../bits.js";
import { Condition } from "../cpu/fpu/calculator.js";
import { conditionBit, Fcsr, FloatException } from "../cpu/fpu/fpu.js";
import { MODERATE, SPLITTER } from "../cpu/fpu/rounding.js";
import type { Instruction } from "../cpu/instruction.js";
import { CONDITIONS } from "../cpu/instructions/fpu-arithmetic.js";
import { fpuUnusable, getCell, setBits, setCell } from "./cells.js";
import { placeOfFloat } from "./fpu-transfers.js";
import { FloatLocal } from "./locals.js";
import type { Target, Translation, Way } from "./translation.js";
import {
  anyOf,
  type Binary,
  constant,
  f32,
  f64,
  getLocal,
  i32,
  masked,
  select,
  setLocal,
  type Unary,
  type Wasm,
  ZERO,
} from "./wasm.js";

/** How a format's values become doubles and return. */
interface Format {
  load(place: number): Wasm;
  store(place: number, value: Wasm): Wasm;
  readonly round: Unary;
  /** Not zero for a value that the interpreter must deal with. */
  readonly isExtreme: Unary;
}

interface Operation {
  readonly compute: Wasm;
  /** Whether `ROUNDED` is the true result. */
  readonly isExact: Wasm;
  readonly isBinary?: boolean;
}

const X = getLocal(FloatLocal.x);
const Y = getLocal(FloatLocal.y);
const RESULT = getLocal(FloatLocal.result);
const ROUNDED = getLocal(FloatLocal.rounded);
const MODERATE_SINGLE = 2 ** 125;
const INEXACT_CAUSE_AND_FLAG =
  (FloatException.inexact << lowestBit(Fcsr.CAUSE)) | (FloatException.inexact << lowestBit(Fcsr.FLAGS));

function isNotBelow(value: Wasm, limit: number): Wasm {
  return i32.eqz(f64.lt(f64.abs(value), f64.constant(limit)));
}

function isExtremeBeyond(limit: number): Unary {
  return (value) =>
    i32.or(
      isNotBelow(value, limit),
      i32.and(f64.lt(f64.abs(value), f64.constant(1 / limit)), f64.ne(value, f64.constant(0))),
    );
}

const FORMATS: Readonly<Record<string, Format>> = {
  s: {
    load: (place) => f64.fromSingle(f32.load(ZERO, place)),
    store: (place, value) => f32.store(ZERO, place, f32.fromDouble(value)),
    round: (value) => f64.fromSingle(f32.fromDouble(value)),
    isExtreme: isExtremeBeyond(MODERATE_SINGLE),
  },
  d: {
    load: (place) => f64.load(ZERO, place),
    store: (place, value) => f64.store(ZERO, place, value),
    round: (value) => value,
    isExtreme: isExtremeBeyond(MODERATE / 2),
  },
  w: {
    load: (place) => f64.fromSigned(i32.load(ZERO, place)),
    store: (place, value) => i32.store(ZERO, place, i32.fromDouble(value)),
    round: f64.nearest,
    isExtreme: (value) => isNotBelow(value, 2 ** 31 - 1),
  },
};

function sum(y: Wasm): Operation {
  const undoes = i32.and(f64.eq(f64.sub(RESULT, X), y), f64.eq(f64.sub(RESULT, y), X));
  return { compute: f64.add(X, y), isExact: i32.and(f64.eq(ROUNDED, RESULT), undoes), isBinary: true };
}

function halvesOf(value: Wasm): [high: Wasm, low: Wasm] {
  const scaled = f64.mul(f64.constant(SPLITTER), value);
  const high = f64.sub(scaled, f64.sub(scaled, value));
  return [high, f64.sub(value, high)];
}

/** Dekker's product. Two singles multiply without error anyway. */
function isProduct(x: Wasm, y: Wasm, product: Wasm, format: Format): Wasm {
  const isNearest = f64.eq(f64.mul(x, y), product);
  if (format === FORMATS.s) return isNearest;
  const terms = halvesOf(x).flatMap((left) => halvesOf(y).map((right) => f64.mul(left, right)));
  const error = terms.reduce((all, term) => f64.add(all, term), f64.neg(product));
  return i32.and(isNearest, f64.eq(error, f64.constant(0)));
}

const OPERATIONS: Readonly<Record<string, (format: Format) => Operation>> = {
  add: () => sum(Y),
  sub: () => sum(f64.neg(Y)),
  mul: (format) => ({ compute: f64.mul(X, Y), isExact: isProduct(X, Y, ROUNDED, format), isBinary: true }),
  div: (format) => ({ compute: f64.div(X, Y), isExact: isProduct(ROUNDED, Y, X, format), isBinary: true }),
  sqrt: (format) => ({ compute: f64.sqrt(X), isExact: isProduct(ROUNDED, ROUNDED, X, format) }),
  cvt: () => ({ compute: X, isExact: f64.eq(ROUNDED, X) }),
  trunc: () => ({ compute: f64.trunc(X), isExact: f64.eq(ROUNDED, X) }),
};

/** A name such as `add.s`, `cvt.d.w` or `c.lt.d` ends in the format of the operands. */
export function translateFpuArithmetic(instruction: Instruction, target: Target): Translation | undefined {
  const [verb, middle, last = middle] = instruction.name.split(".");
  const from = FORMATS[last];
  const to = FORMATS[middle];
  let way: Way;
  if (from && verb === "c") way = compare(instruction, from, CONDITIONS.indexOf(middle), target);
  else if (from && to && verb in OPERATIONS) way = calculate(instruction, from, to, OPERATIONS[verb](from), target);
  else return undefined;
  const isUnusual = masked(getCell(target.cpu.fpu.fcsr), Fcsr.RM | Fcsr.ENABLES);
  const unless = anyOf(fpuUnusable(target, from === FORMATS.d || to === FORMATS.d), isUnusual, way.unless);
  return { reads: 0, writes: 0, ways: [{ ...way, unless }] };
}

function calculate(instruction: Instruction, from: Format, to: Format, operation: Operation, target: Target): Way {
  const { fcsr } = target.cpu.fpu;
  const exceptions = select(operation.isExact, ZERO, constant(INEXACT_CAUSE_AND_FLAG));
  return {
    prepare: [fetchOperands(instruction, from, target), setLocal(FloatLocal.result, operation.compute)],
    unless: anyOf(from.isExtreme(X), operation.isBinary ? from.isExtreme(Y) : undefined, to.isExtreme(RESULT)),
    run: [
      setLocal(FloatLocal.rounded, to.round(RESULT)),
      setCell(fcsr, i32.or(masked(getCell(fcsr), ~Fcsr.CAUSE), exceptions)),
      to.store(placeOfFloat(target, instruction.fd), ROUNDED),
    ],
  };
}

function compare(instruction: Instruction, format: Format, condition: number, target: Target): Way {
  const code = conditionBit(instruction.extra);
  const test = (relation: number, holds: Binary): Wasm => (condition & relation ? holds(X, Y) : ZERO);
  const holds = i32.or(test(Condition.less, f64.lt), test(Condition.equal, f64.eq));
  return {
    prepare: fetchOperands(instruction, format, target),
    unless: i32.or(format.isExtreme(X), format.isExtreme(Y)),
    run: setBits(target.cpu.fpu.fcsr, Fcsr.CAUSE | code, select(holds, constant(code), ZERO)),
  };
}

function fetchOperands({ fs, ft }: Instruction, format: Format, target: Target): Wasm {
  return [
    setLocal(FloatLocal.x, format.load(placeOfFloat(target, fs))),
    setLocal(FloatLocal.y, format.load(placeOfFloat(target, ft))),
  ];
}
