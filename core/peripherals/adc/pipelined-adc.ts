// The pipelined converter of the EC family (data sheet, section 28).

import { bit, bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { AdcSource } from "../../inputs/sources.js";
import type { Register } from "../../memory/registers.js";
import {
  type AdcDesign,
  type AdcLayout,
  circuitOf,
  createAdcModule,
  divisorOf,
  RESULT_WIDTH,
  SHARED_CIRCUIT,
  type Start,
} from "./design.js";
import { EC_FILTER_BITS } from "./oversampling-filter.js";
import { Sequencer } from "./sequencer.js";
import type { AdcNeighbours } from "./trigger-lines.js";
import { Trigger } from "./triggers.js";

/** AD1CON1, Register 28-1. */
const FRACT = bit(11);
const ADSIDL = bit(13);
const ADCEN = bit(15);
const EIE = bits(18, 16);
const STRGSRC = bits(26, 22);
const FILTRDLY = bits(31, 27);

/** AD1CON2, Register 28-2. */
const ADCDIV = bits(6, 0);
const ADCSEL = bits(9, 8);
const LOWPWR = bit(13);
const BOOST = bit(14);
const SAMC = bits(23, 16);
const ADCRDY = bit(31);

/** AD1CON3, Register 28-3. */
const ADINSEL = bits(5, 0);
const VREFSEL = bits(12, 10);
const RQCNVRT = bit(29);
const GSWTRG = bit(30);
const CAL = bit(31);

/** AD1IMOD, Register 28-4: the fields of circuit 0. Each further circuit's are two bits higher. */
const SH0MOD = bits(1, 0);
const SH0ALT = bits(17, 16);

// In units of TAD (Table 37-39).
const CONVERSION_TIME = 10;
const CALIBRATION_TIME = 160;
const CALIBRATION_REGISTERS = 5;

const LAYOUT: AdcLayout = {
  prefix: "AD1",
  offsets: { GIRQEN: 0x10, CSS: 0x18, DSTAT: 0x20, CMPEN: 0x28, FLTR: 0x58, TRG: 0x70, CMPCON: 0x90, DATA: 0xb8 },
  writableFilterBits: EC_FILTER_BITS,
  gatesInterrupts: false,
};

export class PipelinedAdc implements Peripheral, AdcDesign {
  readonly layout = LAYOUT;
  readonly isLevelTriggerOn = false;

  private readonly con1: Register;
  private readonly con2: Register;
  private readonly con3: Register;
  private readonly inputModes: Register;
  private readonly calibration: Timer;
  private readonly clocks: readonly Clock[];
  private readonly sequencer: Sequencer;

  constructor(
    private readonly chip: Chip,
    neighbours: AdcNeighbours,
  ) {
    const module = createAdcModule(chip);
    const { sysclk, refclk3, frc } = chip.clocks;
    this.clocks = [sysclk, sysclk, refclk3, frc];
    this.sequencer = new Sequencer(chip, module, this, neighbours);
    const onWrite = (): void => this.sequencer.stir();
    this.con1 = module.register("AD1CON1", 0x00, {
      writable: FILTRDLY | STRGSRC | EIE | ADCEN | ADSIDL | FRACT,
      onWrite: (previous) => this.writeCon1(previous),
    });
    this.con2 = module.register("AD1CON2", 0x04, { writable: SAMC | BOOST | LOWPWR | ADCSEL | ADCDIV, onWrite });
    this.con3 = module.register("AD1CON3", 0x08, {
      writable: VREFSEL | ADINSEL,
      onWrite: (previous, written) => this.writeCon3(written & ~previous),
    });
    this.inputModes = module.register("AD1IMOD", 0x0c, { writable: bits(25, 16) | bits(11, 0), onWrite });
    for (let index = 0; index < CALIBRATION_REGISTERS; index++) {
      module.register(`AD1CAL${index + 1}`, 0x200 + 4 * index, { writable: -1 });
    }
    this.calibration = chip.clocks.timer(() => this.endCalibration(true));
  }

  get clock(): Clock {
    return this.clocks[this.con2.field(ADCSEL)];
  }

  get isFractional(): boolean {
    return this.con1.has(FRACT);
  }

  get scanSource(): number {
    return this.con1.field(STRGSRC);
  }

  get isPaused(): boolean {
    return this.con2.has(LOWPWR) || (this.con1.has(ADSIDL) && this.chip.cpu.cp0.waiting.value);
  }

  sources(): AdcSource[] {
    return this.sequencer.sources();
  }

  isReady(): boolean {
    return this.con2.has(ADCRDY);
  }

  /** The pipeline converts one sample while the next is being taken, so only the first waits for its whole length. */
  cyclesOf(circuit: number, start: Start): number {
    if (start === "repeat") return (this.con1.field(FILTRDLY) + 2) * this.cyclesPerTad;
    const sampling = circuit === SHARED_CIRCUIT ? this.con2.field(SAMC) + 1 : 0;
    return (sampling + (start === "idle" ? CONVERSION_TIME : 1)) * this.cyclesPerTad;
  }

  resolutionOf(): number {
    return RESULT_WIDTH;
  }

  modeOf(channel: number): number {
    return this.inputModes.field(SH0MOD << (2 * circuitOf(channel)));
  }

  usesAlternateInput(circuit: number): boolean {
    return this.inputModes.has(SH0ALT << (2 * circuit));
  }

  private get cyclesPerTad(): number {
    return divisorOf(this.con2.field(ADCDIV));
  }

  private writeCon1(previous: number): void {
    if ((previous ^ this.con1.value) & ADCEN) {
      if (this.con1.has(ADCEN)) this.calibrate();
      else {
        this.sequencer.stop();
        this.endCalibration(false);
      }
    }
    this.sequencer.configure();
  }

  private writeCon3(commands: number): void {
    if (commands & CAL && this.con1.has(ADCEN)) this.calibrate();
    if (commands & GSWTRG) this.sequencer.fire(Trigger.software);
    if (commands & RQCNVRT && !this.isPaused) this.sequencer.convert(this.con3.field(ADINSEL));
  }

  private calibrate(): void {
    this.con3.turn(CAL, true);
    this.con2.turn(ADCRDY, false);
    this.calibration.afterCycles(this.clock, CALIBRATION_TIME * this.cyclesPerTad);
  }

  private endCalibration(isComplete: boolean): void {
    this.calibration.cancel();
    this.con3.turn(CAL, false);
    this.con2.turn(ADCRDY, isComplete);
    this.sequencer.stir();
  }
}
