// The levels on the analog inputs AN0 to AN49, which the ADC and the comparators share.

import type { Chip } from "../chip.js";
import type { AdcEvent } from "../inputs/events.js";
import { Signal } from "../signal.js";

const ANALOG_INPUT_COUNT = 50;
/** The result registers of both families hold 12 bits. */
export const MAX_CODE = 4095;
/** The inputs inside the chip: the band gap, and the temperature sensor at 25 °C (section 37, D305 and TS10). */
export const IVREF = { channel: 43, volts: 1.2 };
const IVTEMP = { channel: 44, volts: 0.875 };
/** A level is kept in fractions of a code, so that codes are exact and voltages nearly so. */
const STEPS_PER_CODE = 256;
const FULL_SCALE = (MAX_CODE + 1) * STEPS_PER_CODE;

export function isInternal(channel: number): boolean {
  return channel === IVREF.channel || channel === IVTEMP.channel;
}

/** Levels belong to the board: they hold until an event changes them, through every reset. */
export class AnalogInputs {
  readonly changed = new Signal<[channel: number]>();

  private readonly levels: Int32Array;

  constructor(private readonly chip: Chip) {
    this.levels = chip.state.wordArray(ANALOG_INPUT_COUNT, "board");
    for (const { channel, volts } of [IVREF, IVTEMP]) this.levels[channel] = this.stepsOf("volts", volts);
    chip.inputs.each<AdcEvent>("adc", (event) => this.apply(event));
  }

  volts(channel: number): number {
    return (this.levels[channel] / FULL_SCALE) * this.chip.board.referenceVolts;
  }

  /** What an unsigned, single-ended conversion gives. */
  code(channel: number): number {
    return Math.min(Math.floor(this.levels[channel] / STEPS_PER_CODE), MAX_CODE);
  }

  private apply({ channel, scale, level }: AdcEvent): void {
    if (channel >= ANALOG_INPUT_COUNT) {
      this.chip.notices.raise("input-not-taken", `this part has no analog input beyond AN${ANALOG_INPUT_COUNT - 1}`);
      return;
    }
    const steps = this.stepsOf(scale, level);
    if (steps === this.levels[channel]) return;
    this.levels[channel] = steps;
    this.changed.emit(channel);
  }

  /** The pin's diodes hold it between the rails. */
  private stepsOf(scale: AdcEvent["scale"], level: number): number {
    const steps = scale === "code" ? level * STEPS_PER_CODE : (level / this.chip.board.referenceVolts) * FULL_SCALE;
    return Math.max(0, Math.min(Math.round(steps), FULL_SCALE));
  }
}
