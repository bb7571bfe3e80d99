import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { type AddressRange, withoutIsaBit } from "../../../core/image/addresses.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import type { Watch } from "../detector.js";

const KEPT_COMPARISONS = 3;
const ELEMENT_SIZES = [1, 4];
/** In bytes: a label this close may be where an overrun ends by chance. */
const NEAR = 256;
/** How far from its label a loop may seem to stop: by its last turn, or by what a long copy leaves to a second loop. */
const Slack = { near: 8, far: 64 } as const;
/** A pointer may have taken a few steps before its origin is settled. */
const FIRST_STEPS = 8;

/** Knows a loop that clears or copies a whole section: it is bound for one of the linker's labels. */
export class SectionLoops {
  /** How far apart the operands were, which for a loop's own comparison is how far it still has to go. */
  private readonly distances = new Float64Array(KEPT_COMPARISONS);
  private next = 0;
  private jumpTarget: number | undefined;
  /** The range that the latest call was given, if it is one like `memset`. An unrolled one stores before it compares. */
  private given = { from: 0, to: 0 };

  private readonly registers: Int32Array;

  constructor(private readonly watch: Watch) {
    this.registers = watch.machine.chip.cpu.registers;
  }

  notice({ name, flow, rs, rt, target }: Instruction, pc: number): void {
    if (pc === this.jumpTarget) this.noticeCall(pc);
    if (flow === "jump" || flow === "indirect") this.jumpTarget = flow === "jump" ? target : this.registers[rs];
    if (flow !== "branch" && !name.startsWith("slt")) return;
    this.distances[this.next] = Math.abs(this.registers[rs] - this.registers[rt]);
    this.next = (this.next + 1) % KEPT_COMPARISONS;
  }

  /** Of the running loop, whose pointer began at `origin` and has come to `address`, behind the object. */
  isSectionLoop(object: AddressRange, origin: number, address: number, labels: readonly number[]): boolean {
    const { from, to } = this.given;
    if (from <= origin && address < to && labels.includes(from) && labels.includes(to)) return true;
    const beganAtObject = origin <= object.address + FIRST_STEPS && !labels.includes(object.address);
    const bounds = [...this.distances].flatMap((distance) => ELEMENT_SIZES.map((size) => address + size * distance));
    return labels.some((label) => {
      const isNear = label - address <= NEAR;
      if (label <= address || (isNear && beganAtObject)) return false;
      return bounds.some((bound) => Math.abs(bound - label) <= (isNear ? Slack.near : Slack.far));
    });
  }

  private noticeCall(pc: number): void {
    const { target, places } = this.watch;
    if (target.image.program.functionAt(pc)?.address !== withoutIsaBit(pc)) return;
    const from = toPhysical(this.registers[Gpr.a0]);
    this.given = { from, to: places.isInLibraryRoutine(pc) ? from + this.registers[Gpr.a2] : from };
  }
}
