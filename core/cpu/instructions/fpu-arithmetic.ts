// The FPU's arithmetic, conversions and comparisons.

import type { Execute } from "../cpu.js";
import type { BinaryOperation } from "../fpu/calculator.js";
import { DOUBLE, type Format, SIGN_BIT, SINGLE } from "../fpu/formats.js";
import { RoundingMode } from "../fpu/rounding.js";
import { defineInstructions, type Encoding, guarded, type Operations } from "../table/encoding.js";

/** `F` stands for the format, in a mnemonic and as a bit: 0 for single and 1 for double. */
const TABLE = `
add.F     fd,fs,ft    | 010001 1000F TTTTT SSSSS DDDDD 000000 | 010101 TTTTT SSSSS DDDDD 00F00 110000
sub.F     fd,fs,ft    | 010001 1000F TTTTT SSSSS DDDDD 000001 | 010101 TTTTT SSSSS DDDDD 00F01 110000
mul.F     fd,fs,ft    | 010001 1000F TTTTT SSSSS DDDDD 000010 | 010101 TTTTT SSSSS DDDDD 00F10 110000
div.F     fd,fs,ft    | 010001 1000F TTTTT SSSSS DDDDD 000011 | 010101 TTTTT SSSSS DDDDD 00F11 110000
madd.F    fd,fr,fs,ft | 010011 RRRRR TTTTT SSSSS DDDDD 10000F | 010101 TTTTT SSSSS DDDDD RRRRR 00F001
msub.F    fd,fr,fs,ft | 010011 RRRRR TTTTT SSSSS DDDDD 10100F | 010101 TTTTT SSSSS DDDDD RRRRR 10F001
nmadd.F   fd,fr,fs,ft | 010011 RRRRR TTTTT SSSSS DDDDD 11000F | 010101 TTTTT SSSSS DDDDD RRRRR 00F010
nmsub.F   fd,fr,fs,ft | 010011 RRRRR TTTTT SSSSS DDDDD 11100F | 010101 TTTTT SSSSS DDDDD RRRRR 10F010
abs.F     fd,fs       | 010001 1000F 00000 SSSSS DDDDD 000101 | 010101 DDDDD SSSSS 00F0001101 111011
neg.F     fd,fs       | 010001 1000F 00000 SSSSS DDDDD 000111 | 010101 DDDDD SSSSS 00F0101101 111011
sqrt.F    fd,fs       | 010001 1000F 00000 SSSSS DDDDD 000100 | 010101 DDDDD SSSSS 0F00101000 111011
recip.F   fd,fs       | 010001 1000F 00000 SSSSS DDDDD 010101 | 010101 DDDDD SSSSS 0F01001000 111011
rsqrt.F   fd,fs       | 010001 1000F 00000 SSSSS DDDDD 010110 | 010101 DDDDD SSSSS 0F00001000 111011
round.l.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001000 | 010101 DDDDD SSSSS 0F11001100 111011
trunc.l.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001001 | 010101 DDDDD SSSSS 0F10001100 111011
ceil.l.F  fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001010 | 010101 DDDDD SSSSS 0F01001100 111011
floor.l.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001011 | 010101 DDDDD SSSSS 0F00001100 111011
round.w.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001100 | 010101 DDDDD SSSSS 0F11101100 111011
trunc.w.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001101 | 010101 DDDDD SSSSS 0F10101100 111011
ceil.w.F  fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001110 | 010101 DDDDD SSSSS 0F01101100 111011
floor.w.F fd,fs       | 010001 1000F 00000 SSSSS DDDDD 001111 | 010101 DDDDD SSSSS 0F00101100 111011
cvt.w.F   fd,fs       | 010001 1000F 00000 SSSSS DDDDD 100100 | 010101 DDDDD SSSSS 0F00100100 111011
cvt.l.F   fd,fs       | 010001 1000F 00000 SSSSS DDDDD 100101 | 010101 DDDDD SSSSS 0F00000100 111011
`;

const CONVERSION_TABLE = `
cvt.s.d   fd,fs       | 010001 10001 00000 SSSSS DDDDD 100000 | 010101 DDDDD SSSSS 0001101101 111011
cvt.s.w   fd,fs       | 010001 10100 00000 SSSSS DDDDD 100000 | 010101 DDDDD SSSSS 0011101101 111011
cvt.s.l   fd,fs       | 010001 10101 00000 SSSSS DDDDD 100000 | 010101 DDDDD SSSSS 0101101101 111011
cvt.d.s   fd,fs       | 010001 10000 00000 SSSSS DDDDD 100001 | 010101 DDDDD SSSSS 0001001101 111011
cvt.d.w   fd,fs       | 010001 10100 00000 SSSSS DDDDD 100001 | 010101 DDDDD SSSSS 0011001101 111011
cvt.d.l   fd,fs       | 010001 10101 00000 SSSSS DDDDD 100001 | 010101 DDDDD SSSSS 0101001101 111011
`;

export const CONDITIONS = "f un eq ueq olt ult ole ule sf ngle seq ngl lt nge le ngt".split(" ");
const COMPARISON_TABLE = CONDITIONS.map((name, condition) => {
  const bits = condition.toString(2).padStart(4, "0");
  return `c.${name}.F cc,fs,ft | 010001 1000F TTTTT SSSSS ccc00 11${bits} | 010101 TTTTT SSSSS ccc 00F ${bits} 111100`;
}).join("\n");

const add: BinaryOperation = (rounding, format, x, y) => rounding.add(format, x, y);
const subtract: BinaryOperation = (rounding, format, x, y) => rounding.add(format, x, -y);
const multiply: BinaryOperation = (rounding, format, x, y) => rounding.multiply(format, x, y);
const divide: BinaryOperation = (rounding, format, x, y) => rounding.divide(format, x, y);
const squareRoot: BinaryOperation = (rounding, format, x) => rounding.squareRoot(format, x);
const reciprocal: BinaryOperation = (rounding, format, x) => rounding.divide(format, 1, x);

function binary(format: Format, operation: BinaryOperation): Execute {
  return ({ calculator }, { fd, fs, ft }) => calculator.begin(fs).apply(format, operation, ft).finish(fd, format.words);
}

function unary(format: Format, ...steps: BinaryOperation[]): Execute {
  return ({ calculator }, { fd, fs }) => {
    calculator.begin(fs);
    for (const step of steps) calculator.applyAlone(format, step);
    calculator.finish(fd, format.words);
  };
}

/** Not fused: the product is rounded before it is added. */
function multiplyThen(format: Format, operation: BinaryOperation, sign: 1 | -1): Execute {
  return ({ calculator }, { fd, fs, ft, fr }) => {
    calculator.begin(fs).apply(format, multiply, ft).apply(format, operation, fr);
    if (sign < 0) calculator.negate(format);
    calculator.finish(fd, format.words);
  };
}

/** With FCSR.ABS2008, `abs` and `neg` change one bit and are not arithmetic, even on a NaN. */
function changeSign(format: Format, change: (word: number) => number): Execute {
  return ({ fpu }, { fd, fs }) => {
    if (format === DOUBLE) fpu.setHigh(fd, change(fpu.high(fs)));
    fpu.setLow(fd, format === DOUBLE ? fpu.low(fs) : change(fpu.low(fs)));
  };
}

function toInteger(format: Format, words: 1 | 2, mode?: number): Execute {
  return ({ calculator }, { fd, fs }) => calculator.begin(fs).toInteger(format, words, mode).finish(fd, words);
}

function fromInteger(words: 1 | 2, format: Format): Execute {
  return ({ calculator }, { fd, fs }) => calculator.begin(fs).fromInteger(words, format).finish(fd, format.words);
}

function convert(from: Format, to: Format): Execute {
  return ({ calculator }, { fd, fs }) => calculator.begin(fs).convert(from, to).finish(fd, to.words);
}

function compare(format: Format, condition: number): Execute {
  return ({ calculator, fpu }, { fs, ft, extra }) =>
    fpu.setCondition(extra, calculator.begin(fs).compare(format, ft, condition));
}

function operationsOn(format: Format): Operations {
  return {
    add: binary(format, add),
    sub: binary(format, subtract),
    mul: binary(format, multiply),
    div: binary(format, divide),
    madd: multiplyThen(format, add, 1),
    msub: multiplyThen(format, subtract, 1),
    nmadd: multiplyThen(format, add, -1),
    nmsub: multiplyThen(format, subtract, -1),
    abs: changeSign(format, (word) => word & ~SIGN_BIT),
    neg: changeSign(format, (word) => word ^ SIGN_BIT),
    sqrt: unary(format, squareRoot),
    recip: unary(format, reciprocal),
    rsqrt: unary(format, squareRoot, reciprocal),
    "round.l": toInteger(format, 2, RoundingMode.nearest),
    "trunc.l": toInteger(format, 2, RoundingMode.towardZero),
    "ceil.l": toInteger(format, 2, RoundingMode.up),
    "floor.l": toInteger(format, 2, RoundingMode.down),
    "round.w": toInteger(format, 1, RoundingMode.nearest),
    "trunc.w": toInteger(format, 1, RoundingMode.towardZero),
    "ceil.w": toInteger(format, 1, RoundingMode.up),
    "floor.w": toInteger(format, 1, RoundingMode.down),
    "cvt.w": toInteger(format, 1),
    "cvt.l": toInteger(format, 2),
    ...Object.fromEntries(CONDITIONS.map((name, condition) => [`c.${name}`, compare(format, condition)])),
  };
}

function defineForFpu(table: string, operations: Operations): Encoding[] {
  return defineInstructions(
    table,
    guarded(({ cp0 }) => cp0.requireFpu(), operations),
  );
}

function defineFor(format: Format, suffix: string, formatBit: string): Encoding[] {
  const table = (TABLE + COMPARISON_TABLE).replaceAll(".F", suffix).replaceAll("F", formatBit);
  const operations = Object.entries(operationsOn(format)).map(([name, execute]) => [name + suffix, execute]);
  return defineForFpu(table, Object.fromEntries(operations));
}

export const FPU_ARITHMETIC = [
  ...defineFor(SINGLE, ".s", "0"),
  ...defineFor(DOUBLE, ".d", "1"),
  ...defineForFpu(CONVERSION_TABLE, {
    "cvt.s.d": convert(DOUBLE, SINGLE),
    "cvt.s.w": fromInteger(1, SINGLE),
    "cvt.s.l": fromInteger(2, SINGLE),
    "cvt.d.s": convert(SINGLE, DOUBLE),
    "cvt.d.w": fromInteger(1, DOUBLE),
    "cvt.d.l": fromInteger(2, DOUBLE),
  }),
];
