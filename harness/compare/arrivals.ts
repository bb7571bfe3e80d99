import type { Chip } from "../../core/chip.js";
import { type InputEvent, wireOf } from "../../core/inputs/events.js";
import type { Picoseconds } from "../../core/time.js";
import { isMessage } from "../../corpus/payload.js";
import { joined, type Label, NO_LABEL, Offset, type Units } from "./labels.js";

/** The bytes of one wire, and how far the firmware has read them. */
interface Stream {
  readonly bytes: number[];
  readonly labels: Label[];
  next: number;
}

const RECEIVE_REGISTER = /^(U)(\d)RXREG$|^(SPI)(\d)BUF$|^(I2C)(\d)RCV$/;
const ADC_RESULT = /^AD[1C]DATA(\d+)$/;
const ADC_FILTER = /^AD[1C]FLTR\d$/;
const WIRES: Readonly<Record<string, readonly string[]>> = { U: ["uart"], SPI: ["spi"], I2C: ["i2c", "i2c-transfer"] };
/** An overrun loses bytes, so a byte that is read may lie some way further on. */
const LOOKAHEAD = 64;
const CAN_DATA_OFFSET = 8;

/** Tells which unit of the input a value is, at the moment when it enters the CPU or RAM. */
export class Arrivals {
  /** The label of the byte that was taken last. */
  newest: Label = NO_LABEL;

  private readonly streams = new Map<string, Stream>();
  private readonly readers = new Map<number, ((value: number, size: number) => Label[]) | undefined>();

  constructor(
    private readonly chip: Chip,
    private readonly events: readonly InputEvent[],
    private readonly origin: Picoseconds,
    private readonly units: Units,
  ) {
    events.forEach((event, index) => {
      if (!isMessage(event) || event.kind === "can") return;
      const stream = this.streams.get(wireOf(event)) ?? { bytes: [], labels: [], next: 0 };
      this.streams.set(wireOf(event), stream);
      event.bytes.forEach((byte, offset) => {
        stream.bytes.push(byte);
        stream.labels.push(units.labelOf(index, offset));
      });
    });
  }

  /** Of a value that the CPU has read from a register. */
  fromRegister(address: number, value: number, size: number): Label {
    if (!this.readers.has(address)) this.readers.set(address, this.readerOf(this.chip.registers.nameAt(address) ?? ""));
    return this.readers.get(address)?.(value, size).reduce(joined, NO_LABEL) ?? NO_LABEL;
  }

  /** For each byte that DMA writes. It does not say where it has read, so only the value can tell. */
  fromDma(value: number, size: number): Label[] {
    const label = size === 1 ? this.take([...this.streams.keys()], value) : this.levelLabel(undefined, value & 0xffff);
    return new Array<Label>(size).fill(label);
  }

  /** For each byte of the message that a CAN module is about to store. */
  fromCan(master: string): Label[] {
    const wire = master.toLowerCase();
    const waiting = new Set(this.chip.inputs.remaining());
    const arriving = this.events.findIndex((event) => wireOf(event) === wire && waiting.has(event));
    const frame = this.events.at(arriving);
    if (arriving < 0 || frame?.kind !== "can") return [];
    const labels = new Array<Label>(CAN_DATA_OFFSET).fill(this.units.labelOf(arriving, Offset.canId));
    // The identifier shares its words with the time stamp and the length code.
    labels.splice(2, 3, NO_LABEL, NO_LABEL, this.units.labelOf(arriving, Offset.amount));
    const data = Array.from(frame.bytes, (_byte, offset) => this.units.labelOf(arriving, offset));
    this.newest = data.at(-1) ?? labels[0];
    return [...labels, ...data];
  }

  private readerOf(name: string): ((value: number, size: number) => Label[]) | undefined {
    const [module, unit] = RECEIVE_REGISTER.exec(name)?.slice(1).filter(Boolean) ?? [];
    if (module) {
      const wires = WIRES[module].map((kind) => `${kind}${unit}`);
      return (value) => [this.take(wires, value & 0xff)];
    }
    const channel = ADC_RESULT.exec(name)?.[1];
    if (channel) return (value) => [this.levelLabel(Number(channel), value)];
    if (ADC_FILTER.test(name)) return (value) => [this.levelLabel((value >> 16) & 0x3f, value & 0xffff)];
    return name === "ADCFIFO" ? (value) => [this.levelLabel(undefined, value & 0xffff)] : undefined;
  }

  private take(wires: readonly string[], byte: number): Label {
    for (const wire of wires) {
      const stream = this.streams.get(wire);
      const found = stream?.bytes.indexOf(byte, stream.next) ?? -1;
      if (!stream || found < 0 || found > stream.next + LOOKAHEAD) continue;
      stream.next = found + 1;
      this.newest = stream.labels[found];
      return this.newest;
    }
    return NO_LABEL;
  }

  /** The latest level that has this code, else the latest of the channel. */
  private levelLabel(channel: number | undefined, code: number): Label {
    const now = this.chip.scheduler.time - this.origin;
    const isPast = (event: InputEvent): boolean =>
      event.kind === "adc" && event.at <= now && (channel === undefined || event.channel === channel);
    const exact = this.events.findLastIndex((event) => isPast(event) && "level" in event && event.level === code);
    const index = exact >= 0 || channel === undefined ? exact : this.events.findLastIndex(isPast);
    return index < 0 ? NO_LABEL : this.units.labelOf(index, Offset.amount);
  }
}
