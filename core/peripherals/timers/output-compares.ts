import { bit, lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Flag, Word } from "../../memory/cells.js";
import { Signal } from "../../signal.js";
import { NEVER } from "../../time.js";
import type { Ports } from "../ports/ports.js";
import type { SystemControl } from "../system/system-control.js";
import type { Counter } from "./counter.js";
import { OutputCompare, type OutputCompareHost } from "./output-compare.js";
import { type Counters, chooseCounter } from "./timer-choice.js";
import { UNITS } from "./vectors.js";

/** OC1 to OC9 together. Timers and signals reach only those that are on. */
export class OutputCompares {
  /** The output of a module that is named in `watch` has gone high. */
  readonly rose = new Signal<[unit: number]>();

  private readonly modules: readonly OutputCompare[];
  /** Masks with a bit for each module's number. */
  private readonly running: Word;
  private readonly watched: Word;
  /** CFGCON.OCACLK, as the modules have taken it over. */
  private readonly usesAlternateTimers: Flag;

  constructor(
    chip: Chip,
    private readonly system: SystemControl,
    ports: Ports,
    private readonly counters: Counters,
  ) {
    this.running = chip.state.word();
    this.watched = chip.state.word();
    this.usesAlternateTimers = chip.state.flag();
    const host: OutputCompareHost = {
      counterOf: (unit, isTimerY) => chooseCounter(counters, unit, this.usesAlternateTimers.value, isTimerY),
      switched: (unit, isOn) => this.running.turn(bit(unit), isOn),
      triggersAdc: (unit) => this.watched.has(bit(unit)),
      rose: (unit) => {
        if (this.watched.has(bit(unit))) this.rose.emit(unit);
      },
    };
    this.modules = UNITS.map((unit) => new OutputCompare(chip, ports, host, unit));
    for (const counter of Object.values(counters)) this.follow(counter);

    ports.observersChanged.listen(() => this.refresh());
    system.changed.listen(() => this.chooseTimers());
    chip.clocks.pbclk3.changed.listen(() => this.each((module) => module.retimed()));
    chip.interrupts.requestsNeeded.listen((vector) => {
      if (this.running.value !== 0) this.each((module) => module.vector === vector && module.counter.refresh());
    });
  }

  /** For the ADC: the numbers of the modules whose rising edges it wants just now. */
  watch(units: readonly number[]): void {
    const mask = units.reduce((all, unit) => all | bit(unit), 0);
    if (mask === this.watched.value) return;
    this.watched.value = mask;
    this.refresh();
  }

  private follow(counter: Counter): void {
    const eachOnCounter = (act: (module: OutputCompare) => void): void =>
      this.each((module) => module.counter === counter && act(module));
    counter.follow({
      advance: (from, ticks, isOnTime) => {
        if (this.running.value !== 0) eachOnCounter((module) => module.advance(from, ticks, isOnTime));
      },
      retimed: () => eachOnCounter((module) => module.retimed()),
      ticksToNextEvent: () => {
        let ticks = NEVER;
        if (this.running.value === 0) return ticks;
        eachOnCounter((module) => {
          ticks = Math.min(ticks, module.ticksToNextEvent());
        });
        return ticks;
      },
    });
  }

  private chooseTimers(): void {
    const isAlternate = this.system.outputCompareUsesAlternateTimers;
    if (isAlternate === this.usesAlternateTimers.value) return;
    for (const counter of Object.values(this.counters)) counter.settle();
    this.usesAlternateTimers.value = isAlternate;
    this.refresh();
  }

  private refresh(): void {
    this.each((module) => module.refresh());
  }

  private each(act: (module: OutputCompare) => void): void {
    for (let rest = this.running.value; rest !== 0; rest &= rest - 1) act(this.modules[lowestBit(rest) - 1]);
  }
}
