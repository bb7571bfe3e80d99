import type { Chip } from "../../core/chip.js";
import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import { toPhysical } from "../../core/memory/address-map.js";
import type { Arrivals } from "./arrivals.js";
import { joined, type Label, NO_LABEL } from "./labels.js";

const ACCUMULATOR = 32;
/** How instructions that do not simply compute `rd` from `rs` and `rt` pass labels on. */
const FLOWS: ReadonlyMap<string, "merge" | "multiply" | "accumulate" | "product"> = new Map([
  ...["movn", "movz", "ins"].map((name) => [name, "merge"] as const),
  ...["mult", "multu", "div", "divu", "mtlo"].map((name) => [name, "multiply"] as const),
  ...["madd", "maddu", "msub", "msubu"].map((name) => [name, "accumulate"] as const),
  ...["mflo", "mfhi"].map((name) => [name, "product"] as const),
]);
/** They leave a character as it is, or change its case, so it is still of use to know where it was loaded from. */
const COPIES = new Set(["andi", "ori", "addiu", "seb", "seh", "or", "addu"]);
/** Each loads a part of an unaligned word, which begins this far from its address. */
const PARTIAL_LOADS: ReadonlyMap<string, number> = new Map([
  ["lwl", -3],
  ["lwr", 0],
]);
const CAN_MESSAGE_SIZE = 16;

/** Follows the input through registers and RAM. It is a guide for guesses, and need not be exact. */
export class Taint {
  readonly labels = new Int32Array(ACCUMULATOR + 1);
  /** The physical address that each register was loaded from, or -1. */
  readonly origins = new Int32Array(ACCUMULATOR).fill(-1);

  private readonly ram = new Map<number, Label>();
  /** Unoptimized code passes every value through the stack. */
  private readonly spilledOrigins = new Map<number, number>();
  private current: Instruction | undefined;
  private addressLabel = NO_LABEL;
  private canWrites: { time: number; addresses: number[]; labels: Label[] } | undefined;

  constructor(
    private readonly chip: Chip,
    private readonly arrivals: Arrivals,
  ) {}

  /** Gives the functions that end it. Whoever reads labels must listen to instructions first. */
  listen(): (() => void)[] {
    const { signals } = this.chip;
    return [
      signals.instruction.listen((instruction) => this.compute(instruction)),
      signals.load.listen((address, size, value) => this.load(toPhysical(address), size, value)),
      signals.store.listen((address, size) => this.store(toPhysical(address), size)),
      signals.masterWrite.listen((master, address, size, value) => this.writeAs(master, address, size, value)),
    ];
  }

  labelAt(address: number): Label {
    return this.ram.get(address) ?? NO_LABEL;
  }

  private compute(instruction: Instruction): void {
    const { labels, origins } = this;
    const { name, rd, rs, rt, flow } = instruction;
    const label = joined(labels[rs], labels[rt]);
    const kind = FLOWS.get(name);
    this.current = instruction;
    this.addressLabel = PARTIAL_LOADS.has(name) ? NO_LABEL : label;
    if (kind === "multiply") labels[ACCUMULATOR] = label;
    else if (kind === "accumulate") labels[ACCUMULATOR] = joined(labels[ACCUMULATOR], label);
    if (rd === Gpr.zero) return;
    if (kind === "product") labels[rd] = labels[ACCUMULATOR];
    else if (kind === "merge") labels[rd] = joined(labels[rd], label);
    else labels[rd] = flow === "next" && rd !== Gpr.sp ? label : NO_LABEL;
    if (kind !== "merge")
      origins[rd] = (rs === Gpr.zero || rt === Gpr.zero) && COPIES.has(name) ? origins[rs | rt] : -1;
  }

  /** What is looked up in a table by the input comes from the input too. */
  private load(address: number, size: number, value: number): void {
    const { current, chip } = this;
    if (!current || current.rd === Gpr.zero) return;
    let label = chip.bus.isRegister(address) ? this.arrivals.fromRegister(address, value, size) : NO_LABEL;
    const partial = PARTIAL_LOADS.get(current.name);
    const start =
      partial === undefined ? address : toPhysical(chip.cpu.registers[current.rs] + current.immediate) + partial;
    if (this.ram.size > 0 && chip.bus.isRam(address)) {
      for (let byte = 0; byte < (partial === undefined ? size : 4); byte++)
        label = joined(label, this.labelAt(start + byte));
    }
    this.labels[current.rd] = label || this.addressLabel;
    this.origins[current.rd] = isLocal(current) ? (this.spilledOrigins.get(start) ?? start) : start;
  }

  /** A word that is copied keeps the labels of its bytes. */
  private store(address: number, size: number): void {
    if (!this.current || !this.chip.bus.isRam(address)) return;
    const { rt } = this.current;
    const label = this.labels[rt];
    const origin = this.origins[rt];
    if (isLocal(this.current)) this.spilledOrigins.set(address, origin);
    const isCopy = size > 1 && label !== NO_LABEL && origin >= 0 && this.chip.bus.isRam(origin);
    for (let byte = 0; byte < size; byte++) this.mark(address + byte, (isCopy && this.labelAt(origin + byte)) || label);
  }

  private writeAs(master: string, address: number, size: number, value: number): void {
    if (!master.startsWith("CAN")) {
      for (const [byte, label] of this.arrivals.fromDma(value, size).entries()) this.mark(address + byte, label);
      return;
    }
    const { time } = this.chip.scheduler;
    if (this.canWrites?.time !== time) this.canWrites = { time, addresses: [], labels: this.arrivals.fromCan(master) };
    const { addresses, labels } = this.canWrites;
    for (let byte = 0; byte < size; byte++) addresses.push(address + byte);
    // A data-only slot gets the last half of a message, and nothing tells that beforehand.
    const skipped = CAN_MESSAGE_SIZE - addresses.length;
    for (const [place, each] of addresses.entries()) this.mark(each, labels[skipped + place] ?? NO_LABEL);
  }

  private mark(address: number, label: Label): void {
    if (label !== NO_LABEL) this.ram.set(address, label);
    else if (this.ram.size > 0) this.ram.delete(address);
  }
}

function isLocal({ rs }: Instruction): boolean {
  return rs === Gpr.sp || rs === Gpr.fp;
}
