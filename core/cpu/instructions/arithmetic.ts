// Arithmetic, logic, shifts, bit fields and moves.

import { lowMask, signExtend } from "../../bits.js";
import { CpuException, ExceptionCode } from "../exception.js";
import { defineInstructions } from "../table/encoding.js";

// `movep` does rd = rs and register `extra` = rt; `registerList` holds both destinations.
const TABLE = `
nop                      | 000000 00000 00000 00000 00000 000000 | 000000 00000 00000 00000 00000 000000
ssnop                    | 000000 00000 00000 00000 00001 000000 | 000000 00000 00000 00001 00000 000000 | =nop
ehb                      | 000000 00000 00000 00000 00011 000000 | 000000 00000 00000 00011 00000 000000 | =nop
add   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100000 | 000000 ttttt sssss ddddd 00100 010000
addu  rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100001 | 000000 ttttt sssss ddddd 00101 010000
sub   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100010 | 000000 ttttt sssss ddddd 00110 010000
subu  rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100011 | 000000 ttttt sssss ddddd 00111 010000
and   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100100 | 000000 ttttt sssss ddddd 01001 010000
or    rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100101 | 000000 ttttt sssss ddddd 01010 010000
xor   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100110 | 000000 ttttt sssss ddddd 01100 010000
nor   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 100111 | 000000 ttttt sssss ddddd 01011 010000
slt   rd,rs,rt           | 000000 sssss ttttt ddddd 00000 101010 | 000000 ttttt sssss ddddd 01101 010000
sltu  rd,rs,rt           | 000000 sssss ttttt ddddd 00000 101011 | 000000 ttttt sssss ddddd 01110 010000
movz  rd,rs,rt           | 000000 sssss ttttt ddddd 00000 001010 | 000000 ttttt sssss ddddd 00001 011000
movn  rd,rs,rt           | 000000 sssss ttttt ddddd 00000 001011 | 000000 ttttt sssss ddddd 00000 011000
addi  rd,rs,imm          | 001000 sssss ddddd iiiiiiiiiiiiiiii   | 000100 ddddd sssss iiiiiiiiiiiiiiii
addiu rd,rs,imm          | 001001 sssss ddddd iiiiiiiiiiiiiiii   | 001100 ddddd sssss iiiiiiiiiiiiiiii
slti  rd,rs,imm          | 001010 sssss ddddd iiiiiiiiiiiiiiii   | 100100 ddddd sssss iiiiiiiiiiiiiiii
sltiu rd,rs,imm          | 001011 sssss ddddd iiiiiiiiiiiiiiii   | 101100 ddddd sssss iiiiiiiiiiiiiiii
andi  rd,rs,mask         | 001100 sssss ddddd iiiiiiiiiiiiiiii   | 110100 ddddd sssss iiiiiiiiiiiiiiii
ori   rd,rs,mask         | 001101 sssss ddddd iiiiiiiiiiiiiiii   | 010100 ddddd sssss iiiiiiiiiiiiiiii
xori  rd,rs,mask         | 001110 sssss ddddd iiiiiiiiiiiiiiii   | 011100 ddddd sssss iiiiiiiiiiiiiiii
lui   rd,upper           | 001111 00000 ddddd iiiiiiiiiiiiiiii   | 010000 01101 ddddd iiiiiiiiiiiiiiii
sll   rd,rt,uimm         | 000000 00000 ttttt ddddd iiiii 000000 | 000000 ddddd ttttt iiiii 00000 000000
srl   rd,rt,uimm         | 000000 00000 ttttt ddddd iiiii 000010 | 000000 ddddd ttttt iiiii 00001 000000
sra   rd,rt,uimm         | 000000 00000 ttttt ddddd iiiii 000011 | 000000 ddddd ttttt iiiii 00010 000000
rotr  rd,rt,uimm         | 000000 00001 ttttt ddddd iiiii 000010 | 000000 ddddd ttttt iiiii 00011 000000
sllv  rd,rt,rs           | 000000 sssss ttttt ddddd 00000 000100 | 000000 ttttt sssss ddddd 00000 010000
srlv  rd,rt,rs           | 000000 sssss ttttt ddddd 00000 000110 | 000000 ttttt sssss ddddd 00001 010000
srav  rd,rt,rs           | 000000 sssss ttttt ddddd 00000 000111 | 000000 ttttt sssss ddddd 00010 010000
rotrv rd,rt,rs           | 000000 sssss ttttt ddddd 00001 000110 | 000000 ttttt sssss ddddd 00011 010000
clz   rd,rs              | 011100 sssss ----- ddddd 00000 100000 | 000000 ddddd sssss 0101101100 111100
clo   rd,rs              | 011100 sssss ----- ddddd 00000 100001 | 000000 ddddd sssss 0100101100 111100
wsbh  rd,rt              | 011111 00000 ttttt ddddd 00010 100000 | 000000 ddddd ttttt 0111101100 111100
seb   rd,rt              | 011111 00000 ttttt ddddd 10000 100000 | 000000 ddddd ttttt 0010101100 111100
seh   rd,rt              | 011111 00000 ttttt ddddd 11000 100000 | 000000 ddddd ttttt 0011101100 111100
ext   rd,rs,uimm,width   | 011111 sssss ddddd xxxxx iiiii 000000 | 000000 ddddd sssss xxxxx iiiii 101100
ins rd,rs,uimm,widthByMsb| 011111 sssss ddddd xxxxx iiiii 000100 | 000000 ddddd sssss xxxxx iiiii 001100

addiupc rd,nearPc             | | 011110 ddd iiiiiiiiiiiiiiiiiiiiiii | =addiu
nop                           | | 000011 00000 00000
move    rd,rs                 | | 000011 ddddd sssss   | =addu
movep   movedTo,movedRs,movedRt | | 100001 ddd ttt sss 0
li      rd,small              | | 111011 ddd iiiiiii   | =addiu
addu    rd,rs,rt              | | 000001 ddd ttt sss 0
subu    rd,rs,rt              | | 000001 ddd ttt sss 1
addiu   rd,rs,step            | | 011011 ddd sss iii 0
addiu   rd,sp,uimm*4          | | 011011 ddd iiiiii 1
addiu   rds,rds,imm           | | 010011 ddddd iiii 0
addiu   sp,sp,frame           | | 010011 iiiiiiiii 1   | stack
andi    rd,rs,andMask         | | 001011 ddd sss iiii
not     rd,rs                 | | 010001 0000 ddd sss  | =nor
xor     rds,rds,rt            | | 010001 0001 ddd ttt
and     rds,rds,rt            | | 010001 0010 ddd ttt
or      rds,rds,rt            | | 010001 0011 ddd ttt
sll     rd,rt,shift           | | 001001 ddd ttt iii 0
srl     rd,rt,shift           | | 001001 ddd ttt iii 1
`;

function withoutOverflow(result: number): number {
  if (result !== (result | 0)) throw new CpuException(ExceptionCode.overflow);
  return result;
}

function rotateRight(value: number, amount: number): number {
  return (value >>> amount) | (value << -amount);
}

export const ARITHMETIC = defineInstructions(TABLE, {
  nop: () => {},
  add: ({ registers: r }, { rd, rs, rt }) => (r[rd] = withoutOverflow(r[rs] + r[rt])),
  addu: ({ registers: r }, { rd, rs, rt }) => (r[rd] = (r[rs] + r[rt]) | 0),
  sub: ({ registers: r }, { rd, rs, rt }) => (r[rd] = withoutOverflow(r[rs] - r[rt])),
  subu: ({ registers: r }, { rd, rs, rt }) => (r[rd] = (r[rs] - r[rt]) | 0),
  and: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rs] & r[rt]),
  or: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rs] | r[rt]),
  xor: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rs] ^ r[rt]),
  nor: ({ registers: r }, { rd, rs, rt }) => (r[rd] = ~(r[rs] | r[rt])),
  slt: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rs] < r[rt] ? 1 : 0),
  sltu: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rs] >>> 0 < r[rt] >>> 0 ? 1 : 0),
  movz: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rt] === 0 ? r[rs] : r[rd]),
  movn: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rt] !== 0 ? r[rs] : r[rd]),
  movep: ({ registers: r }, { rd, rs, rt, extra }) => {
    r[rd] = r[rs];
    r[extra] = r[rt];
  },

  addi: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = withoutOverflow(r[rs] + immediate)),
  addiu: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = (r[rs] + immediate) | 0),
  slti: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = r[rs] < immediate ? 1 : 0),
  sltiu: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = r[rs] >>> 0 < immediate >>> 0 ? 1 : 0),
  andi: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = r[rs] & immediate),
  ori: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = r[rs] | immediate),
  xori: ({ registers: r }, { rd, rs, immediate }) => (r[rd] = r[rs] ^ immediate),
  lui: ({ registers: r }, { rd, immediate }) => (r[rd] = immediate),

  sll: ({ registers: r }, { rd, rt, immediate }) => (r[rd] = r[rt] << immediate),
  srl: ({ registers: r }, { rd, rt, immediate }) => (r[rd] = (r[rt] >>> immediate) | 0),
  sra: ({ registers: r }, { rd, rt, immediate }) => (r[rd] = r[rt] >> immediate),
  rotr: ({ registers: r }, { rd, rt, immediate }) => (r[rd] = rotateRight(r[rt], immediate)),
  sllv: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rt] << r[rs]),
  srlv: ({ registers: r }, { rd, rs, rt }) => (r[rd] = (r[rt] >>> r[rs]) | 0),
  srav: ({ registers: r }, { rd, rs, rt }) => (r[rd] = r[rt] >> r[rs]),
  rotrv: ({ registers: r }, { rd, rs, rt }) => (r[rd] = rotateRight(r[rt], r[rs])),

  clz: ({ registers: r }, { rd, rs }) => (r[rd] = Math.clz32(r[rs])),
  clo: ({ registers: r }, { rd, rs }) => (r[rd] = Math.clz32(~r[rs])),
  wsbh: ({ registers: r }, { rd, rt }) => (r[rd] = ((r[rt] & 0x00ff00ff) << 8) | ((r[rt] >>> 8) & 0x00ff00ff)),
  seb: ({ registers: r }, { rd, rt }) => (r[rd] = signExtend(r[rt], 8)),
  seh: ({ registers: r }, { rd, rt }) => (r[rd] = signExtend(r[rt], 16)),
  ext: ({ registers: r }, { rd, rs, immediate, extra }) => (r[rd] = (r[rs] >>> immediate) & lowMask(extra)),
  ins: ({ registers: r }, { rd, rs, immediate, extra }) => {
    const mask = lowMask(extra) << immediate;
    r[rd] = (r[rd] & ~mask) | ((r[rs] << immediate) & mask);
  },
});
