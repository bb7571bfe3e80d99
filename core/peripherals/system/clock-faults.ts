// Oscillators that stop, and start again.

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { ChipFault } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Word } from "../../memory/cells.js";
import { Osccon, type Oscillators, Source } from "./oscillators.js";
import type { ReferenceClock } from "./reference-clock.js";

const FAILURES = [
  { kind: "clock-fail", source: Source.POSC, name: "the primary oscillator" },
  { kind: "pll-fail", source: Source.SPLL, name: "the PLL" },
  { kind: "sosc-fail", source: Source.SOSC, name: "the secondary oscillator" },
] as const;
type Failure = (typeof FAILURES)[number];

/** A failure lasts until `clock-restore`, through every reset. It fires once the chip needs what has failed. */
export class ClockFaults {
  private readonly wires: readonly Wire<ChipFault>[];
  /** For each failure that nothing has noticed yet, its event's place on its wire plus one. */
  private readonly unmet: readonly Word[];

  constructor(
    private readonly chip: Chip,
    private readonly oscillators: Oscillators,
    private readonly references: readonly ReferenceClock[],
  ) {
    this.unmet = FAILURES.map(() => chip.state.word(0, "board"));
    this.wires = FAILURES.map((failure, place) =>
      chip.inputs.each<ChipFault>(failure.kind, (fault) => this.fail(fault, place)),
    );
    chip.inputs.each<ChipFault>("clock-restore", (fault) => this.restore(fault));
    oscillators.updating.listen(() => this.reportNoticed());
  }

  private fail(fault: ChipFault, place: number): void {
    const whyNot = this.whyCannotFail(FAILURES[place]);
    if (whyNot) {
      this.chip.signals.faultOutcome.emit(fault, whyNot);
      return;
    }
    this.unmet[place].value = this.wires[place].past.length;
    this.oscillators.failed.turn(bit(FAILURES[place].source), true);
    this.oscillators.update();
  }

  private whyCannotFail({ source, name }: Failure): string | undefined {
    if (this.oscillators.failed.has(bit(source))) return `${name} has already failed`;
    const isTurnedOff = source === Source.POSC && this.oscillators.hertzOf(source) === 0;
    return isTurnedOff ? "the chip uses no crystal: DEVCFG1.POSCMOD turns the primary oscillator off" : undefined;
  }

  private restore(fault: ChipFault): void {
    const { failed } = this.oscillators;
    this.chip.signals.faultOutcome.emit(fault, failed.value === 0 ? "no clock had failed" : undefined);
    failed.value = 0;
    for (const unmet of this.unmet) unmet.value = 0;
    this.oscillators.update();
  }

  private reportNoticed(): void {
    if (this.oscillators.failed.value === 0) return;
    this.unmet.forEach((unmet, place) => {
      if (unmet.value === 0 || !this.isNeeded(FAILURES[place].source)) return;
      const fault = this.wires[place].past.at(unmet.value - 1);
      unmet.value = 0;
      if (fault) this.chip.signals.faultOutcome.emit(fault, undefined);
    });
  }

  private isNeeded(source: number): boolean {
    const { oscillators } = this;
    if (source === Source.SOSC && oscillators.osccon.has(Osccon.SOSCEN)) return true;
    return oscillators.isSelected(source) || this.references.some((reference) => reference.uses(source));
  }
}
