import type { Chip } from "../../../core/chip.js";
import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { isUnmapped, toPhysical } from "../../../core/memory/address-map.js";
import { isCall } from "../../stack/walk-code.js";

/** Where a pointer has come from. */
export interface Lineage {
  /** The physical address that it had before it began to move. */
  readonly origin: number;
  /** Copies of one pointer share this, but not two pointers that happen to begin at one address. */
  readonly birth: symbol;
  /**
   * How many more additions of a constant only form its address, as in `lui`, `addiu`, and an offset from a section
   * anchor. Zero once it is known to point into one object.
   */
  readonly formingSteps: number;
  /** The largest constant that has been added to it since. */
  readonly largestStep: number;
}

/** The distance between two pointers leads from one object to another, so a sum with it has no lineage. */
type Tag = Lineage | "distance" | undefined;

interface Tagged {
  value: number;
  tag: Tag;
}

const FORMING_STEPS = 2;
const ARGUMENTS = [Gpr.a0, Gpr.a1, Gpr.a2, Gpr.a3];
/** They align a pointer or move it between segments. */
const MASKS = new Set(["and", "or", "ori", "ins"]);

/** Follows pointers through registers and memory, from any moment on. A tag holds only for the value that it was given to. */
export class Provenance {
  /** The instruction that is running. */
  instruction: Instruction | undefined;
  /** How many calls have been made. */
  calls = 0;

  private readonly registers: Int32Array;
  private readonly inRegisters: Tagged[] = Array.from({ length: 32 }, () => ({ value: 0, tag: undefined }));
  private readonly inMemory = new Map<number, Tagged>();
  /** What the running instruction's result gets, once its value is there. */
  private result: Tag;
  private callTarget: number | undefined;

  constructor(private readonly chip: Chip) {
    this.registers = chip.cpu.registers;
  }

  /** Returns the functions that stop it. */
  listen(): (() => void)[] {
    const { signals } = this.chip;
    return [
      signals.instruction.listen((instruction, pc) => this.begin(instruction, pc)),
      signals.interrupt.listen(() => this.finish()),
      signals.exception.listen(() => (this.instruction = undefined)),
      signals.load.listen((address, _size, value) => this.load(address, value)),
      signals.store.listen((address, _size, value) => this.store(address, value)),
    ];
  }

  lineageOf(register: number): Lineage | undefined {
    const tag = this.tagOf(register);
    return tag === "distance" ? undefined : tag;
  }

  /** The register holds a pointer to a new object, whatever it was computed from. */
  renew(register: number): void {
    this.finish();
    this.give(register, this.born(this.registers[register], 0));
  }

  private begin(instruction: Instruction, pc: number): void {
    this.finish();
    if (pc === this.callTarget) {
      this.callTarget = undefined;
      this.calls++;
      for (const register of ARGUMENTS) this.give(register, settled(this.tagOf(register)));
    }
    const { flow, rs, target } = instruction;
    if (isCall(instruction)) this.callTarget = flow === "indirect" ? this.registers[rs] : target;
    this.instruction = instruction;
    this.result = instruction.rd === Gpr.zero ? undefined : this.resultOf(instruction);
  }

  private finish(): void {
    if (this.instruction && this.instruction.rd !== Gpr.zero) this.give(this.instruction.rd, this.result);
    this.instruction = undefined;
  }

  private resultOf({ name, rd, rs, rt, immediate }: Instruction): Tag {
    if (name === "lui") return this.born(immediate, FORMING_STEPS + 1);
    if (name === "addiu") return stepped(this.tagOf(rs), immediate);
    if (name === "movz" || name === "movn")
      return this.tagOf((this.registers[rt] === 0) === (name === "movz") ? rs : rd);
    if (name === "movep" || ((name === "addu" || name === "or") && rt === Gpr.zero)) return this.tagOf(rs);
    if (name !== "addu" && name !== "subu" && !MASKS.has(name)) return undefined;
    const [left, right] = [this.tagOf(name === "ins" ? rd : rs), this.tagOf(rt)];
    if (name === "subu") return right ? distanceOf(left, right) : settled(left);
    return left && right ? undefined : settled(left ?? right);
  }

  /** What is on the stack may be a register that was saved while its address was being formed. */
  private load(address: number, value: number): void {
    if (this.instruction?.name !== "lw") return;
    const stored = this.inMemory.get(toPhysical(address));
    const tag = stored?.value === value ? stored.tag : undefined;
    this.result = tag ?? this.born(value, this.instruction.rs === Gpr.sp ? FORMING_STEPS : 0);
  }

  private store(address: number, value: number): void {
    const { instruction } = this;
    const tag = instruction?.name === "sw" ? this.tagOf(instruction.rt) : undefined;
    if (!tag) this.inMemory.delete(toPhysical(address) & ~3);
    else this.inMemory.set(toPhysical(address), { value, tag: instruction?.rs === Gpr.sp ? tag : settled(tag) });
  }

  private tagOf(register: number): Tag {
    const value = this.registers[register];
    const known = this.inRegisters[register];
    if (known.value !== value || !known.tag) this.give(register, this.born(value, FORMING_STEPS));
    return known.tag;
  }

  private give(register: number, tag: Tag): void {
    this.inRegisters[register].value = this.registers[register];
    this.inRegisters[register].tag = tag;
  }

  /** `lui` rounds up, so the upper half of an address may lie just behind RAM. */
  private born(value: number, formingSteps: number): Lineage | undefined {
    const origin = toPhysical(value);
    return isUnmapped(value) && origin <= this.chip.part.ramSize
      ? { origin, birth: Symbol(), formingSteps, largestStep: 0 }
      : undefined;
  }
}

/** Within one object, it is a mere index. */
function distanceOf(left: Tag, right: Tag): Tag {
  return typeof left === "object" && typeof right === "object" && left.origin === right.origin ? undefined : "distance";
}

function settled(tag: Tag): Tag {
  return typeof tag === "object" && tag.formingSteps > 0 ? { ...tag, formingSteps: 0 } : tag;
}

function stepped(tag: Tag, step: number): Tag {
  if (typeof tag !== "object") return tag;
  if (tag.formingSteps > 0) return { ...tag, origin: tag.origin + step, formingSteps: tag.formingSteps - 1 };
  return step > tag.largestStep ? { ...tag, largestStep: step } : tag;
}
