// EF: the analog power of each converter, and its warm-up (ADCANCON).

import { bit, bits } from "../../bits.js";
import type { Timer } from "../../clock/timer.js";
import type { Register } from "../../memory/registers.js";
import type { AdcContext } from "./design.js";

/** The number of each circuit's converter: the shared one is ADC7. */
export const CONVERTER_NUMBERS = [0, 1, 2, 3, 4, 7];
const EVERY_CONVERTER = bits(4, 0) | bit(7);

// The bits of ADC0. Each other converter's are higher by its number.
const ANEN0 = bit(0);
const WKRDY0 = bit(8);
const WKIEN0 = bit(16);
const WKUPCLKCNT = bits(27, 24);
const MIN_WARM_UP_EXPONENT = 4;
const ADC0_WARM_VECTOR = 206;

export class SarPower {
  private readonly control: Register;
  private readonly warmUps: Timer[];

  constructor(
    private readonly context: AdcContext,
    private readonly converter: { readonly isOn: boolean; cyclesPerTadOf(circuit: number): number },
  ) {
    this.control = context.module.register("ADCANCON", 0x100, {
      writable: WKUPCLKCNT | (EVERY_CONVERTER * WKIEN0) | (EVERY_CONVERTER * ANEN0),
      onWrite: () => {
        this.update();
        context.stir();
      },
    });
    this.warmUps = CONVERTER_NUMBERS.map((number) =>
      context.chip.clocks.timer(() => {
        this.control.turn(WKRDY0 << number, true);
        this.update();
        context.stir();
      }),
    );
  }

  isWarm(circuit: number): boolean {
    return this.control.has(WKRDY0 << CONVERTER_NUMBERS[circuit]);
  }

  /** Follows a change of ADCANCON or of the module's ON bit. */
  update(): void {
    const { control, converter, context } = this;
    const warmUpTime = bit(Math.max(control.field(WKUPCLKCNT), MIN_WARM_UP_EXPONENT));
    CONVERTER_NUMBERS.forEach((number, circuit) => {
      const warmUp = this.warmUps[circuit];
      if (!converter.isOn || !control.has(ANEN0 << number)) {
        warmUp.cancel();
        control.turn(WKRDY0 << number, false);
      } else if (!this.isWarm(circuit) && !warmUp.isPending) {
        warmUp.afterCycles(context.design.clock, warmUpTime * converter.cyclesPerTadOf(circuit));
      }
      context.chip.interrupts.hold(ADC0_WARM_VECTOR + number, this.isWarm(circuit) && control.has(WKIEN0 << number));
    });
  }
}
