import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { toPhysical } from "../../../core/memory/address-map.js";

const KEPT_COMPARISONS = 6;
/** A long copy may stop its main loop this far before the end, and do the rest in another. */
const MAX_REMAINDER = 64;
const ELEMENT_SIZES = [1, 4];

/** Knows a loop that clears or copies a whole section: its bound is one of the linker's labels. */
export class SectionLoops {
  /** Pairs of operands. The second is NaN where the first was compared with a constant. */
  private readonly operands = new Float64Array(2 * KEPT_COMPARISONS);
  private next = 0;

  constructor(private readonly registers: Int32Array) {}

  notice({ name, flow, rs, rt }: Instruction): void {
    if (flow !== "branch" && !name.startsWith("slt")) return;
    this.operands[this.next] = this.registers[rs];
    this.operands[this.next + 1] = rt === Gpr.zero ? Number.NaN : this.registers[rt];
    this.next = (this.next + 2) % this.operands.length;
  }

  /** Whether the loop that has come to `address` goes on to a label, by an end pointer, a length or a count that runs down. */
  endsAtLabel(address: number, labels: readonly number[]): boolean {
    const starts = labels.filter((label) => label <= address);
    const bounds = [...this.operands].flatMap((value, index) => {
      const isCount = index % 2 === 0 && Number.isNaN(this.operands[index + 1]);
      const bases = isCount ? [address] : starts;
      return [toPhysical(value), ...ELEMENT_SIZES.flatMap((size) => bases.map((base) => base + size * value))];
    });
    return labels.some((label) => {
      const slack = label - address > 4 * MAX_REMAINDER ? MAX_REMAINDER : 0;
      return label > address && bounds.some((bound) => Math.abs(bound - label) <= slack);
    });
  }
}
