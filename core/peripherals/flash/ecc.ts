// Errors in flash, and what ECC makes of them when they are read (data sheet, sections 4.1.2 and 9).

import type { Chip, Peripheral } from "../../chip.js";
import { hex } from "../../hex.js";
import type { MemoryFault } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import { toPhysical } from "../../memory/address-map.js";
import { Damage } from "../../memory/flash.js";
import { readConfiguration } from "../system/configuration-words.js";
import type { Prefetch } from "../system/prefetch.js";
import type { SystemControl } from "../system/system-control.js";
import { causeOfDamage, QUAD_SIZE, uncorrectableDamage } from "./flash-array.js";

/** An injected error stays until its page is erased, and counts as fired once something reads it. */
export class Ecc implements Peripheral {
  private readonly wires: readonly Wire<MemoryFault>[];

  constructor(
    private readonly chip: Chip,
    private readonly control: SystemControl,
    private readonly prefetch: Prefetch,
  ) {
    this.wires = ["ecc-single", "ecc-double"].map((name) =>
      chip.inputs.each<MemoryFault>(name, (fault) => this.inject(fault)),
    );
    chip.flash.checkDamagedRead = (index) => this.check(index);
  }

  afterReset(): void {
    for (const index of readConfiguration(this.chip).indicesRead) this.meet(index);
  }

  private inject(fault: MemoryFault): void {
    const { flash, signals } = this.chip;
    const index = this.indexOf(fault);
    const whyNot = this.whyUnprotected(fault, index);
    if (whyNot) {
      signals.faultOutcome.emit(fault, whyNot);
      return;
    }
    const before = flash.damageAt(index);
    const isFirstDouble = fault.kind === "ecc-double" && !(before & Damage.doubleBit);
    flash.setDamage(
      index,
      before | Damage.unmet | (isFirstDouble ? uncorrectableDamage(fault.kind) : Damage.singleBit),
    );
  }

  private whyUnprotected(fault: MemoryFault, index: number): string | undefined {
    if (index < 0) return `${hex(fault.address)} is not in flash`;
    if (this.control.eccMode === "off") return "DEVCFG0.FECCCON turns ECC off";
    const hasCheckBits = !(this.chip.flash.damageAt(index) & Damage.unchecked);
    return hasCheckBits ? undefined : `${hex(fault.address)} was programmed word by word, so it has no check bits`;
  }

  /** False is a bus error. */
  private check(index: number): boolean {
    const damage = this.chip.flash.damageAt(index);
    if (this.control.eccMode === "off" || damage & Damage.unchecked) return true;
    this.meet(index);
    if (!(damage & Damage.doubleBit)) {
      this.prefetch.countCorrectedError();
      return true;
    }
    const cause = causeOfDamage(damage);
    if (cause) this.chip.signals.faultResponse.emit(cause, "bus-error");
    this.prefetch.flagUncorrectableError();
    return false;
  }

  private meet(index: number): void {
    const { flash, signals } = this.chip;
    const damage = flash.damageAt(index);
    if (!(damage & Damage.unmet)) return;
    flash.setDamage(index, damage & ~Damage.unmet);
    // The banks may have been swapped since a fault struck.
    const quadOf = (at: number): number => flash.inLowerBank(at) & -QUAD_SIZE;
    for (const fault of this.wires.flatMap((wire) => wire.past)) {
      const struck = this.indexOf(fault);
      if (struck >= 0 && quadOf(struck) === quadOf(index)) signals.faultOutcome.emit(fault, undefined);
    }
  }

  private indexOf(fault: MemoryFault): number {
    return this.chip.flash.indexOf(toPhysical(fault.address | 0));
  }
}
