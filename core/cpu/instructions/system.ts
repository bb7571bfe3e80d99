// Privileged instructions, and `rdhwr`.

import { returnFromInterrupt } from "../cp0/automated-prologue.js";
import { Status } from "../cp0/fields.js";
import type { Cpu } from "../cpu.js";
import type { Instruction } from "../instruction.js";
import { defineInstructions, guarded } from "../table/encoding.js";
import { addressOf } from "./loads-and-stores.js";

// `rdpgpr` reads, and `wrpgpr` writes, register `extra` of the previous shadow set.
const TABLE = `
mfc0   rd,control,extra | 010000 00000 ddddd iiiii 00000000 xxx | 000000 ddddd iiiii 00xxx 00011 111100
mtc0   rt,control,extra | 010000 00100 ttttt iiiii 00000000 xxx | 000000 ttttt iiiii 00xxx 01011 111100
rdpgpr rd,shadowed      | 010000 01010 xxxxx ddddd 00000 000000 | 000000 ddddd xxxxx 1110000101 111100
wrpgpr shadowed,rt      | 010000 01110 ttttt xxxxx 00000 000000 | 000000 xxxxx ttttt 1111000101 111100
di     rd               | 010000 01011 ddddd 01100 00000 000000 | 000000 00000 ddddd 0100011101 111100
ei     rd               | 010000 01011 ddddd 01100 00000 100000 | 000000 00000 ddddd 0101011101 111100
tlbr                    | 010000 10000 00000 00000 00000 000001 | 000000 00000 00000 0001001101 111100
tlbwi                   | 010000 10000 00000 00000 00000 000010 | 000000 00000 00000 0010001101 111100
tlbwr                   | 010000 10000 00000 00000 00000 000110 | 000000 00000 00000 0011001101 111100
tlbp                    | 010000 10000 00000 00000 00000 001000 | 000000 00000 00000 0000001101 111100
eret                    | 010000 10000 00000 00000 00000 011000 | 000000 00000 00000 1111001101 111100
iret                    | 010000 10000 00000 00000 00000 111000 | 000000 00000 00000 1101001101 111100
wait                    | 010000 1---- ----- ----- ----- 100000 | 000000 ----- ----- 1001001101 111100
cache  extra,imm(rs)    | 101111 sssss xxxxx iiiiiiiiiiiiiiii   | 001000 xxxxx sssss 0110 iiiiiiiiiiii
rdhwr  rd,control       | 011111 00000 ddddd iiiii 00000 111011 | 000000 ddddd iiiii 0110101100 111100
`;

/** From this operation on, `cache` takes an address and not an index. */
const FIRST_HIT_OPERATION = 0x10;

function enableInterrupts({ cp0, registers }: Cpu, { rd }: Instruction, enable: boolean): void {
  registers[rd] = cp0.status.value;
  cp0.status.turn(Status.IE, enable);
  cp0.interruptsChanged();
}

const PRIVILEGED = guarded(({ cp0 }) => cp0.requireKernel(), {
  mfc0: (cpu, { rd, immediate, extra }) => (cpu.registers[rd] = cpu.cp0Registers.read(immediate, extra)),
  mtc0: (cpu, { rt, immediate, extra }) => cpu.cp0Registers.write(immediate, extra, cpu.registers[rt]),
  rdpgpr: ({ cp0, registers }, { rd, extra }) => (registers[rd] = cp0.shadowSets.readPrevious(extra)),
  wrpgpr: ({ cp0, registers }, { rt, extra }) => cp0.shadowSets.writePrevious(extra, registers[rt]),
  di: (cpu, instruction) => enableInterrupts(cpu, instruction, false),
  ei: (cpu, instruction) => enableInterrupts(cpu, instruction, true),
  tlbr: ({ cp0 }) => cp0.tlb.read(),
  tlbwi: ({ cp0 }) => cp0.tlb.write(cp0.tlb.index.value),
  tlbwr: ({ cp0 }) => cp0.tlb.write(cp0.tlb.random),
  tlbp: ({ cp0 }) => cp0.tlb.search(),
  eret: (cpu) => (cpu.nextPc = cpu.cp0.returnFromException()),
  iret: (cpu) => (cpu.nextPc = returnFromInterrupt(cpu)),
  wait: ({ cp0 }) => cp0.wait(),
  cache: (cpu, instruction) => {
    const address = addressOf(cpu, instruction);
    if (instruction.extra >= FIRST_HIT_OPERATION) cpu.cp0.translate(address, "load");
    cpu.signals.cacheOperation.emit(instruction.extra, address);
  },
});

export const SYSTEM = defineInstructions(TABLE, {
  ...PRIVILEGED,
  rdhwr: (cpu, { rd, immediate }) => (cpu.registers[rd] = cpu.cp0Registers.readHardwareRegister(immediate)),
});
