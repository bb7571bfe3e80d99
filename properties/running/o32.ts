// Where the o32 calling convention puts arguments and results.

import { Status } from "../../core/cpu/cp0.js";
import type { Cpu } from "../../core/cpu/cpu.js";
import { Gpr } from "../../core/cpu/instruction.js";
import type { CType, Signature } from "../../core/image/c-types.js";
import { decode, encode, integerType } from "../../harness/view/c-values.js";
import type { Memory } from "../../harness/view/memory.js";

const WORD_SIZE = 4;
const STACK_ALIGNMENT = 8;
/** The first arguments travel in `a0` to `a3`, yet the caller makes room for them. */
const BYTES_IN_REGISTERS = 16;
const FLOAT_ARGUMENT_REGISTERS = [12, 14];
const FLOAT_RESULT_REGISTER = 0;
const ADDRESS = integerType(WORD_SIZE, false);

interface Slot {
  readonly type: CType;
  readonly offset: number;
  readonly floatRegister: number | undefined;
}

/** The arguments and the result of one call. A struct result goes to an address that comes before the arguments. */
export class CallFrame {
  readonly returnsStruct: boolean;
  private readonly slots: Slot[] = [];
  private readonly size: number;

  /** The signature lists the variadic arguments too. */
  constructor(
    private readonly cpu: Cpu,
    private readonly memory: Memory,
    private readonly signature: Signature,
  ) {
    this.returnsStruct = "members" in signature.returns;
    let offset = this.returnsStruct ? WORD_SIZE : 0;
    let onlyFloats = !this.returnsStruct && !signature.isVariadic;
    for (const [index, { type }] of signature.parameters.entries()) {
      onlyFloats &&= type.kind === "float";
      offset = roundedUp(offset, alignmentOf(type));
      this.slots.push({ type, offset, floatRegister: onlyFloats ? FLOAT_ARGUMENT_REGISTERS[index] : undefined });
      offset += roundedUp(type.size, WORD_SIZE);
    }
    this.size = roundedUp(Math.max(offset, BYTES_IN_REGISTERS), STACK_ALIGNMENT);
  }

  /** The arguments as they lie in memory. Nothing in the chip has changed if one does not fit. */
  pack(values: readonly unknown[], resultAddress: number): Uint8Array {
    const block = new Uint8Array(this.size);
    if (this.returnsStruct) encode(ADDRESS, resultAddress, block);
    for (const [index, { type, offset }] of this.slots.entries()) {
      encodeExtended(type, values[index], block.subarray(offset));
    }
    return block;
  }

  push(block: Uint8Array): void {
    const { registers } = this.cpu;
    registers[Gpr.sp] = (registers[Gpr.sp] - block.length) & -STACK_ALIGNMENT;
    registers.set(new Int32Array(block.buffer, 0, BYTES_IN_REGISTERS / WORD_SIZE), Gpr.a0);
    this.memory.write(registers[Gpr.sp] + BYTES_IN_REGISTERS, block.subarray(BYTES_IN_REGISTERS));
    for (const { type, offset, floatRegister } of this.slots) {
      if (floatRegister !== undefined) this.setFloat(floatRegister, type, block.subarray(offset));
    }
  }

  /** At the function's entry. */
  arguments(): unknown[] {
    const block = new Uint8Array(this.size);
    block.set(this.bytesOfRegisters(Gpr.a0, BYTES_IN_REGISTERS));
    const onStack = this.memory.read(this.cpu.registers[Gpr.sp] + BYTES_IN_REGISTERS, this.size - BYTES_IN_REGISTERS);
    block.set(onStack, BYTES_IN_REGISTERS);
    return this.slots.map(({ type, offset, floatRegister }) =>
      decode(type, this.float(floatRegister) ?? block.subarray(offset)),
    );
  }

  /** At the function's return. */
  result(resultAddress: number): unknown {
    const { returns } = this.signature;
    if (this.returnsStruct) return decode(returns, this.memory.read(resultAddress, returns.size));
    const inFpu = this.float(returns.kind === "float" ? FLOAT_RESULT_REGISTER : undefined);
    return decode(returns, inFpu ?? this.bytesOfRegisters(Gpr.v0, 2 * WORD_SIZE));
  }

  /** At the function's entry, in its place. */
  setResult(value: unknown): void {
    const { returns } = this.signature;
    const { registers } = this.cpu;
    const bytes = new Uint8Array(roundedUp(Math.max(returns.size, 1), WORD_SIZE));
    encodeExtended(returns, value, bytes);
    if (this.returnsStruct) {
      this.memory.write(registers[Gpr.a0], bytes.subarray(0, returns.size));
      registers[Gpr.v0] = registers[Gpr.a0];
    } else if (returns.kind !== "void") registers.set(new Int32Array(bytes.buffer), Gpr.v0);
    if (returns.kind === "float") this.setFloat(FLOAT_RESULT_REGISTER, returns, bytes);
  }

  private bytesOfRegisters(first: number, size: number): Uint8Array {
    return new Uint8Array(this.cpu.registers.slice(first, first + size / WORD_SIZE).buffer);
  }

  private float(register: number | undefined): Uint8Array | undefined {
    if (register === undefined || !usesFpu(this.cpu)) return undefined;
    return new Uint8Array(Int32Array.of(this.cpu.fpu.low(register), this.cpu.fpu.high(register)).buffer);
  }

  private setFloat(register: number, type: CType, bytes: Uint8Array): void {
    if (!usesFpu(this.cpu)) return;
    const [low, high] = new Int32Array(bytes.slice(0, type.size).buffer);
    this.cpu.fpu.setLow(register, low);
    if (type.size > WORD_SIZE) this.cpu.fpu.setHigh(register, high);
  }
}

/** Start-up code enables the FPU exactly where the firmware was compiled to use it. */
export function usesFpu(cpu: Cpu): boolean {
  return cpu.cp0.status.has(Status.CU1);
}

export function roundedUp(size: number, alignment: number): number {
  return Math.ceil(size / alignment) * alignment;
}

/** A signed value narrower than a word is extended to one. `bytes` starts out as zeros. */
function encodeExtended(type: CType, value: unknown, bytes: Uint8Array): void {
  encode(type, value, bytes);
  const isNegative = type.kind !== "float" && "signed" in type && type.signed && bytes[type.size - 1] >= 0x80;
  if (isNegative) bytes.fill(0xff, type.size, WORD_SIZE);
}

function alignmentOf(type: CType): number {
  if (type.kind === "array") return alignmentOf(type.element);
  if ("members" in type) return Math.max(WORD_SIZE, ...type.members.map((member) => alignmentOf(member.type)));
  return type.size > WORD_SIZE ? STACK_ALIGNMENT : WORD_SIZE;
}
