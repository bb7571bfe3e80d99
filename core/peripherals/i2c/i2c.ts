// Inter-Integrated Circuit (data sheet, section 21).

import { bits } from "../../bits.js";
import { I2cBus } from "../../board-devices/i2c-bus.js";
import { Replies } from "../../board-devices/replies.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { InputSource } from "../../inputs/sources.js";
import type { ResetCause } from "../../signals.js";
import { Master } from "./master.js";
import { Con, type I2cInstance, type I2cRegisters, Stat } from "./registers.js";
import { Slave } from "./slave.js";

export const I2C_INSTANCES: readonly I2cInstance[] = [115, 148, 160, 173, 182].map((vector, index) => ({
  unit: index + 1,
  base: 0xbf820000 + 0x200 * index,
  collisionVector: vector,
  slaveVector: vector + 1,
  masterVector: vector + 2,
}));

const CLEARABLE_STATUS = Stat.BCL | Stat.IWCOL | Stat.I2COV | Stat.P | Stat.S;

export class I2c implements Peripheral {
  private readonly registers: I2cRegisters;
  private readonly replies: Replies;
  private readonly bus: I2cBus;
  private readonly master: Master;
  private readonly slave: Slave;

  constructor(chip: Chip, instance: I2cInstance) {
    const name = `I2C${instance.unit}`;
    const module = chip.registers.module(name, instance.base);
    this.registers = {
      con: module.register(`${name}CON`, 0x00, {
        reset: Con.SCLREL,
        writable: 0x7fbfff,
        onWrite: (previous) => this.controlWritten(previous),
      }),
      stat: module.register(`${name}STAT`, 0x10, { writable: CLEARABLE_STATUS, clearOnly: CLEARABLE_STATUS }),
      add: module.register(`${name}ADD`, 0x20, { writable: bits(9, 0) }),
      msk: module.register(`${name}MSK`, 0x30, { writable: bits(9, 0) }),
      brg: module.register(`${name}BRG`, 0x40, { writable: bits(15, 0) }),
      trn: module.register(`${name}TRN`, 0x50, {
        reset: 0xff,
        writable: bits(7, 0),
        onWrite: (previous) => this.transmitWritten(previous),
      }),
      rcv: module.register(`${name}RCV`, 0x60, { onRead: () => this.readReceived() }),
    };
    this.replies = new Replies(chip, "i2c", instance.unit, () => {
      if (!this.bus.takesReplies) this.replies.discard();
    });
    this.bus = new I2cBus(chip, instance.unit, this.replies);
    this.slave = new Slave(chip, instance, this.registers, () => this.master.holdsBus);
    this.master = new Master(chip, instance, this.registers, this.bus, this.slave);
  }

  afterReset(cause: ResetCause): void {
    if (cause === "power-on") this.bus.powerOn();
    this.slave.resume();
  }

  sources(): InputSource[] {
    const slave = this.slave.source;
    const mayRead = this.replies.wasAsked || (this.registers.con.has(Con.ON) && this.bus.takesReplies && !slave);
    return [...(mayRead ? [this.replies.source] : []), ...(slave ? [slave] : [])];
  }

  private controlWritten(previous: number): void {
    const { con, stat } = this.registers;
    // Software can start to stretch the clock only with STREN, and only a running slave does.
    const mayStretch = con.has(Con.STREN) && (previous & Con.ON) !== 0 && this.slave.isUnderWay;
    if (!con.has(Con.ON) || (previous & Con.SCLREL && !mayStretch)) con.turn(Con.SCLREL, true);
    if (con.has(Con.ON)) this.master.controlWritten(previous);
    else {
      this.master.abort();
      stat.value = 0;
    }
    this.slave.resume();
  }

  private transmitWritten(previous: number): void {
    const { con, stat, trn } = this.registers;
    if (!con.has(Con.ON)) return;
    if (this.master.isBusy) {
      trn.value = previous;
      stat.turn(Stat.IWCOL, true);
    } else if (this.slave.isUnderWay) stat.turn(Stat.TBF, true);
    // A slave's driver may load one more byte after the last that the other master has read.
    else if (!stat.has(Stat.R_W)) this.master.transmit();
  }

  private readReceived(): number {
    const { stat, rcv } = this.registers;
    if (stat.has(Stat.RBF)) this.slave.countTaken();
    stat.turn(Stat.RBF, false);
    return rcv.value;
  }
}
