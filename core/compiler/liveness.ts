import { Gpr } from "../cpu/instruction.js";
import type { Site } from "../execution/site.js";
import { type RegisterSet, setOf } from "./locals.js";
import type { Block, Exit } from "./region.js";
import type { Translation } from "./translation.js";

/** Which registers must be in locals where. Elsewhere a register is only in the machine state. */
export class Liveness {
  private readonly atStart = new Map<Block, RegisterSet>();

  constructor(
    blocks: readonly Block[],
    private readonly translationOf: (site: Site) => Translation | undefined,
  ) {
    const backwards = blocks.toReversed();
    for (let isStable = false; !isStable; ) {
      isStable = true;
      for (const block of backwards) {
        const live = this.compute(block);
        if (live !== this.into(block)) isStable = false;
        this.atStart.set(block, live);
      }
    }
  }

  into(block: Block | undefined): RegisterSet {
    return (block && this.atStart.get(block)) ?? 0;
  }

  /** Before `site`, given what is live after it. */
  before(site: Site, after: RegisterSet): RegisterSet {
    const { flow, rd, rs, rt, immediate } = site.instruction;
    if (flow !== "next") {
      return (after & ~setOf(rd)) | setOf(rs, rt, flow === "indirect" && immediate !== 0 ? Gpr.sp : Gpr.zero);
    }
    const translation = this.translationOf(site);
    // The interpreter works on the machine state, and all locals are reloaded behind it.
    return translation ? (after & ~translation.writes) | translation.reads : 0;
  }

  /** After the block's body, before its jump or branch. */
  afterBody({ transfer, slot, exits }: Block): RegisterSet {
    const beyond = exits.reduce((live: RegisterSet, exit: Exit) => live | this.into(exit.block), 0);
    if (!transfer) return beyond;
    const skippingSlot = !slot || transfer.instruction.slot === "likely" ? beyond : 0;
    return this.before(transfer, skippingSlot | (slot ? this.before(slot, beyond) : 0));
  }

  private compute(block: Block): RegisterSet {
    return block.body.reduceRight((live, site) => this.before(site, live), this.afterBody(block));
  }
}
