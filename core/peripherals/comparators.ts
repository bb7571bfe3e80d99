// The two analog comparators (data sheet, section 31) and their voltage reference (section 32).

import { bit, bits } from "../bits.js";
import type { Chip, Peripheral } from "../chip.js";
import type { AdcSource } from "../inputs/sources.js";
import type { Register } from "../memory/registers.js";
import { Signal } from "../signal.js";
import { type AnalogInputs, IVREF, MAX_CODE } from "./analog-inputs.js";
import type { Ports } from "./ports/ports.js";

/** CMxCON, Register 31-1. */
const ON = bit(15);
const COE = bit(14);
const CPOL = bit(13);
const COUT = bit(8);
const EVPOL_FALLING = bit(7);
const EVPOL_RISING = bit(6);
const CREF = bit(4);
const CCH = bits(1, 0);
/** CMSTAT, Register 31-2. */
const SIDL = bit(13);
/** CVRCON, Register 32-1. */
const CVROE = bit(6);
const CVRR = bit(5);
const CVRSS = bit(4);
const CVR = bits(3, 0);

/** The analog inputs that share the pins CxINA, and CxINB to CxIND. */
const WIRING = [
  { unit: 1, vector: 130, positive: 45, negatives: [4, 13, 14, IVREF.channel] },
  { unit: 2, vector: 131, positive: 3, negatives: [2, 11, 12, IVREF.channel] },
] as const;

type Comparator = (typeof WIRING)[number] & { readonly control: Register };

export class Comparators implements Peripheral {
  /** COUT has gone high. This can trigger the ADC. */
  readonly rose = new Signal<[unit: number]>();

  private readonly comparators: readonly Comparator[];
  private readonly status: Register;
  private readonly reference: Register;

  constructor(
    private readonly chip: Chip,
    private readonly analog: AnalogInputs,
    private readonly ports: Ports,
  ) {
    const onWrite = (): void => this.update();
    const module = chip.registers.module("CMP", 0xbf84c000);
    this.comparators = WIRING.map((wiring, index) => ({
      ...wiring,
      control: module.register(`CM${wiring.unit}CON`, 0x10 * index, {
        reset: EVPOL_FALLING | EVPOL_RISING | CCH,
        writable: ON | COE | CPOL | EVPOL_FALLING | EVPOL_RISING | CREF | CCH,
        onWrite,
      }),
    }));
    this.status = module.register("CMSTAT", 0x60, { writable: SIDL });
    this.reference = chip.registers
      .module("CVR", 0xbf800e00)
      .register("CVRCON", 0x00, { writable: ON | CVROE | CVRR | CVRSS | CVR, onWrite });

    for (const signal of [analog.changed, ports.observersChanged]) {
      signal.listen(() => {
        if (this.comparators.some(({ control }) => control.has(ON))) this.update();
      });
    }
    chip.cpu.cp0.waitingChanged.listen(() => {
      if (this.status.has(SIDL)) this.update();
    });
  }

  sources(): AdcSource[] {
    return this.comparators
      .filter(({ control }) => control.has(ON))
      .flatMap(({ control, positive, negatives }) => [
        ...(control.has(CREF) ? [] : [positive]),
        negatives[control.field(CCH)],
      ])
      .filter((channel) => channel !== IVREF.channel)
      .map((channel) => ({ kind: "adc", channel, maxCode: MAX_CODE, samplePeriod: 0 }));
  }

  private get referenceVolts(): number {
    const { reference } = this;
    if (!reference.has(ON)) return 0;
    const step = reference.field(CVR);
    return this.chip.board.referenceVolts * (reference.has(CVRR) ? step / 24 : 1 / 4 + step / 32);
  }

  private update(): void {
    if (this.status.has(SIDL) && this.chip.cpu.cp0.waiting.value) return;
    for (const comparator of this.comparators) this.compare(comparator);
  }

  private compare({ control, unit, vector, positive, negatives }: Comparator): void {
    const { analog } = this;
    const isOn = control.has(ON);
    const positiveVolts = control.has(CREF) ? this.referenceVolts : analog.volts(positive);
    const isAbove = positiveVolts > analog.volts(negatives[control.field(CCH)]);
    const isHigh = isOn && isAbove !== control.has(CPOL);
    const changes = isOn && isHigh !== control.has(COUT);
    control.turn(COUT, isHigh);
    this.status.turn(bit(unit - 1), isHigh);
    this.ports.drive(`C${unit}OUT`, isOn && control.has(COE) ? isHigh : undefined);
    if (changes && control.has(isHigh ? EVPOL_RISING : EVPOL_FALLING)) this.chip.interrupts.pulse(vector);
    if (changes && isHigh) this.rose.emit(unit);
  }
}
