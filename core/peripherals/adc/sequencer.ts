// Turns triggers into conversions, for the converters of both families.

import { bit, lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { AdcSource } from "../../inputs/sources.js";
import type { Module } from "../../memory/registers.js";
import { CHANNEL_COUNT, ChannelSet, NO_CHANNEL } from "./channel-set.js";
import { Circuit } from "./circuit.js";
import { type AdcContext, type AdcDesign, circuitOf, SHARED_CIRCUIT, type Start } from "./design.js";
import { FrontEnd } from "./front-end.js";
import { Results } from "./results.js";
import { type AdcNeighbours, TriggerLines } from "./trigger-lines.js";
import { Trigger, Triggers } from "./triggers.js";

export class Sequencer {
  readonly results: Results;

  private readonly triggers: Triggers;
  private readonly lines: TriggerLines;
  private readonly frontEnd: FrontEnd;
  private readonly circuits: Circuit[];
  /** What is left of the scan that is under way. */
  private readonly scanning: ChannelSet;
  /** The channels of which one more conversion would change nothing. While all are, the converter rests. */
  private readonly settled: ChannelSet;

  constructor(
    chip: Chip,
    module: Module,
    private readonly design: AdcDesign,
    neighbours: AdcNeighbours,
  ) {
    const context: AdcContext = { chip, module, design, stir: () => this.stir() };
    this.results = new Results(context);
    this.triggers = new Triggers(context);
    this.lines = new TriggerLines(chip, neighbours, (trigger) => this.fire(trigger));
    this.frontEnd = new FrontEnd(context, neighbours.analogInputs);
    const onResult = (channel: number): boolean => this.takeResult(channel);
    const onDone = (): void => this.update();
    this.circuits = Array.from(
      { length: SHARED_CIRCUIT + 1 },
      (_, index) => new Circuit(context, index, onResult, onDone),
    );
    this.scanning = ChannelSet.inCells(chip.state);
    this.settled = ChannelSet.inCells(chip.state);
    neighbours.analogInputs.changed.listen(context.stir);
    chip.cpu.cp0.waitingChanged.listen(() => {
      if (design.isLevelTriggerOn) this.update();
    });
  }

  get isBusy(): boolean {
    return this.busyCircuits !== 0;
  }

  sources(): AdcSource[] {
    return this.frontEnd.sources(
      (channel) => this.design.isReady(circuitOf(channel)) && this.triggers.reaches(channel),
    );
  }

  /** Follows a write to a control register. */
  configure(): void {
    this.triggers.configure();
    this.stir();
  }

  stir(): void {
    this.settled.clear();
    this.update();
  }

  fire(trigger: number): void {
    if (!this.triggers.uses(trigger) || this.design.isPaused) return;
    for (let rest = this.triggers.channelsOf(trigger); rest !== 0; rest &= rest - 1) this.convert(lowestBit(rest));
    if (trigger === this.design.scanSource) this.scan("idle");
  }

  /** A channel whose circuit is not ready is left out. Tells whether it is converted. */
  convert(channel: number, start: Start = "idle"): boolean {
    if (channel >= CHANNEL_COUNT) return false;
    this.settled.turn(channel, true);
    const circuit = circuitOf(channel);
    if (!this.design.isReady(circuit)) return false;
    this.frontEnd.noteTrigger(channel);
    this.circuits[circuit].request(channel, start);
    return true;
  }

  /** Ends all conversions and clears all flags. */
  stop(): void {
    for (const circuit of this.circuits) circuit.stop();
    this.scanning.clear();
    this.results.clear();
  }

  private get busyCircuits(): number {
    let busy = 0;
    for (let index = 0; index < this.circuits.length; index++) if (this.circuits[index].isBusy) busy |= bit(index);
    return busy;
  }

  private scan(start: Start): void {
    const { scanned } = this.triggers;
    if (!this.scanning.isEmpty) return;
    for (let channel = scanned.from(0); channel !== NO_CHANNEL; channel = scanned.from(channel + 1)) {
      this.scanning.turn(channel, this.convert(channel, start));
    }
  }

  private takeResult(channel: number): boolean {
    const { results, scanning } = this;
    const value = this.frontEnd.measure(channel);
    const isNew = results.deliver(channel, value);
    const repeats = results.isOversampling(channel);
    const leavesScan = !repeats && scanning.has(channel);
    if (leavesScan) scanning.turn(channel, false);
    const isNoted = this.design.noteResult?.(channel, value, leavesScan && scanning.isEmpty);
    if (isNew || isNoted) this.settled.turn(channel, false);
    return repeats;
  }

  private update(): void {
    const { design, triggers } = this;
    if (design.isLevelTriggerOn && triggers.uses(Trigger.softwareLevel) && !design.isPaused) this.followLevelTrigger();
    this.results.update();
    this.lines.listenTo(this.isBusy || !triggers.automatic.isWithin(this.settled) ? triggers.used : 0);
  }

  private followLevelTrigger(): void {
    const { triggers, settled, busyCircuits } = this;
    for (let rest = triggers.channelsOf(Trigger.softwareLevel); rest !== 0; rest &= rest - 1) {
      const channel = lowestBit(rest);
      if (!settled.has(channel) && (busyCircuits & bit(circuitOf(channel))) === 0) this.convert(channel, "repeat");
    }
    if (this.design.scanSource === Trigger.softwareLevel && !triggers.scanned.isWithin(settled)) this.scan("repeat");
  }
}
