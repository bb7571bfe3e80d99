// The FPU's loads, stores, moves and branches. None of them computes, so none raises a floating-point exception.

import type { Cpu, Execute } from "../cpu.js";
import { CpuException, ExceptionCode } from "../exception.js";
import { Gpr, type Instruction } from "../instruction.js";
import { defineInstructions, guarded } from "../table/encoding.js";
import { addressOf } from "./loads-and-stores.js";

const TABLE = `
lwc1   fd,imm(rs)   | 110001 sssss DDDDD iiiiiiiiiiiiiiii     | 100111 DDDDD sssss iiiiiiiiiiiiiiii
ldc1   fd,imm(rs)   | 110101 sssss DDDDD iiiiiiiiiiiiiiii     | 101111 DDDDD sssss iiiiiiiiiiiiiiii
swc1   fs,imm(rs)   | 111001 sssss SSSSS iiiiiiiiiiiiiiii     | 100110 SSSSS sssss iiiiiiiiiiiiiiii
sdc1   fs,imm(rs)   | 111101 sssss SSSSS iiiiiiiiiiiiiiii     | 101110 SSSSS sssss iiiiiiiiiiiiiiii
lwxc1  fd,rt(rs)    | 010011 sssss ttttt 00000 DDDDD 000000   | 010101 ttttt sssss DDDDD 00001 001000
ldxc1  fd,rt(rs)    | 010011 sssss ttttt 00000 DDDDD 000001   | 010101 ttttt sssss DDDDD 00011 001000
luxc1  fd,rt(rs)    | 010011 sssss ttttt 00000 DDDDD 000101   | 010101 ttttt sssss DDDDD 00101 001000
swxc1  fs,rt(rs)    | 010011 sssss ttttt SSSSS 00000 001000   | 010101 ttttt sssss SSSSS 00010 001000
sdxc1  fs,rt(rs)    | 010011 sssss ttttt SSSSS 00000 001001   | 010101 ttttt sssss SSSSS 00100 001000
suxc1  fs,rt(rs)    | 010011 sssss ttttt SSSSS 00000 001101   | 010101 ttttt sssss SSSSS 00110 001000
prefx  extra,rt(rs) | 010011 sssss ttttt xxxxx 00000 001111   | 010101 ttttt sssss xxxxx 00110 100000
mfc1   rd,fs        | 010001 00000 ddddd SSSSS 00000 000000   | 010101 ddddd SSSSS 0010000000 111011
mfhc1  rd,fs        | 010001 00011 ddddd SSSSS 00000 000000   | 010101 ddddd SSSSS 0011000000 111011
mtc1   rt,fd        | 010001 00100 ttttt DDDDD 00000 000000   | 010101 ttttt DDDDD 0010100000 111011
mthc1  rt,fd        | 010001 00111 ttttt DDDDD 00000 000000   | 010101 ttttt DDDDD 0011100000 111011
cfc1   rd,control   | 010001 00010 ddddd iiiii 00000 000000   | 010101 ddddd iiiii 0001000000 111011
ctc1   rt,control   | 010001 00110 ttttt iiiii 00000 000000   | 010101 ttttt iiiii 0001100000 111011
movf   rd,rs,cc     | 000000 sssss ccc00 ddddd 00000 000001   | 010101 ddddd sssss ccc0000101 111011
movt   rd,rs,cc     | 000000 sssss ccc01 ddddd 00000 000001   | 010101 ddddd sssss ccc0100101 111011
mov.s  fd,fs        | 010001 10000 00000 SSSSS DDDDD 000110   | 010101 DDDDD SSSSS 0000000001 111011
mov.d  fd,fs        | 010001 10001 00000 SSSSS DDDDD 000110   | 010101 DDDDD SSSSS 0010000001 111011
movf.s fd,fs,cc     | 010001 10000 ccc00 SSSSS DDDDD 010001   | 010101 DDDDD SSSSS ccc00 00000 100000
movf.d fd,fs,cc     | 010001 10001 ccc00 SSSSS DDDDD 010001   | 010101 DDDDD SSSSS ccc00 01000 100000
movt.s fd,fs,cc     | 010001 10000 ccc01 SSSSS DDDDD 010001   | 010101 DDDDD SSSSS ccc00 00001 100000
movt.d fd,fs,cc     | 010001 10001 ccc01 SSSSS DDDDD 010001   | 010101 DDDDD SSSSS ccc00 01001 100000
movz.s fd,fs,rt     | 010001 10000 ttttt SSSSS DDDDD 010010   | 010101 ttttt SSSSS DDDDD 00001 111000
movz.d fd,fs,rt     | 010001 10001 ttttt SSSSS DDDDD 010010   | 010101 ttttt SSSSS DDDDD 00101 111000
movn.s fd,fs,rt     | 010001 10000 ttttt SSSSS DDDDD 010011   | 010101 ttttt SSSSS DDDDD 00000 111000
movn.d fd,fs,rt     | 010001 10001 ttttt SSSSS DDDDD 010011   | 010101 ttttt SSSSS DDDDD 00100 111000
bc1f   cc,label     | 010001 01000 ccc00 oooooooooooooooo     | 010000 11100 ccc00 oooooooooooooooo | branch
bc1t   cc,label     | 010001 01000 ccc01 oooooooooooooooo     | 010000 11101 ccc00 oooooooooooooooo | branch
bc1fl  cc,label     | 010001 01000 ccc10 oooooooooooooooo     |                                     | =bc1f likely
bc1tl  cc,label     | 010001 01000 ccc11 oooooooooooooooo     |                                     | =bc1t likely
`;

type Addressing = (cpu: Cpu, instruction: Instruction) => number;
type Condition = (cpu: Cpu, instruction: Instruction) => boolean;

const indexed: Addressing = ({ registers }, { rs, rt }) => (registers[rs] + registers[rt]) | 0;
const indexedUnaligned: Addressing = (cpu, instruction) => indexed(cpu, instruction) & ~7;

const always: Condition = () => true;
const isTrue: Condition = ({ fpu }, { extra }) => fpu.condition(extra);
const isFalse: Condition = ({ fpu }, { extra }) => !fpu.condition(extra);
const isZero: Condition = ({ registers }, { rt }) => registers[rt] === 0;
const isNotZero: Condition = ({ registers }, { rt }) => registers[rt] !== 0;

function loadWord(addressing: Addressing): Execute {
  return (cpu, instruction) =>
    cpu.fpu.setLow(instruction.fd, cpu.load(addressing(cpu, instruction), 4, instruction.rs, Gpr.zero));
}

function storeWord(addressing: Addressing): Execute {
  return (cpu, instruction) =>
    cpu.store(addressing(cpu, instruction), 4, cpu.fpu.low(instruction.fs), instruction.rs, Gpr.zero);
}

function loadDouble(addressing: Addressing): Execute {
  return (cpu, instruction) => {
    const address = addressing(cpu, instruction);
    if (address & 7) throw new CpuException(ExceptionCode.addressLoad, address);
    const low = cpu.load(address, 4, instruction.rs, Gpr.zero);
    cpu.fpu.setHigh(instruction.fd, cpu.load(address + 4, 4, instruction.rs, Gpr.zero));
    cpu.fpu.setLow(instruction.fd, low);
  };
}

function storeDouble(addressing: Addressing): Execute {
  return (cpu, instruction) => {
    const address = addressing(cpu, instruction);
    if (address & 7) throw new CpuException(ExceptionCode.addressStore, address);
    cpu.store(address, 4, cpu.fpu.low(instruction.fs), instruction.rs, Gpr.zero);
    cpu.store(address + 4, 4, cpu.fpu.high(instruction.fs), instruction.rs, Gpr.zero);
  };
}

function moveIf(condition: Condition, format: "single" | "double"): Execute {
  return (cpu, instruction) => {
    if (!condition(cpu, instruction)) return;
    const { fpu } = cpu;
    if (format === "double") fpu.setHigh(instruction.fd, fpu.high(instruction.fs));
    fpu.setLow(instruction.fd, fpu.low(instruction.fs));
  };
}

function moveGeneralIf(condition: Condition): Execute {
  return (cpu, instruction) => {
    if (condition(cpu, instruction)) cpu.registers[instruction.rd] = cpu.registers[instruction.rs];
  };
}

export const FPU_TRANSFERS = defineInstructions(
  TABLE,
  guarded(({ cp0 }) => cp0.requireFpu(), {
    lwc1: loadWord(addressOf),
    ldc1: loadDouble(addressOf),
    swc1: storeWord(addressOf),
    sdc1: storeDouble(addressOf),
    lwxc1: loadWord(indexed),
    ldxc1: loadDouble(indexed),
    luxc1: loadDouble(indexedUnaligned),
    swxc1: storeWord(indexed),
    sdxc1: storeDouble(indexed),
    suxc1: storeDouble(indexedUnaligned),
    prefx: () => {},
    mfc1: ({ fpu, registers }, { rd, fs }) => (registers[rd] = fpu.low(fs)),
    mfhc1: ({ fpu, registers }, { rd, fs }) => (registers[rd] = fpu.high(fs)),
    mtc1: ({ fpu, registers }, { rt, fd }) => fpu.setLow(fd, registers[rt]),
    mthc1: ({ fpu, registers }, { rt, fd }) => fpu.setHigh(fd, registers[rt]),
    cfc1: ({ fpu, registers }, { rd, immediate }) => (registers[rd] = fpu.readControl(immediate)),
    ctc1: ({ fpu, registers }, { rt, immediate }) => fpu.writeControl(immediate, registers[rt]),
    movf: moveGeneralIf(isFalse),
    movt: moveGeneralIf(isTrue),
    "mov.s": moveIf(always, "single"),
    "mov.d": moveIf(always, "double"),
    "movf.s": moveIf(isFalse, "single"),
    "movf.d": moveIf(isFalse, "double"),
    "movt.s": moveIf(isTrue, "single"),
    "movt.d": moveIf(isTrue, "double"),
    "movz.s": moveIf(isZero, "single"),
    "movz.d": moveIf(isZero, "double"),
    "movn.s": moveIf(isNotZero, "single"),
    "movn.d": moveIf(isNotZero, "double"),
    bc1f: isFalse,
    bc1t: isTrue,
  }),
);
