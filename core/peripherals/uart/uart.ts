// UART1 to UART6 (data sheet, section 22).

import { bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { InputSource } from "../../inputs/sources.js";
import { Receiver } from "./receiver.js";
import { Mode, Status, type UartRegisters } from "./registers.js";
import { Sender } from "./sender.js";
import { Transmitter } from "./transmitter.js";

/** The receive and transmit vectors follow each UART's fault vector. */
const FAULT_VECTORS = [112, 145, 157, 170, 179, 188];
const READ_ONLY_STATUS = Status.UTXBF | Status.TRMT | Status.RIDLE | Status.PERR | Status.FERR | Status.URXDA;

export function createUarts(chip: Chip): Peripheral[] {
  return FAULT_VECTORS.map((vector, index) => new Uart(chip, index + 1, vector));
}

class Uart implements Peripheral {
  private readonly registers: UartRegisters;
  private readonly receiver: Receiver;
  private readonly transmitter: Transmitter;
  private readonly sender: Sender;

  constructor(chip: Chip, unit: number, faultVector: number) {
    const module = chip.registers.module(`UART${unit}`, 0xbf822000 + 0x200 * (unit - 1));
    this.registers = {
      mode: module.register(`U${unit}MODE`, 0x00, {
        writable: Object.values(Mode).reduce((all, mask) => all | mask),
        onWrite: (previous) => this.modeWritten(previous),
      }),
      status: module.register(`U${unit}STA`, 0x10, {
        reset: Status.TRMT | Status.RIDLE,
        writable: bits(24, 0) & ~READ_ONLY_STATUS,
        clearOnly: Status.OERR,
        onWrite: (previous) => this.statusWritten(previous),
      }),
      baudRate: module.register(`U${unit}BRG`, 0x40, { writable: bits(15, 0), onWrite: () => this.reconfigure() }),
    };
    module.register(`U${unit}TXREG`, 0x20, {
      hasClrSetInv: false,
      onWrite: (_previous, written, lanes) => {
        if (lanes & 1) this.transmitter.write(written);
      },
    });
    module.register(`U${unit}RXREG`, 0x30, { hasClrSetInv: false, onRead: () => this.read() });

    this.receiver = new Receiver(chip, unit, this.registers, { fault: faultVector, receive: faultVector + 1 });
    this.transmitter = new Transmitter(chip, unit, this.registers, faultVector + 2, this.receiver);
    this.sender = new Sender(chip, unit, this.registers, this.receiver);

    const { mode } = this.registers;
    chip.clocks.pbclk2.changed.listen(() => {
      if (mode.has(Mode.ON)) this.reconfigure();
    });
    chip.cpu.cp0.waitingChanged.listen(() => {
      if (mode.has(Mode.SIDL)) this.reconfigure();
    });
  }

  /** RTS holds nobody back any more. */
  afterReset(): void {
    this.sender.proceed();
  }

  sources(): InputSource[] {
    const takesInput = this.receiver.isEnabled && !this.registers.mode.has(Mode.LPBACK);
    return takesInput ? [this.receiver.source(this.sender.bitTime)] : [];
  }

  private read(): number {
    const character = this.receiver.read();
    this.sender.proceed();
    return character;
  }

  private modeWritten(previous: number): void {
    if (previous & ~this.registers.mode.value & Mode.ON) this.transmitter.abort();
    this.reconfigure();
  }

  private statusWritten(previous: number): void {
    const cleared = previous & ~this.registers.status.value;
    if (cleared & Status.OERR) this.receiver.flush();
    if (cleared & Status.UTXEN) this.transmitter.abort();
    this.reconfigure();
  }

  private reconfigure(): void {
    this.receiver.reconfigure();
    this.transmitter.update();
    this.sender.proceed();
  }
}
