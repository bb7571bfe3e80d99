import { lowestBit } from "../../core/bits.js";
import { Gpr, type Instruction } from "../../core/cpu/instruction.js";

/** What `register` held at the start plus `offset`, or the word that was in memory there. */
export interface Value {
  readonly register: number;
  readonly offset: number;
  readonly isLoaded: boolean;
}

const REGISTER_COUNT = 32;
/** `at` to `t7`, `t8`, `t9` and `ra`. */
const CALLER_SAVED = 0x8300_fffe | 0;

export function plus(value: Value | undefined, offset: number): Value | undefined {
  if (offset === 0) return value;
  return value && !value.isLoaded ? { ...value, offset: (value.offset + offset) | 0 } : undefined;
}

export function constantOf(value: Value | undefined): number | undefined {
  return value?.register === Gpr.zero && !value.isLoaded ? value.offset : undefined;
}

export function isInitial(value: Value | undefined, register: number): boolean {
  return value?.register === register && value.offset === 0 && !value.isLoaded;
}

const initial = (register: number): Value => ({ register, offset: 0, isLoaded: false });
const isSame = (a: Value, b: Value): boolean => a.register === b.register && a.offset === b.offset;

/** Registers and stored words in terms of their values at some start. It follows only what frames are built with. */
export class SymbolicState {
  constructor(
    /** Undefined where unknown. */
    readonly registers: (Value | undefined)[] = Array.from({ length: REGISTER_COUNT }, (_, each) => initial(each)),
    private stores: readonly { readonly address: Value; readonly value: Value | undefined }[] = [],
  ) {}

  copy(): SymbolicState {
    return new SymbolicState([...this.registers], this.stores);
  }

  /** Where the value that a register had at the start has been stored. */
  slotOf(register: number): Value | undefined {
    return this.stores.find(({ value }) => isInitial(value, register))?.address;
  }

  execute(instruction: Instruction): void {
    const { name, rd, rs, rt, immediate, registerList } = instruction;
    const address = plus(this.registers[rs], immediate);
    if (name === "sw") this.store(address, rt);
    else if (registerList !== 0) this.transferList(name, registerList, address);
    else if (rd !== Gpr.zero) this.registers[rd] = name === "lw" ? this.load(address) : this.compute(instruction);
  }

  passCall(): void {
    for (let rest = CALLER_SAVED; rest !== 0; rest &= rest - 1) this.registers[lowestBit(rest)] = undefined;
  }

  private compute({ name, rs, rt, immediate }: Instruction): Value | undefined {
    const [left, right] = [this.registers[rs], this.registers[rt]];
    const [leftConstant, rightConstant] = [constantOf(left), constantOf(right)];
    if (name === "addiu" || name === "lui") return plus(left, immediate);
    if (name === "ori" && leftConstant !== undefined) return plus(initial(Gpr.zero), leftConstant | immediate);
    if (name === "subu" && rightConstant !== undefined) return plus(left, -rightConstant);
    if (name !== "addu" && !(name === "or" && (rs === Gpr.zero || rt === Gpr.zero))) return undefined;
    if (rightConstant !== undefined) return plus(left, rightConstant);
    return leftConstant === undefined ? undefined : plus(right, leftConstant);
  }

  private transferList(name: string, list: number, start: Value | undefined): void {
    for (let rest = list, address = start; rest !== 0; rest &= rest - 1, address = plus(address, 4)) {
      if (name.startsWith("sw")) this.store(address, lowestBit(rest));
      else this.registers[lowestBit(rest)] = name.startsWith("lw") ? this.load(address) : undefined;
    }
  }

  private store(address: Value | undefined, source: number): void {
    if (!address || address.isLoaded || (address.register !== Gpr.sp && address.register !== Gpr.fp)) return;
    const others = this.stores.filter((each) => !isSame(each.address, address));
    this.stores = [...others, { address, value: this.registers[source] }];
  }

  private load(address: Value | undefined): Value | undefined {
    if (!address || address.isLoaded) return undefined;
    const stored = this.stores.find((each) => isSame(each.address, address));
    return stored ? stored.value : { ...address, isLoaded: true };
  }
}
