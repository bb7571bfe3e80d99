// The lines by which other modules trigger the ADC (Register 28-15).

import { bit, bits, field } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Word } from "../../memory/cells.js";
import type { AnalogInputs } from "../analog-inputs.js";
import type { Comparators } from "../comparators.js";
import type { OutputCompares } from "../timers/output-compares.js";
import { TIMER_VECTORS } from "../timers/vectors.js";
import { Trigger } from "./triggers.js";

/** The modules that the ADC is wired to. */
export interface AdcNeighbours {
  readonly analogInputs: AnalogInputs;
  readonly outputCompares: OutputCompares;
  readonly comparators: Comparators;
}

const INT0_VECTOR = 3;
// Each list is in the order of its triggers.
const VECTORS = [INT0_VECTOR, TIMER_VECTORS[1], TIMER_VECTORS[3], TIMER_VECTORS[5]];
const OUTPUT_COMPARES = [1, 3, 5];
const OUTPUT_COMPARE_TRIGGERS = bits(Trigger.outputCompare5, Trigger.outputCompare1);

export class TriggerLines {
  private readonly wanted: Word;
  private readonly watches: ((vector: number | undefined) => void)[];
  private readonly outputCompares: OutputCompares;

  constructor(
    { state, interrupts }: Chip,
    { outputCompares, comparators }: AdcNeighbours,
    fire: (trigger: number) => void,
  ) {
    this.wanted = state.word();
    this.watches = VECTORS.map(() => interrupts.createWatch());
    this.outputCompares = outputCompares;
    interrupts.raised.listen((vector) => {
      const line = VECTORS.indexOf(vector);
      if (line >= 0) fire(Trigger.int0 + line);
    });
    outputCompares.rose.listen((unit) => fire(Trigger.outputCompare1 + OUTPUT_COMPARES.indexOf(unit)));
    comparators.rose.listen((unit) => fire(Trigger.comparator1 + unit - 1));
  }

  /** Keeps the modules behind these triggers ticking, a bit for each. The others tick only for their own sake. */
  listenTo(triggers: number): void {
    if (triggers === this.wanted.value) return;
    this.wanted.value = triggers;
    for (let line = 0; line < VECTORS.length; line++) {
      this.watches[line](triggers & bit(Trigger.int0 + line) ? VECTORS[line] : undefined);
    }
    const lines = field(triggers, OUTPUT_COMPARE_TRIGGERS);
    this.outputCompares.watch(OUTPUT_COMPARES.filter((_unit, line) => lines & bit(line)));
  }
}
