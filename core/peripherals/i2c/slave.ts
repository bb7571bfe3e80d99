import { GENERAL_CALL, isReserved, LONG_HIGH_BITS, MAX_SHORT_ADDRESS } from "../../board-devices/i2c-address.js";
import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { I2cTransferEvent } from "../../inputs/events.js";
import type { Wire } from "../../inputs/inputs.js";
import type { Intake } from "../../inputs/intake.js";
import type { I2cSlaveSource } from "../../inputs/sources.js";
import type { Flag, Word } from "../../memory/cells.js";
import { periodOf } from "../../time.js";
import { Con, type I2cInstance, type I2cRegisters, Stat, showCondition } from "./registers.js";
import { byteAt, type Role, roleAt } from "./transfer.js";

/** The other master runs at 100 kHz. */
const BIT_TIME = periodOf(100e3);

/** Each stage but `idle` first waits for the clock to be released. `chosenAcknowledge` is one that ACKDT decides. */
const Stage = { idle: 0, start: 1, bits: 2, acknowledge: 3, chosenAcknowledge: 4, refusal: 5, stop: 6 } as const;

/** The slave half of an I2C module, and the other master that plays the case's `i2c-transfer` events to it. */
export class Slave {
  private readonly wire: Wire<I2cTransferEvent>;
  private readonly timer: Timer;
  private readonly stage: Word;
  private readonly position: Word;
  private readonly isLong: Flag;
  private readonly intake: Intake;

  constructor(
    private readonly chip: Chip,
    private readonly instance: I2cInstance,
    private readonly registers: I2cRegisters,
    private readonly isBusHeld: () => boolean,
  ) {
    this.wire = chip.inputs.wire(`i2c-transfer${instance.unit}`, () => this.resume());
    this.timer = chip.clocks.timer(() => this.endStage());
    this.stage = chip.state.word(Stage.idle);
    this.position = chip.state.word();
    this.isLong = chip.state.flag();
    this.intake = chip.inputs.intake(
      `i2c-transfer${instance.unit}`,
      () => registers.stat.has(Stat.RBF) || this.whyBlocked !== undefined,
    );
  }

  get isUnderWay(): boolean {
    return this.stage.value !== Stage.idle;
  }

  /** Undefined unless the firmware has given the slave an address. */
  get source(): I2cSlaveSource | undefined {
    const { con, stat, add, msk } = this.registers;
    if (!con.has(Con.ON) || (add.value === 0 && msk.value === 0 && !con.has(Con.GCEN))) return undefined;
    return {
      kind: "i2c-transfer",
      unit: this.instance.unit,
      address: con.has(Con.A10M) ? add.value : add.value & MAX_SHORT_ADDRESS,
      taken: this.intake.count,
      waiting: stat.field(Stat.RBF),
      blocked: this.whyBlocked,
    };
  }

  /** The firmware has read a byte from I2CxRCV. */
  countTaken(): void {
    if (!this.isBusHeld()) this.intake.take();
  }

  /** Goes on as far as the module, the bus and the clock allow. */
  resume(): void {
    const { con } = this.registers;
    if (!con.has(Con.ON)) this.dropTransfers();
    if (this.timer.isPending) return;
    if (!this.isUnderWay && this.wire.current && !this.isBusHeld()) this.stage.value = Stage.start;
    if (this.isUnderWay && con.has(Con.SCLREL)) this.timer.after((this.stage.value === Stage.bits ? 8 : 1) * BIT_TIME);
  }

  private get whyBlocked(): string | undefined {
    const { con, stat } = this.registers;
    if (!con.has(Con.SCLREL)) return "the slave holds the clock low";
    return stat.has(Stat.I2COV) && !con.has(Con.BOEN) ? "the slave is in overflow" : undefined;
  }

  private dropTransfers(): void {
    this.timer.cancel();
    this.stage.value = Stage.idle;
    this.position.value = 0;
    for (; this.wire.current; this.wire.advance()) this.report("was off");
  }

  private endStage(): void {
    const event = this.wire.current;
    const stage = this.stage.value;
    if (!event || stage === Stage.stop) this.stop();
    else if (stage === Stage.start) this.start(event);
    else if (stage === Stage.bits) this.endBits(event);
    else this.endAcknowledge(event);
    this.resume();
  }

  private start({ address }: I2cTransferEvent): void {
    const { con, stat } = this.registers;
    this.isLong.value = address > MAX_SHORT_ADDRESS || (con.has(Con.A10M) && address !== GENERAL_CALL);
    showCondition(stat, "start");
    if (con.has(Con.SCIE)) this.interrupt();
    this.stage.value = Stage.bits;
  }

  private stop(): void {
    const { con, stat } = this.registers;
    showCondition(stat, "stop");
    stat.turn(Stat.TBF, false);
    if (con.has(Con.PCIE)) this.interrupt();
    this.stage.value = Stage.idle;
    this.position.value = 0;
    if (this.wire.current) this.wire.advance();
  }

  private endBits(event: I2cTransferEvent): void {
    const role = this.roleOf(event);
    if (role === "reply") {
      this.registers.stat.turn(Stat.TBF, false);
      this.registers.stat.turn(Stat.D_A, true);
      this.stage.value = Stage.acknowledge;
    } else if (role === "data" || this.matches(event.address, role)) this.receive(event, role);
    else {
      this.report("has another address");
      this.stage.value = Stage.stop;
    }
  }

  private matches(address: number, role: Role): boolean {
    const { con, add, msk } = this.registers;
    if (address === GENERAL_CALL) return con.has(Con.GCEN) && role === "address";
    if (this.isLong.value !== con.has(Con.A10M)) return false;
    const difference = (address ^ add.value) & ~msk.value;
    if (this.isLong.value) return (role === "high-address" ? difference & LONG_HIGH_BITS : difference) === 0;
    return (difference & MAX_SHORT_ADDRESS) === 0 && !(con.has(Con.STRICT) && isReserved(address));
  }

  private receive(event: I2cTransferEvent, role: Role): void {
    const { con, stat, rcv } = this.registers;
    stat.turn(Stat.D_A, role === "data");
    stat.turn(Stat.R_W, role === "read-address");
    stat.turn(Stat.GCSTAT, event.address === GENERAL_CALL);
    if (role === "low-address") stat.turn(Stat.ADD10, true);
    if (stat.has(Stat.RBF) || (stat.has(Stat.I2COV) && !con.has(Con.BOEN))) {
      stat.turn(Stat.I2COV, true);
      this.report("was in overflow");
      this.stage.value = Stage.refusal;
      return;
    }
    rcv.value = byteAt(event, this.isLong.value, this.position.value);
    stat.turn(Stat.RBF | Stat.ACKTIM, true);
    const isHeld = con.has(role === "data" ? Con.DHEN : Con.AHEN);
    this.stage.value = isHeld ? Stage.chosenAcknowledge : Stage.acknowledge;
    if (!isHeld) return;
    con.turn(Con.SCLREL, false);
    this.interrupt();
  }

  private endAcknowledge(event: I2cTransferEvent): void {
    const { con, stat } = this.registers;
    const stage = this.stage.value;
    stat.turn(Stat.ACKTIM, false);
    this.stage.value = Stage.stop;
    if (stage === Stage.chosenAcknowledge && con.has(Con.ACKDT)) return;
    if (stage !== Stage.refusal) this.moveOn(event);
    this.interrupt();
  }

  private moveOn(event: I2cTransferEvent): void {
    const { con, stat } = this.registers;
    const wasReply = this.roleOf(event) === "reply";
    this.position.value++;
    const next = this.roleOf(event);
    // The master acknowledges each reply but the last.
    if (wasReply || next === "reply") stat.turn(Stat.ACKSTAT, next === "end");
    if (next === "reply" || (!wasReply && con.has(Con.STREN))) con.turn(Con.SCLREL, false);
    if (next !== "end") this.stage.value = next === "read-address" ? Stage.start : Stage.bits;
  }

  private roleOf(event: I2cTransferEvent): Role {
    return roleAt(event, this.isLong.value, this.position.value);
  }

  private interrupt(): void {
    this.chip.interrupts.pulse(this.instance.slaveVector);
  }

  private report(reason: string): void {
    this.chip.notices.raise("input-not-taken", `a transfer was not acknowledged: I2C${this.instance.unit} ${reason}`);
  }
}
