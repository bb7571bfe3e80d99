import { bit } from "../bits.js";
import type { DeviceCell, DeviceContext, DeviceMemory, I2cDevice, SpiDevice } from "./device.js";
import type { SensorSettings } from "./settings.js";

const REGISTER_COUNT = 256;
/** On SPI, the first byte is the register's number with this bit set for a read. */
const SPI_READ = bit(7);

const Phase = { pointer: 0, writing: 1, reading: 2 } as const;

/** A file of registers. The first byte of a transfer points at one, and each access moves on to the next. */
export class Sensor implements SpiDevice, I2cDevice {
  private readonly registers: DeviceMemory;
  private readonly pointer: DeviceCell;
  private readonly phase: DeviceCell;

  constructor(
    private readonly context: DeviceContext,
    private readonly settings: SensorSettings,
  ) {
    this.registers = context.memory(REGISTER_COUNT);
    this.pointer = context.cell();
    this.phase = context.cell(Phase.pointer);
  }

  powerOn(): void {
    for (let index = 0; index < REGISTER_COUNT; index++)
      this.registers.set(index, this.settings.registers?.[index] ?? 0);
  }

  select(): void {
    this.phase.value = Phase.pointer;
  }

  exchange(byte: number): number {
    if (this.phase.value === Phase.reading) return this.read();
    if (this.phase.value === Phase.writing) this.write(byte);
    else this.point(byte & ~SPI_READ, byte & SPI_READ ? Phase.reading : Phase.writing);
    return 0;
  }

  start(): boolean {
    this.select();
    return true;
  }

  write(byte: number): boolean {
    if (this.phase.value === Phase.pointer) this.point(byte, Phase.writing);
    else {
      const index = this.advance();
      if (!this.settings.readOnly?.includes(index)) this.registers.set(index, byte);
    }
    return true;
  }

  read(): number {
    const index = this.advance();
    const reply = this.settings.fuzzed?.includes(index) ? this.context.nextReply() : undefined;
    return reply ?? this.registers.get(index);
  }

  private point(index: number, phase: number): void {
    this.pointer.value = index;
    this.phase.value = phase;
  }

  private advance(): number {
    const index = this.pointer.value;
    this.pointer.value = (index + 1) % REGISTER_COUNT;
    return index;
  }
}
