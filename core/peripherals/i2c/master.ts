import type { I2cBus } from "../../board-devices/i2c-bus.js";
import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { Flag, Word } from "../../memory/cells.js";
import { BusFaults } from "./faults.js";
import { Con, type I2cInstance, type I2cRegisters, SEQUENCES, Stat, showCondition } from "./registers.js";

/** The steps that are not named by a bit of I2CxCON. */
const Step = { idle: 0, sendBits: -1, awaitAcknowledge: -2 } as const;

/** How many times the baud rate generator runs out in each step. A bit takes two (Table 37-35). */
const HALF_BITS: Readonly<Record<number, number>> = {
  [Con.SEN]: 2,
  [Con.RSEN]: 3,
  [Con.PEN]: 3,
  [Con.RCEN]: 16,
  [Con.ACKEN]: 2,
  [Step.sendBits]: 16,
  [Step.awaitAcknowledge]: 2,
};

/** The other half of the module, which another master on the bus may be talking to. */
interface OtherTraffic {
  readonly isUnderWay: boolean;
  /** The bus may have become free. */
  resume(): void;
}

/** The master half of an I2C module. It carries out one sequence at a time, and interrupts at the end of each. */
export class Master {
  private readonly faults: BusFaults;
  private readonly timer: Timer;
  private readonly step: Word;
  private readonly isStretched: Flag;
  private readonly hasStarted: Flag;

  constructor(
    private readonly chip: Chip,
    private readonly instance: I2cInstance,
    private readonly registers: I2cRegisters,
    private readonly bus: I2cBus,
    private readonly other: OtherTraffic,
  ) {
    this.faults = new BusFaults(chip, instance.unit);
    this.timer = chip.clocks.timer(() => (this.isStretched.value ? this.runClock() : this.endStep()));
    this.step = chip.state.word(Step.idle);
    this.isStretched = chip.state.flag();
    this.hasStarted = chip.state.flag();
  }

  get isBusy(): boolean {
    return this.step.value !== Step.idle;
  }

  get holdsBus(): boolean {
    return this.isBusy || this.hasStarted.value;
  }

  /** Follows a write to I2CxCON. Sequences cannot be queued or called off. */
  controlWritten(previous: number): void {
    const { con } = this.registers;
    const requested = con.value & SEQUENCES;
    const first = requested & -requested;
    con.setField(SEQUENCES, this.isBusy ? previous : first);
    if (!this.isBusy && first !== 0) this.begin(first);
  }

  transmit(): void {
    this.registers.stat.turn(Stat.TBF | Stat.TRSTAT, true);
    this.begin(Step.sendBits);
  }

  /** Lets go of the bus without a Stop. */
  abort(): void {
    this.timer.cancel();
    this.step.value = Step.idle;
    this.isStretched.value = false;
    this.hasStarted.value = false;
    this.registers.con.turn(SEQUENCES, false);
    this.registers.stat.turn(Stat.TBF | Stat.TRSTAT, false);
    this.bus.abort();
  }

  private begin(step: number): void {
    this.step.value = step;
    const stretch = step === Step.sendBits || step === Con.RCEN ? this.faults.takeStretch() : 0;
    this.isStretched.value = stretch > 0;
    if (stretch > 0) this.timer.after(stretch);
    else this.runClock();
  }

  private runClock(): void {
    this.isStretched.value = false;
    this.timer.afterCycles(this.chip.clocks.pbclk2, HALF_BITS[this.step.value] * (this.registers.brg.value + 2));
  }

  private endStep(): void {
    const step = this.step.value;
    if (this.other.isUnderWay || this.faults.isStuck()) this.collide();
    else if (step !== Step.sendBits) this.complete(step);
    else if (this.faults.takeCollision()) {
      // The master that has won ends its own transfer with a Stop.
      showCondition(this.registers.stat, "stop");
      this.collide();
    } else {
      this.registers.stat.turn(Stat.TBF, false);
      this.begin(Step.awaitAcknowledge);
    }
  }

  private complete(step: number): void {
    const { con } = this.registers;
    if (step === Step.awaitAcknowledge) this.takeAcknowledge();
    else if (step === Con.RCEN) this.receive();
    else if (step === Con.PEN) this.stop();
    else if (step !== Con.ACKEN) this.start();
    else if (con.has(Con.ACKDT)) this.bus.release();
    this.step.value = Step.idle;
    con.turn(SEQUENCES, false);
    this.chip.interrupts.pulse(this.instance.masterVector);
    this.other.resume();
  }

  private start(): void {
    this.hasStarted.value = true;
    showCondition(this.registers.stat, "start");
    this.registers.stat.turn(Stat.R_W, false);
    this.bus.start();
  }

  private stop(): void {
    this.hasStarted.value = false;
    showCondition(this.registers.stat, "stop");
    this.bus.stop();
  }

  private takeAcknowledge(): void {
    const { stat, trn } = this.registers;
    const isSpoilt = this.faults.takeNack();
    if (isSpoilt) this.bus.release();
    stat.turn(Stat.ACKSTAT, isSpoilt || !this.bus.write(trn.value));
    stat.turn(Stat.TRSTAT, false);
  }

  private receive(): void {
    const { stat, rcv } = this.registers;
    const byte = this.bus.read();
    if (stat.has(Stat.RBF)) stat.turn(Stat.I2COV, true);
    else rcv.value = byte;
    stat.turn(Stat.RBF, true);
  }

  /** The master goes idle, and raises the collision interrupt in place of its own. */
  private collide(): void {
    this.abort();
    this.registers.stat.turn(Stat.BCL, true);
    this.chip.interrupts.pulse(this.instance.collisionVector);
    this.other.resume();
  }
}
