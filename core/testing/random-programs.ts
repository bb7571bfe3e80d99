// Random MIPS32 programs in the shapes that the compiler and the idle-loop solver treat specially.

import fc from "fast-check";

const [ZERO, SP, RA] = [0, 29, 31];
/** They point at RAM, Timer2, flash and the watchdog, and no random instruction writes them. */
const [RAM, TIMER, FLASH, WATCHDOG] = [16, 17, 18, 19];
const K0 = 26;
const WORKING = [2, 3, 4, 5, 6];

const special = (funct: number, rd: number, rs: number, rt: number, shift = 0) =>
  (rs << 21) | (rt << 16) | (rd << 11) | (shift << 6) | funct;
const immediate = (opcode: number, rt: number, rs: number, value: number) =>
  (opcode << 26) | (rs << 21) | (rt << 16) | (value & 0xffff);
const load32 = (register: number, value: number) => [
  immediate(0x0f, register, ZERO, value >>> 16),
  immediate(0x0d, register, register, value),
];
const mfc0 = (rt: number, register: number, select = 0) => 0x40000000 | special(select, register, 0, rt);
const mtc0 = (rt: number, register: number, select = 0) => 0x40800000 | special(select, register, 0, rt);
const cop1 = (format: number, ft: number, fs: number, fd = 0, funct = 0) =>
  0x44000000 | special(funct, fs, format, ft, fd);
const [SINGLE, DOUBLE, WORD] = [16, 17, 20];
const FLOATS = [0, 1, 2];
/** BEV, MX and IE, then CU1 and FR. */
const [STATUS, WITH_FPU] = [0x01400001, 0x24000000];
const storeWord = (value: number, base: number, offset: number) => [
  ...load32(K0, value),
  immediate(0x2b, K0, base, offset),
];
const branchBy = (words: number) => immediate(0x04, ZERO, ZERO, words);
const [NOP, ERET, DI, EI] = [0, 0x42000018, 0x41606000, 0x41606020];

const oneOf = fc.constantFrom;
const target = oneOf(...WORKING);
const source = oneOf(ZERO, ...WORKING);
const small = fc.oneof(fc.integer({ min: -3, max: 3 }), oneOf(0xff, 0xff00, 0x7fff, 1000, -0x8000));
const value = fc.oneof(fc.integer({ min: -300, max: 3000 }), oneOf(0x7ffffe00, -0x80000000, 0xff00), fc.integer());
const map = <Parts extends unknown[]>(
  parts: { [Key in keyof Parts]: fc.Arbitrary<Parts[Key]> },
  encode: (...values: Parts) => number,
) => fc.tuple<Parts>(...parts).map((values) => encode(...values));

const counting = map([target, fc.integer({ min: -2, max: 3 })], (register, step) =>
  immediate(0x09, register, register, step),
);
/** addu, subu, and, or, xor, nor, slt, sltu, movz, movn, sllv, add */
const computing = map(
  [oneOf(0x21, 0x23, 0x24, 0x25, 0x26, 0x27, 0x2a, 0x2b, 0x0a, 0x0b, 0x04, 0x20), target, source, source],
  special,
);
/** addi, addiu, slti, sltiu, andi, ori, xori */
const withConstant = map([oneOf(8, 9, 10, 11, 12, 13, 14), target, source, small], immediate);
const shifting = map([oneOf(0, 2, 3), target, source, fc.nat(31)], (funct, rd, rt, by) =>
  special(funct, rd, ZERO, rt, by),
);
const extending = map(
  [oneOf(0x10, 0x18), target, source],
  (kind, rd, rt) => 0x7c000000 | special(0x20, rd, ZERO, rt, kind),
);
/** mult, multu, div, divu, teq */
const multiplying = map([oneOf(0x18, 0x19, 0x1a, 0x1b, 0x34), source, source], (funct, rs, rt) =>
  special(funct, 0, rs, rt),
);
const takingProduct = map([oneOf(0x10, 0x12), target], (funct, rd) => special(funct, rd, ZERO, ZERO));
const ACCESS_SIZES: Record<number, number> = {
  ...{ 32: 1, 33: 2, 35: 4, 36: 1, 37: 2, 40: 1, 41: 2, 43: 4 },
  ...{ 34: 1, 38: 1, 42: 1, 46: 1, 49: 4, 53: 8, 57: 4, 61: 8 },
};
const accessing = map(
  [oneOf(...Object.keys(ACCESS_SIZES).map(Number)), target, oneOf(RAM, RAM, SP, FLASH), fc.nat(3)],
  (opcode, rt, base, slot) => immediate(opcode, rt, base, slot * ACCESS_SIZES[opcode]),
);
const readingTime = fc.oneof(
  target.map((rt) => mfc0(rt, 9)),
  map([target, oneOf(0x00, 0x10)], (rt, offset) => immediate(0x23, rt, TIMER, offset)),
);
/** Status, SRSCtl, Cause and ErrorEPC are read; SRSCtl and ErrorEPC are written; rdpgpr, wrpgpr, rddsp and wrdsp. */
const savingContext = fc.oneof(
  map([target, oneOf([12, 0], [12, 2], [13, 0], [30, 0])], (rt, [register, select]) => mfc0(rt, register, select)),
  map([source, oneOf([12, 2], [30, 0])], (rt, [register, select]) => mtc0(rt, register, select)),
  map([oneOf(10, 14), target, source], (kind, rd, rt) => 0x40000000 | special(0, rd, kind, rt)),
  map([target, fc.nat(63)], (rd, mask) => 0x7c0004b8 | (mask << 16) | (rd << 11)),
  map([source, fc.nat(63)], (rs, mask) => 0x7c0004f8 | (rs << 21) | (mask << 11)),
);
const float = oneOf(...FLOATS);
const format = oneOf(SINGLE, DOUBLE);
const floating = fc.oneof(
  // add, sub, mul, div
  { arbitrary: map([format, float, float, float, fc.nat(3)], cop1), weight: 3 },
  // sqrt, abs, mov, neg, trunc.w, cvt.s, cvt.d, cvt.w
  map([oneOf(SINGLE, DOUBLE, WORD), oneOf(0), float, float, oneOf(4, 5, 6, 7, 13, 32, 33, 36)], cop1),
  // c.cond
  map([format, float, float, oneOf(0, 4), fc.integer({ min: 48, max: 63 })], cop1),
  // mfc1, mfhc1, mtc1, mthc1; cfc1, ctc1; movf, movt
  map([oneOf(0, 3, 4, 7), target, float], cop1),
  map([oneOf(2, 2, 6), target, oneOf(31)], cop1),
  map([oneOf(1), target, source, oneOf(0, 1, 4, 5)], special),
);
const single = fc.oneof(
  { arbitrary: counting, weight: 2 },
  { arbitrary: computing, weight: 3 },
  { arbitrary: withConstant, weight: 3 },
  { arbitrary: accessing, weight: 4 },
  { arbitrary: readingTime, weight: 2 },
  { arbitrary: floating, weight: 3 },
  savingContext,
  shifting,
  extending,
  multiplying,
  takingProduct,
  oneOf(NOP, DI, EI),
);

/** beq, bne, blez, bgtz, bc1f, bc1t and their likely forms. */
const branchOver = (words: number) =>
  map([oneOf(4, 5, 6, 7, 20, 21, 17), source, source], (opcode, rs, rt) =>
    opcode === 17 ? immediate(opcode, rt, 8, words) : immediate(opcode, (opcode & 2) === 0 ? rt : 0, rs, words),
  );
const singles = (maxLength: number) => fc.array(single, { maxLength });
const skipping = fc
  .tuple(single, singles(3))
  .chain(([slot, skipped]) => branchOver(skipped.length + 1).map((branch) => [branch, slot, ...skipped]));
const repeating = fc
  .tuple(single, singles(3))
  .chain(([slot, body]) => branchOver(-body.length - 1).map((branch) => [...body, branch, slot]));
const calling = singles(3).map((body) => {
  const callee = [
    immediate(0x09, SP, SP, -24),
    immediate(0x2b, RA, SP, 20),
    ...body,
    immediate(0x23, RA, SP, 20),
    special(0x08, 0, RA, 0),
    immediate(0x09, SP, SP, 24),
  ];
  return [branchBy(callee.length + 1), NOP, ...callee, immediate(0x01, 0x11, ZERO, -callee.length - 1), NOP];
});
const clearingWatchdog = [immediate(0x0d, 7, ZERO, 0x5743), immediate(0x29, 7, WATCHDOG, 2)];
/** With and without the FPU, its FR bit, the DSP, IE, EXL and a raised level. */
const changingStatus = fc.subarray([0x20000000, 0x04000000, 0x01000000, 1, 2, 0x400], { maxLength: 2 }).map((flips) => [
  ...load32(
    7,
    flips.reduce((status, flip) => status ^ flip, STATUS | WITH_FPU),
  ),
  mtc0(7, 12),
]);
/** Loads the handler's count, or one of its bytes, and compares it with a time that may soon come. */
const watchingTicks = fc
  .tuple(oneOf(0x23, 0x23, 0x20, 0x24, 0x25), target, oneOf(9, 10, 11, 12), fc.integer({ min: -12, max: 12 }))
  .chain(([load, rt, opcode, limit]) =>
    skipping.map((rest) => [immediate(load, rt, RAM, 12), immediate(opcode, rt, rt, limit), ...rest]),
  );
const piece = fc.oneof(
  { arbitrary: single.map((word) => [word]), weight: 8 },
  skipping,
  skipping,
  repeating,
  calling,
  changingStatus,
  watchingTicks,
  fc.constant(clearingWatchdog),
);

const HANDLER_OFFSET = 0x380 / 4;
/** Counts in RAM, sets the core timer's next interrupt, and goes on behind whatever has failed. */
const HANDLER = [
  immediate(0x23, K0, RAM, 12),
  immediate(0x09, K0, K0, 1),
  immediate(0x2b, K0, RAM, 12),
  mfc0(K0, 9),
  immediate(0x09, K0, K0, 3001),
  mtc0(K0, 11),
  ...load32(27, 0xbf810044),
  ...storeWord(1, 27, 0),
  mfc0(K0, 13),
  immediate(0x0c, K0, K0, 0x7c),
  immediate(0x04, ZERO, K0, 3),
  mfc0(K0, 14),
  immediate(0x09, K0, K0, 4),
  mtc0(K0, 14),
  ERET,
];

/** Boot code: some set-up, then an endless loop, with the core timer interrupting it or not. */
export const randomPrograms = fc
  .record({
    values: fc.array(value, { minLength: WORKING.length, maxLength: WORKING.length }),
    prescaler: fc.nat(7),
    isInterrupted: fc.boolean(),
    hasDoubles: fc.boolean(),
    body: fc.array(piece, { minLength: 1, maxLength: 9 }).map((pieces) => pieces.flat()),
  })
  .map(({ values, prescaler, isInterrupted, hasDoubles, body }) => {
    const setUp = [
      ...[
        [RAM, 0x80001000],
        [SP, 0x80002000],
        [TIMER, 0xbf840200],
        [FLASH, 0xbfc00000],
        [WATCHDOG, 0xbf800800],
        [27, 0xbf810000],
      ].flatMap(([register, address]) => load32(register, address)),
      ...storeWord(0x8000 | (prescaler << 4), TIMER, 0),
      ...storeWord(0x8000, WATCHDOG, 8),
      ...storeWord(4, 27, 0x140),
      ...storeWord(Number(isInterrupted), 27, 0xc0),
      ...load32(K0, 2000),
      mtc0(K0, 11),
      ...load32(K0, STATUS | WITH_FPU),
      mtc0(K0, 12),
      ...WORKING.flatMap((register, index) => load32(register, values[index])),
      ...FLOATS.flatMap((fd) => [cop1(4, WORKING[fd], fd), cop1(WORD, 0, fd, fd, hasDoubles ? 33 : 32)]),
    ];
    const main = [...setUp, ...body, branchBy(-body.length - 1), NOP];
    return [...main, ...new Array(HANDLER_OFFSET - main.length).fill(NOP), ...HANDLER];
  });
