// Branches and jumps. An operation only tells whether a branch is taken: the engine moves the program counter.

import { defineInstructions } from "../table/encoding.js";

const TABLE = `
beq     rs,rt,label | 000100 sssss ttttt oooooooooooooooo | 100101 ttttt sssss oooooooooooooooo | branch
bne     rs,rt,label | 000101 sssss ttttt oooooooooooooooo | 101101 ttttt sssss oooooooooooooooo | branch
blez    rs,label    | 000110 sssss 00000 oooooooooooooooo | 010000 00100 sssss oooooooooooooooo | branch
bgtz    rs,label    | 000111 sssss 00000 oooooooooooooooo | 010000 00110 sssss oooooooooooooooo | branch
bltz    rs,label    | 000001 sssss 00000 oooooooooooooooo | 010000 00000 sssss oooooooooooooooo | branch
bgez    rs,label    | 000001 sssss 00001 oooooooooooooooo | 010000 00010 sssss oooooooooooooooo | branch
bltzal  rs,label    | 000001 sssss 10000 oooooooooooooooo | 010000 00001 sssss oooooooooooooooo | =bltz branch link
bgezal  rs,label    | 000001 sssss 10001 oooooooooooooooo | 010000 00011 sssss oooooooooooooooo | =bgez branch link
b       label       | 000100 00000 00000 oooooooooooooooo | 100101 00000 00000 oooooooooooooooo | =j jump
b       label       | 000001 00000 00001 oooooooooooooooo | 010000 00010 00000 oooooooooooooooo | =j jump
bal     label       | 000001 00000 10001 oooooooooooooooo | 010000 00011 00000 oooooooooooooooo | =jal jump link
j       region      | 000010 oooooooooooooooooooooooooo   | 110101 oooooooooooooooooooooooooo   | jump
jal     region      | 000011 oooooooooooooooooooooooooo   | 111101 oooooooooooooooooooooooooo   | jump link
jalx    otherIsa    | 011101 oooooooooooooooooooooooooo   | 111100 oooooooooooooooooooooooooo   | jump link

jr      rs          | 000000 sssss 00000 00000 00000 001000 | 000000 00000 sssss 0000111100 111100 | indirect
jr.hb   rs          | 000000 sssss 00000 00000 10000 001000 | 000000 00000 sssss 0001111100 111100 | =jr indirect
jalr    rd,rs       | 000000 sssss 00000 ddddd 00000 001001 | 000000 ddddd sssss 0000111100 111100 | indirect
jalr.hb rd,rs       | 000000 sssss 00000 ddddd 10000 001001 | 000000 ddddd sssss 0001111100 111100 | =jalr indirect

beql    rs,rt,label | 010100 sssss ttttt oooooooooooooooo | | =beq likely
bnel    rs,rt,label | 010101 sssss ttttt oooooooooooooooo | | =bne likely
blezl   rs,label    | 010110 sssss 00000 oooooooooooooooo | | =blez likely
bgtzl   rs,label    | 010111 sssss 00000 oooooooooooooooo | | =bgtz likely
bltzl   rs,label    | 000001 sssss 00010 oooooooooooooooo | | =bltz likely
bgezl   rs,label    | 000001 sssss 00011 oooooooooooooooo | | =bgez likely
bltzall rs,label    | 000001 sssss 10010 oooooooooooooooo | | =bltz likely link
bgezall rs,label    | 000001 sssss 10011 oooooooooooooooo | | =bgez likely link

beqzc     rs,label | | 010000 00111 sssss oooooooooooooooo  | =beq branch compact
bnezc     rs,label | | 010000 00101 sssss oooooooooooooooo  | =bne branch compact
bc        label    | | 010000 00111 00000 oooooooooooooooo  | =j jump compact
bltzals   rs,label | | 010000 10001 sssss oooooooooooooooo  | =bltz branch link short
bgezals   rs,label | | 010000 10011 sssss oooooooooooooooo  | =bgez branch link short
bals      label    | | 010000 10011 00000 oooooooooooooooo  | =jal jump link short
jals      region   | | 011101 oooooooooooooooooooooooooo    | =jal jump link short
jalrs     rd,rs    | | 000000 ddddd sssss 0100111100 111100 | =jalr indirect short
jalrs.hb  rd,rs    | | 000000 ddddd sssss 0101111100 111100 | =jalr indirect short
b         label    | | 110011 oooooooooo                    | =j jump
beqz      rs,label | | 100011 sss ooooooo                   | =beq branch
bnez      rs,label | | 101011 sss ooooooo                   | =bne branch
jr        rs       | | 010001 01100 sssss                   | indirect
jrc       rs       | | 010001 01101 sssss                   | =jr indirect compact
jalr      rs       | | 010001 01110 sssss                   | indirect link
jalrs     rs       | | 010001 01111 sssss                   | =jalr indirect link short
jraddiusp uimm*4   | | 010001 11000 iiiii                   | =jr indirect compact return
`;

function unconditional(): void {}

export const BRANCHES = defineInstructions(TABLE, {
  beq: ({ registers: r }, { rs, rt }) => r[rs] === r[rt],
  bne: ({ registers: r }, { rs, rt }) => r[rs] !== r[rt],
  blez: ({ registers: r }, { rs }) => r[rs] <= 0,
  bgtz: ({ registers: r }, { rs }) => r[rs] > 0,
  bltz: ({ registers: r }, { rs }) => r[rs] < 0,
  bgez: ({ registers: r }, { rs }) => r[rs] >= 0,
  j: unconditional,
  jal: unconditional,
  jalx: unconditional,
  jr: unconditional,
  jalr: unconditional,
});
