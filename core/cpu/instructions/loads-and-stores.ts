// Loads and stores of general registers. `lbux`, `lhx` and `lwx` need Status.MX; `lwxs` does not.

import { bit, lowestBit, lowMask, signExtend } from "../../bits.js";
import type { AccessSize } from "../../memory/address-map.js";
import type { Cpu } from "../cpu.js";
import { CpuException, ExceptionCode } from "../exception.js";
import { Gpr, type Instruction } from "../instruction.js";
import { defineInstructions } from "../table/encoding.js";

// `lwp` and `swp` have both their registers in `registerList`.
const TABLE = `
lb    rd,imm(rs)    | 100000 sssss ddddd iiiiiiiiiiiiiiii     | 000111 ddddd sssss iiiiiiiiiiiiiiii
lh    rd,imm(rs)    | 100001 sssss ddddd iiiiiiiiiiiiiiii     | 001111 ddddd sssss iiiiiiiiiiiiiiii
lw    rd,imm(rs)    | 100011 sssss ddddd iiiiiiiiiiiiiiii     | 111111 ddddd sssss iiiiiiiiiiiiiiii
lbu   rd,imm(rs)    | 100100 sssss ddddd iiiiiiiiiiiiiiii     | 000101 ddddd sssss iiiiiiiiiiiiiiii
lhu   rd,imm(rs)    | 100101 sssss ddddd iiiiiiiiiiiiiiii     | 001101 ddddd sssss iiiiiiiiiiiiiiii
sb    rt,imm(rs)    | 101000 sssss ttttt iiiiiiiiiiiiiiii     | 000110 ttttt sssss iiiiiiiiiiiiiiii
sh    rt,imm(rs)    | 101001 sssss ttttt iiiiiiiiiiiiiiii     | 001110 ttttt sssss iiiiiiiiiiiiiiii
sw    rt,imm(rs)    | 101011 sssss ttttt iiiiiiiiiiiiiiii     | 111110 ttttt sssss iiiiiiiiiiiiiiii
lwl   rdt,imm(rs)   | 100010 sssss ddddd iiiiiiiiiiiiiiii     | 011000 ddddd sssss 0000 iiiiiiiiiiii
lwr   rdt,imm(rs)   | 100110 sssss ddddd iiiiiiiiiiiiiiii     | 011000 ddddd sssss 0001 iiiiiiiiiiii
swl   rt,imm(rs)    | 101010 sssss ttttt iiiiiiiiiiiiiiii     | 011000 ttttt sssss 1000 iiiiiiiiiiii
swr   rt,imm(rs)    | 101110 sssss ttttt iiiiiiiiiiiiiiii     | 011000 ttttt sssss 1001 iiiiiiiiiiii
ll    rd,imm(rs)    | 110000 sssss ddddd iiiiiiiiiiiiiiii     | 011000 ddddd sssss 0011 iiiiiiiiiiii
sc    rdt,imm(rs)   | 111000 sssss ddddd iiiiiiiiiiiiiiii     | 011000 ddddd sssss 1011 iiiiiiiiiiii
pref  extra,imm(rs) | 110011 sssss xxxxx iiiiiiiiiiiiiiii     | 011000 xxxxx sssss 0010 iiiiiiiiiiii  | =nop
synci imm(rs)       | 000001 sssss 11111 iiiiiiiiiiiiiiii     | 010000 10000 sssss iiiiiiiiiiiiiiii
sync                | 000000 00000 00000 00000 ----- 001111   | 000000 00000 ----- 0110101101 111100  | =nop
lwx   rd,rt(rs)     | 011111 sssss ttttt ddddd 00000 001010   | 000000 ttttt sssss ddddd 00110 100101
lhx   rd,rt(rs)     | 011111 sssss ttttt ddddd 00100 001010   | 000000 ttttt sssss ddddd 00101 100101
lbux  rd,rt(rs)     | 011111 sssss ttttt ddddd 00110 001010   | 000000 ttttt sssss ddddd 01000 100101
aclr  extra,imm(rs) | 000001 sssss 00111 0 xxx iiiiiiiiiiii   | 001000 00xxx sssss 1011 iiiiiiiiiiii
aset  extra,imm(rs) | 000001 sssss 00111 1 xxx iiiiiiiiiiii   | 001000 00xxx sssss 0011 iiiiiiiiiiii

lwxs  rd,rt(rs)            | | 000000 ttttt sssss ddddd 00100 011000
lwp   pair,imm(rs)         | | 001000 lllll sssss 0001 iiiiiiiiiiii
swp   pair,imm(rs)         | | 001000 lllll sssss 1001 iiiiiiiiiiii
lwm   list,imm(rs)         | | 001000 lllll sssss 0101 iiiiiiiiiiii
swm   list,imm(rs)         | | 001000 lllll sssss 1101 iiiiiiiiiiii
lwm   shortList,uimm*4(sp) | | 010001 0100 ll iiii
swm   shortList,uimm*4(sp) | | 010001 0101 ll iiii
lbu   rd,small(rs)         | | 000010 ddd sss iiii
lhu   rd,uimm*2(rs)        | | 001010 ddd sss iiii
lw    rd,uimm*4(rs)        | | 011010 ddd sss iiii
lw    rd,uimm*4(sp)        | | 010010 ddddd iiiii
lw    rd,imm*4(gp)         | | 011001 ddd iiiiiii
sb    stored,uimm(rs)      | | 100010 ttt sss iiii
sh    stored,uimm*2(rs)    | | 101010 ttt sss iiii
sw    stored,uimm*4(rs)    | | 111010 ttt sss iiii
sw    rt,uimm*4(sp)        | | 110010 ttttt iiiii
`;

/** What `synci` does to the data cache, as an operation of `cache`. */
const HIT_WRITEBACK_INVALIDATE_DATA = 0x15;

export function addressOf(cpu: Cpu, { rs, immediate }: Instruction): number {
  return (cpu.registers[rs] + immediate) | 0;
}

function load(cpu: Cpu, instruction: Instruction, size: AccessSize): number {
  return cpu.load(addressOf(cpu, instruction), size, instruction.rs, instruction.rd);
}

function store(cpu: Cpu, instruction: Instruction, size: AccessSize): void {
  cpu.store(addressOf(cpu, instruction), size, cpu.registers[instruction.rt], instruction.rs, instruction.rt);
}

function loadIndexed(cpu: Cpu, { rd, rs, rt }: Instruction, size: AccessSize): number {
  cpu.cp0.requireDsp();
  return cpu.load((cpu.registers[rs] + cpu.registers[rt]) | 0, size, rs, rd);
}

/** The widest aligned access that starts at `address` and takes at most `count` bytes. */
function widestAccess(address: number, count: number): AccessSize {
  if (count === 4) return 4;
  return count >= 2 && (address & 1) === 0 ? 2 : 1;
}

/** Loads `count` bytes within one word into `rd`, from its byte `lane` upwards. It touches no other byte. */
function loadPart(cpu: Cpu, { rd, rs }: Instruction, address: number, count: number, lane: number): void {
  let value = 0;
  for (let done = 0; done < count; ) {
    const size = widestAccess(address + done, count - done);
    value |= cpu.load((address + done) | 0, size, rs, Gpr.zero) << (8 * done);
    done += size;
  }
  const mask = lowMask(8 * count) << (8 * lane);
  cpu.registers[rd] = (cpu.registers[rd] & ~mask) | (value << (8 * lane));
}

function storePart(cpu: Cpu, { rs, rt }: Instruction, address: number, count: number, lane: number): void {
  for (let done = 0; done < count; ) {
    const size = widestAccess(address + done, count - done);
    cpu.store((address + done) | 0, size, cpu.registers[rt] >> (8 * (lane + done)), rs, Gpr.zero);
    done += size;
  }
}

/** The "left" part of an unaligned word reaches from the start of a word to the address, and is the top of `rt`. */
function leftPart(cpu: Cpu, instruction: Instruction, transfer: typeof loadPart): void {
  const address = addressOf(cpu, instruction);
  transfer(cpu, instruction, address & ~3, (address & 3) + 1, 3 - (address & 3));
}

function rightPart(cpu: Cpu, instruction: Instruction, transfer: typeof loadPart): void {
  const address = addressOf(cpu, instruction);
  transfer(cpu, instruction, address, 4 - (address & 3), 0);
}

/** An exception in the middle leaves the earlier words done, as on the chip; the handler restarts the instruction. */
function loadMultiple(cpu: Cpu, instruction: Instruction): void {
  let address = addressOf(cpu, instruction);
  for (let rest = instruction.registerList; rest !== 0; rest &= rest - 1, address = (address + 4) | 0) {
    const register = lowestBit(rest);
    cpu.registers[register] = cpu.load(address, 4, instruction.rs, register);
  }
}

function storeMultiple(cpu: Cpu, instruction: Instruction): void {
  let address = addressOf(cpu, instruction);
  for (let rest = instruction.registerList; rest !== 0; rest &= rest - 1, address = (address + 4) | 0) {
    const register = lowestBit(rest);
    cpu.store(address, 4, cpu.registers[register], instruction.rs, register);
  }
}

function storeConditional(cpu: Cpu, instruction: Instruction): void {
  const address = addressOf(cpu, instruction);
  const { isLinked } = cpu.cp0;
  if (address & 3) throw new CpuException(ExceptionCode.addressStore, address);
  if (isLinked.value) store(cpu, instruction, 4);
  else cpu.cp0.translate(address, "store");
  cpu.registers[instruction.rd] = isLinked.value ? 1 : 0;
  isLinked.value = false;
}

function changeBit(cpu: Cpu, instruction: Instruction, on: boolean): void {
  const byte = load(cpu, instruction, 1);
  const mask = bit(instruction.extra);
  cpu.store(addressOf(cpu, instruction), 1, on ? byte | mask : byte & ~mask, instruction.rs, Gpr.zero);
}

export const LOADS_AND_STORES = defineInstructions(TABLE, {
  nop: () => {},
  lb: (cpu, instruction) => (cpu.registers[instruction.rd] = signExtend(load(cpu, instruction, 1), 8)),
  lh: (cpu, instruction) => (cpu.registers[instruction.rd] = signExtend(load(cpu, instruction, 2), 16)),
  lw: (cpu, instruction) => (cpu.registers[instruction.rd] = load(cpu, instruction, 4)),
  lbu: (cpu, instruction) => (cpu.registers[instruction.rd] = load(cpu, instruction, 1)),
  lhu: (cpu, instruction) => (cpu.registers[instruction.rd] = load(cpu, instruction, 2)),
  sb: (cpu, instruction) => store(cpu, instruction, 1),
  sh: (cpu, instruction) => store(cpu, instruction, 2),
  sw: (cpu, instruction) => store(cpu, instruction, 4),
  lwl: (cpu, instruction) => leftPart(cpu, instruction, loadPart),
  lwr: (cpu, instruction) => rightPart(cpu, instruction, loadPart),
  swl: (cpu, instruction) => leftPart(cpu, instruction, storePart),
  swr: (cpu, instruction) => rightPart(cpu, instruction, storePart),
  lwx: (cpu, instruction) => (cpu.registers[instruction.rd] = loadIndexed(cpu, instruction, 4)),
  lhx: (cpu, instruction) => (cpu.registers[instruction.rd] = signExtend(loadIndexed(cpu, instruction, 2), 16)),
  lbux: (cpu, instruction) => (cpu.registers[instruction.rd] = loadIndexed(cpu, instruction, 1)),
  lwxs: (cpu, { rd, rs, rt }) =>
    (cpu.registers[rd] = cpu.load((cpu.registers[rs] + (cpu.registers[rt] << 2)) | 0, 4, rs, rd)),
  lwp: loadMultiple,
  lwm: loadMultiple,
  swp: storeMultiple,
  swm: storeMultiple,
  ll: (cpu, instruction) => {
    const address = addressOf(cpu, instruction);
    cpu.registers[instruction.rd] = load(cpu, instruction, 4);
    cpu.cp0.link(address);
  },
  sc: storeConditional,
  aset: (cpu, instruction) => changeBit(cpu, instruction, true),
  aclr: (cpu, instruction) => changeBit(cpu, instruction, false),
  synci: (cpu, instruction) => {
    const address = addressOf(cpu, instruction);
    cpu.cp0.translate(address, "load");
    cpu.signals.cacheOperation.emit(HIT_WRITEBACK_INVALIDATE_DATA, address);
  },
});
