// The Parallel Master Port (data sheet, section 23).

import { bit, bits } from "../bits.js";
import { ExternalRam } from "../board-devices/external-ram.js";
import type { Chip, Peripheral } from "../chip.js";
import type { Timer } from "../clock/timer.js";
import type { Module, Register } from "../memory/registers.js";
import type { ResetCause } from "../signals.js";

const VECTOR = 128;

// PMCON
const RDSTART = bit(23);
const DUALBUF = bit(17);
const ON = bit(15);
const ADRMUX = bits(12, 11);
const CSF = bits(7, 6);
// PMMODE
const BUSY = bit(15);
const IRQM = bits(14, 13);
const INCM = bits(12, 11);
const MODE16 = bit(10);
const MASTER_MODE = bit(9);
const WAITB = bits(7, 6);
const WAITM = bits(5, 2);
const WAITE = bits(1, 0);

const INTERRUPT_AFTER_CYCLE = 1;
/** By INCM. */
const ADDRESS_STEPS = [0, 1, -1, 0];
/** By CSF: the bits of an address register that are not chip selects. */
const ADDRESS_BITS = [bits(15, 0), bits(14, 0), bits(13, 0), bits(13, 0)];
/** By ADRMUX: the phases in which the data pins carry the address. */
const ADDRESS_PHASES = [0, 1, 2, 1];

export class ParallelPort implements Peripheral {
  private readonly con: Register;
  private readonly mode: Register;
  private readonly ram: ExternalRam;
  private readonly timer: Timer;
  private readonly dualRead: { readonly address: Register; readonly data: Register } | undefined;

  constructor(private readonly chip: Chip) {
    const isEf = chip.part.family === "EF";
    const module = chip.registers.module("PMP", 0xbf82e000);
    this.con = module.register("PMCON", 0x00, {
      writable: 0xbffb | (isEf ? RDSTART | DUALBUF : 0),
      onWrite: () => this.controlWritten(),
    });
    this.mode = module.register("PMMODE", 0x10, { writable: bits(14, 0) });
    const address = module.register("PMADDR", 0x20, { writable: bits(15, 0) });
    const writeAddress = isEf ? module.register("PMWADDR", 0x70, { writable: bits(23, 0) }) : address;
    const output: Register = module.register("PMDOUT", 0x30, {
      writable: -1,
      onWrite: () => this.isMaster(true) && this.write(writeAddress, output.value),
    });
    const input: Register = module.register("PMDIN", 0x40, {
      writable: -1,
      onRead: () => (this.isMaster(false) ? this.read(address, input) : input.value),
      onWrite: () => this.isMaster(false) && this.write(address, input.value),
    });
    module.register("PMAEN", 0x50, { writable: bits(isEf ? 23 : 15, 0) });
    module.register("PMSTAT", 0x60, { reset: 0x008f });
    this.dualRead = isEf ? this.addDualRead(module) : undefined;
    this.ram = new ExternalRam(chip, "PMP");
    this.timer = chip.clocks.timer(() => this.endCycle());
  }

  afterReset(cause: ResetCause): void {
    this.ram.afterReset(cause);
  }

  private addDualRead(module: Module): { address: Register; data: Register } {
    const address = module.register("PMRADDR", 0x80, { writable: bits(15, 0) });
    const data: Register = module.register("PMRDIN", 0x90, {
      writable: -1,
      onRead: () => (this.isMaster(true) ? this.read(address, data) : data.value),
    });
    return { address, data };
  }

  private isMaster(withDualBuffers: boolean): boolean {
    return this.con.has(ON) && this.mode.has(MASTER_MODE) && this.con.has(DUALBUF) === withDualBuffers;
  }

  private controlWritten(): void {
    const { con, mode, dualRead } = this;
    if (con.has(RDSTART) && dualRead && this.isMaster(true)) this.read(dualRead.address, dualRead.data);
    con.turn(RDSTART, false);
    if (!con.has(ON)) {
      this.timer.cancel();
      mode.turn(BUSY, false);
    } else if (!mode.has(MASTER_MODE)) this.chip.notices.raise("unmodelled", "the slave modes of PMP are not modelled");
  }

  /** Gives what the read before has latched, and latches the next value. */
  private read(address: Register, latch: Register): number {
    const latched = latch.value;
    const size = this.mode.has(MODE16) ? 2 : 1;
    latch.value = this.ram.read(size * this.beginCycle(address, 0), size);
    return latched;
  }

  private write(address: Register, value: number): void {
    const size = this.mode.has(MODE16) ? 2 : 1;
    this.ram.write(size * this.beginCycle(address, 1), size, value);
  }

  /** Returns the address of the cycle, and moves the register on. */
  private beginCycle(address: Register, leastHoldCycles: number): number {
    const { con, mode } = this;
    const hasWaits = mode.has(WAITM);
    const setup = hasWaits ? mode.field(WAITB) + 1 : 1;
    const hold = leastHoldCycles + (hasWaits ? mode.field(WAITE) : 0);
    const cycles = setup * (1 + ADDRESS_PHASES[con.field(ADRMUX)]) + mode.field(WAITM) + 1 + hold;
    this.timer.afterCycles(this.chip.clocks.pbclk2, cycles);
    mode.turn(BUSY, true);

    const mask = ADDRESS_BITS[con.field(CSF)];
    const target = address.field(mask);
    address.setField(mask, target + ADDRESS_STEPS[mode.field(INCM)]);
    return target;
  }

  private endCycle(): void {
    this.mode.turn(BUSY, false);
    if (this.mode.field(IRQM) === INTERRUPT_AFTER_CYCLE) this.chip.interrupts.pulse(VECTOR);
  }
}
