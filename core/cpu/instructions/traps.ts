// Instructions whose job is an exception.

import { CpuException, ExceptionCode } from "../exception.js";
import { defineInstructions } from "../table/encoding.js";

// The code of a trap is in `extra`: compilers use 7 for a division by zero. `break` has it in `immediate`.
const TABLE = `
tge   rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110000 | 000000 ttttt sssss xxxx 001000 111100
tgeu  rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110001 | 000000 ttttt sssss xxxx 010000 111100
tlt   rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110010 | 000000 ttttt sssss xxxx 100000 111100
tltu  rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110011 | 000000 ttttt sssss xxxx 101000 111100
teq   rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110100 | 000000 ttttt sssss xxxx 000000 111100
tne   rs,rt,extra | 000000 sssss ttttt xxxxxxxxxx 110110 | 000000 ttttt sssss xxxx 110000 111100
tgei  rs,imm      | 000001 sssss 01000 iiiiiiiiiiiiiiii  | 010000 01001 sssss iiiiiiiiiiiiiiii
tgeiu rs,imm      | 000001 sssss 01001 iiiiiiiiiiiiiiii  | 010000 01011 sssss iiiiiiiiiiiiiiii
tlti  rs,imm      | 000001 sssss 01010 iiiiiiiiiiiiiiii  | 010000 01000 sssss iiiiiiiiiiiiiiii
tltiu rs,imm      | 000001 sssss 01011 iiiiiiiiiiiiiiii  | 010000 01010 sssss iiiiiiiiiiiiiiii
teqi  rs,imm      | 000001 sssss 01100 iiiiiiiiiiiiiiii  | 010000 01110 sssss iiiiiiiiiiiiiiii
tnei  rs,imm      | 000001 sssss 01110 iiiiiiiiiiiiiiii  | 010000 01100 sssss iiiiiiiiiiiiiiii
break uimm        | 000000 iiiiiiiiii ---------- 001101  | 000000 iiiiiiiiii ---------- 000111
break uimm        |                                      | 010001 101000 iiii
syscall uimm      | 000000 iiiiiiiiiiiiiiiiiiii 001100   | 000000 iiiiiiiiii 1000101101 111100
sdbbp uimm        | 011100 iiiiiiiiiiiiiiiiiiii 111111   | 000000 iiiiiiiiii 1101101101 111100
sdbbp uimm        |                                      | 010001 101100 iiii
`;

/** What is left of the coprocessors' opcodes: all of them where the coprocessor is absent. */
const UNUSABLE_TABLE = `
cop0 | 010000 --------------------------     |
cop1 | 010001 --------------------------     | 010101 --------------------------
cop1 | 010011 --------------------------     | 010000 1110- ---------------------
cop1 | 110001 --------------------------     | 100110 --------------------------
cop1 | 110101 --------------------------     | 100111 --------------------------
cop1 | 111001 --------------------------     | 101110 --------------------------
cop1 | 111101 --------------------------     | 101111 --------------------------
cop1 | 000000 -------------------- 000001    |
cop2 | 010010 --------------------------     | 000000 ----------------------- 010
cop2 | 110010 --------------------------     | 000000 ---------- ----110100 111100
cop2 | 110110 --------------------------     | 001000 ---------- -0-0 ------------
cop2 | 111010 --------------------------     | 010000 1010- ---------------------
cop2 | 111110 --------------------------     |
`;

export function reserved(): never {
  throw new CpuException(ExceptionCode.reservedInstruction);
}

function trapIf(condition: boolean): void {
  if (condition) throw new CpuException(ExceptionCode.trap);
}

function breakpoint(): never {
  throw new CpuException(ExceptionCode.breakpoint);
}

export const TRAPS = defineInstructions(TABLE, {
  tge: ({ registers: r }, { rs, rt }) => trapIf(r[rs] >= r[rt]),
  tgeu: ({ registers: r }, { rs, rt }) => trapIf(r[rs] >>> 0 >= r[rt] >>> 0),
  tlt: ({ registers: r }, { rs, rt }) => trapIf(r[rs] < r[rt]),
  tltu: ({ registers: r }, { rs, rt }) => trapIf(r[rs] >>> 0 < r[rt] >>> 0),
  teq: ({ registers: r }, { rs, rt }) => trapIf(r[rs] === r[rt]),
  tne: ({ registers: r }, { rs, rt }) => trapIf(r[rs] !== r[rt]),
  tgei: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] >= immediate),
  tgeiu: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] >>> 0 >= immediate >>> 0),
  tlti: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] < immediate),
  tltiu: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] >>> 0 < immediate >>> 0),
  teqi: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] === immediate),
  tnei: ({ registers: r }, { rs, immediate }) => trapIf(r[rs] !== immediate),
  break: breakpoint,
  // There is no EJTAG debug mode to enter, so it stops the firmware as `break` does.
  sdbbp: breakpoint,
  syscall: () => {
    throw new CpuException(ExceptionCode.syscall);
  },
});

export const UNUSABLE = defineInstructions(UNUSABLE_TABLE, {
  cop0: ({ cp0 }) => {
    cp0.requireKernel();
    reserved();
  },
  cop1: ({ cp0 }) => {
    cp0.requireFpu();
    reserved();
  },
  cop2: () => {
    throw new CpuException(ExceptionCode.coprocessorUnusable, 2);
  },
});
