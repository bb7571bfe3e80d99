// The successive-approximation converters of the EF family (its data sheet DS60001320, section 28).

import { bit, bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { Clock } from "../../clock/clock.js";
import type { Timer } from "../../clock/timer.js";
import type { AdcSource } from "../../inputs/sources.js";
import type { Module, Register } from "../../memory/registers.js";
import { MICROSECOND } from "../../time.js";
import { CHANNEL_COUNT, ChannelSet, NO_CHANNEL } from "./channel-set.js";
import {
  type AdcContext,
  type AdcDesign,
  type AdcLayout,
  createAdcModule,
  divisorOf,
  repeatRequest,
  SHARED_CIRCUIT,
  type Start,
} from "./design.js";
import { EF_FILTER_BITS } from "./oversampling-filter.js";
import { SarFifo } from "./sar-fifo.js";
import { CONVERTER_NUMBERS, SarPower } from "./sar-power.js";
import * as Sar from "./sar-registers.js";
import { Sequencer } from "./sequencer.js";
import type { AdcNeighbours } from "./trigger-lines.js";
import { Trigger } from "./triggers.js";

const { Con1, Con2, Con3, Time, everyBitOf } = Sar;
const Vector = { endOfScan: 192, bandGap: 193, update: 194, early: 196, adc0Early: 198 } as const;
const RESOLUTIONS = [6, 8, 10, 12];
const MIN_SAMPLE_TIME = 2;
const BAND_GAP_TIME = 10 * MICROSECOND;
const CHANNELS_PER_MODE_REGISTER = 16;

const LAYOUT: AdcLayout = {
  prefix: "ADC",
  offsets: { GIRQEN: 0x20, CSS: 0x28, DSTAT: 0x30, CMPEN: 0x38, FLTR: 0x68, TRG: 0x80, CMPCON: 0xa0, DATA: 0x200 },
  writableFilterBits: EF_FILTER_BITS,
  gatesInterrupts: true,
};

export class SarAdc implements Peripheral, AdcDesign {
  readonly layout = LAYOUT;

  private readonly con1: Register;
  private readonly con2: Register;
  private readonly con3: Register;
  private readonly triggerModes: Register;
  private readonly inputModes: Register[];
  private readonly times: Register[];
  private readonly earlyEnables: ChannelSet;
  private readonly earlyReady: ChannelSet;
  private readonly clocks: readonly Clock[];
  private readonly bandGap: Timer;
  private readonly power: SarPower;
  private readonly fifo: SarFifo;
  private readonly sequencer: Sequencer;

  constructor(
    private readonly chip: Chip,
    neighbours: AdcNeighbours,
  ) {
    const module = createAdcModule(chip);
    const stir = (): void => this.sequencer.stir();
    const context: AdcContext = { chip, module, design: this, stir };
    const setting = (name: string, offset: number, writable: number): Register =>
      module.register(name, offset, { writable, onWrite: stir });

    this.clocks = [chip.clocks.pbclk3, chip.clocks.sysclk, chip.clocks.refclk3, chip.clocks.frc];
    this.sequencer = new Sequencer(chip, module, this, neighbours);
    this.power = new SarPower(context, this);
    this.fifo = new SarFifo(context);
    this.con1 = module.register("ADCCON1", 0x00, {
      writable: everyBitOf(Con1),
      onWrite: (previous) => this.writeCon1(previous),
    });
    this.con2 = module.register("ADCCON2", 0x04, {
      writable: everyBitOf(Con2),
      onRead: () => this.readCon2(),
      onWrite: stir,
    });
    this.con3 = module.register("ADCCON3", 0x08, {
      writable: everyBitOf(Con3),
      onWrite: (_previous, written) => this.writeCon3(written),
    });
    this.triggerModes = setting("ADCTRGMODE", 0x0c, Sar.TRIGGER_MODES);
    this.inputModes = [-1, -1, bits(25, 0)].map((mask, index) =>
      setting(`ADCIMCON${index + 1}`, 0x10 + 4 * index, mask),
    );
    this.times = Array.from({ length: SHARED_CIRCUIT }, (_, circuit) =>
      setting(`ADC${circuit}TIME`, 0xd4 + 4 * circuit, everyBitOf(Time)),
    );
    this.earlyEnables = ChannelSet.inRegisters(module, "ADCEIEN", 0xf0, () => this.sequencer.results.updateAll());
    this.earlyReady = ChannelSet.inRegisters(module, "ADCEISTAT", 0xf8);
    this.addOtherRegisters(module);
    this.bandGap = chip.clocks.timer(() => {
      this.con2.turn(Sar.BGVRRDY, true);
      stir();
    });
  }

  get isOn(): boolean {
    return this.con1.has(Con1.ON);
  }

  get clock(): Clock {
    return this.clocks[this.con3.field(Con3.ADCSEL)];
  }

  get isFractional(): boolean {
    return this.con1.has(Con1.FRACT);
  }

  get scanSource(): number {
    return this.con1.field(Con1.STRGSRC);
  }

  get isLevelTriggerOn(): boolean {
    return this.con3.has(Con3.GLSWTRG);
  }

  get isPaused(): boolean {
    return this.con3.has(Con3.TRGSUSP) || (this.con1.has(Con1.SIDL) && this.chip.cpu.cp0.waiting.value);
  }

  sources(): AdcSource[] {
    return this.sequencer.sources();
  }

  isReady(circuit: number): boolean {
    return this.power.isWarm(circuit) && (this.con3.field(Con3.DIGEN) & bit(CONVERTER_NUMBERS[circuit])) !== 0;
  }

  cyclesPerTadOf(circuit: number): number {
    const adcdiv = circuit === SHARED_CIRCUIT ? this.con2.field(Con2.ADCDIV) : this.times[circuit].field(Time.ADCDIV);
    return (this.con3.field(Con3.CONCLKDIV) + 1) * divisorOf(adcdiv);
  }

  /** A dedicated converter samples whenever it is idle, so that a trigger starts the conversion itself. */
  cyclesOf(circuit: number, start: Start): number {
    const isShared = circuit === SHARED_CIRCUIT;
    const samc = isShared ? this.con2.field(Con2.SAMC) : this.times[circuit].field(Time.SAMC);
    const sampling = isShared || start !== "idle" ? samc + MIN_SAMPLE_TIME : 0;
    return (sampling + this.resolutionOf(circuit) + 1) * this.cyclesPerTadOf(circuit);
  }

  resolutionOf(circuit: number): number {
    const isShared = circuit === SHARED_CIRCUIT;
    return RESOLUTIONS[isShared ? this.con1.field(Con1.SELRES) : this.times[circuit].field(Time.SELRES)];
  }

  modeOf(channel: number): number {
    const register = this.inputModes[Math.floor(channel / CHANNELS_PER_MODE_REGISTER)];
    return register.field(bits(1, 0) << (2 * (channel % CHANNELS_PER_MODE_REGISTER)));
  }

  usesAlternateInput(circuit: number): boolean {
    return this.triggerModes.has(Sar.SH0ALT << (2 * circuit));
  }

  interruptsEarly(channel: number): boolean {
    return this.earlyEnables.has(channel);
  }

  noteResult(channel: number, value: number, endsScan: boolean): boolean {
    const isNewEnd = endsScan && (!this.con2.has(Sar.EOSRDY) || repeatRequest(this.chip, Vector.endOfScan));
    if (isNewEnd) this.con2.turn(Sar.EOSRDY, true);
    return this.fifo.put(channel, value) || isNewEnd;
  }

  updateStatus(): boolean {
    const { con2, con3 } = this;
    const { interrupts } = this.chip;
    con3.turn(Sar.UPDRDY, con3.has(Con3.TRGSUSP) && !this.sequencer.isBusy);
    const isScanOver = con2.has(Sar.EOSRDY) && con2.has(Con2.EOSIEN);
    const isBandGapReady = con2.has(Sar.BGVRRDY) && con2.has(Con2.BGVRIEN);
    const isUpdateReady = con3.has(Sar.UPDRDY) && con3.has(Con3.UPDIEN);
    interrupts.hold(Vector.endOfScan, isScanOver);
    interrupts.hold(Vector.bandGap, isBandGapReady);
    interrupts.hold(Vector.update, isUpdateReady);
    this.updateEarlyInterrupts();
    return isScanOver || isBandGapReady || isUpdateReady || this.fifo.requestsInterrupt;
  }

  /** They come with the result, not before it. */
  private updateEarlyInterrupts(): void {
    const { earlyReady, earlyEnables } = this;
    const { interrupts } = this.chip;
    const { ready } = this.sequencer.results;
    if (earlyEnables.isEmpty && earlyReady.isEmpty) return;
    earlyReady.assign(ready.low.value & earlyEnables.low.value, ready.high.value & earlyEnables.high.value);
    interrupts.hold(Vector.early, !earlyReady.isEmpty);
    for (let circuit = 0; circuit <= SHARED_CIRCUIT; circuit++) {
      const isReady = circuit === SHARED_CIRCUIT ? earlyReady.from(circuit) !== NO_CHANNEL : earlyReady.has(circuit);
      interrupts.hold(Vector.adc0Early + CONVERTER_NUMBERS[circuit], isReady);
    }
  }

  private addOtherRegisters(module: Module): void {
    const base: Register = module.register("ADCBASE", 0xc0, {
      writable: bits(15, 0),
      onRead: () => (base.value + (this.firstInterruptingChannel << this.con1.field(Con1.IRQVS))) & bits(15, 0),
    });
    module.register("ADCTRGSNS", 0xd0, { writable: bits(11, 0) });
    for (const number of CONVERTER_NUMBERS) module.register(`ADC${number}CFG`, 0x180 + 4 * number, { writable: -1 });
    module.register("ADCSYSCFG0", 0x1c0);
    module.register("ADCSYSCFG1", 0x1c4);
  }

  private get firstInterruptingChannel(): number {
    const { ready, interruptEnables } = this.sequencer.results;
    for (let channel = 0; channel < CHANNEL_COUNT; channel++) {
      if (ready.has(channel) && interruptEnables.has(channel)) return channel;
    }
    return 0;
  }

  private writeCon1(previous: number): void {
    const { con1, chip } = this;
    if (con1.has(Con1.TRBEN)) chip.notices.raise("unmodelled", "the ADC's turbo mode (ADCCON1.TRBEN)");
    if (con1.has(Con1.CVDEN)) chip.notices.raise("unmodelled", "the ADC's capacitive voltage divider (ADCCON1.CVDEN)");
    if ((previous ^ con1.value) & Con1.ON) {
      this.power.update();
      if (this.isOn) this.bandGap.after(BAND_GAP_TIME);
      else this.turnOff();
    }
    this.sequencer.configure();
  }

  private turnOff(): void {
    this.bandGap.cancel();
    this.con2.turn(Sar.BGVRRDY | Sar.EOSRDY, false);
    this.fifo.clear();
    this.sequencer.stop();
  }

  private readCon2(): number {
    const { value } = this.con2;
    this.con2.turn(Sar.EOSRDY, false);
    if (value & Sar.EOSRDY) this.sequencer.stir();
    return value;
  }

  private writeCon3(written: number): void {
    const { sequencer } = this;
    if (written & Sar.GSWTRG) sequencer.fire(Trigger.software);
    if (written & Sar.RQCNVRT && !this.isPaused) sequencer.convert(this.con3.field(Con3.ADINSEL));
    sequencer.stir();
  }
}
