// The CAN modules (data sheet, section 29).

import type { Chip, Peripheral } from "../../chip.js";
import type { Intake } from "../../inputs/intake.js";
import type { CanSource } from "../../inputs/sources.js";
import { CanBus } from "./bus.js";
import { ABAT, CANBUSY, CANCAP, CanControl, Mode, ON } from "./control.js";
import { type CanContext, MessageFifos } from "./fifos.js";
import { CanFlags, CanInt } from "./flags.js";
import { CanReceiver } from "./receiver.js";
import { TimeStamps } from "./time-stamps.js";

const INSTANCES = [
  { unit: 1, base: 0xbf880000, vector: 151 },
  { unit: 2, base: 0xbf881000, vector: 152 },
];

export function createCanModules(chip: Chip): Peripheral[] {
  return INSTANCES.slice(0, chip.part.canCount).map((instance) => new Can(chip, instance));
}

class Can implements Peripheral {
  private readonly unit: number;
  private readonly flags: CanFlags;
  private readonly intake: Intake;
  private readonly control: CanControl;
  private readonly fifos: MessageFifos;
  private readonly timeStamps: TimeStamps;
  private readonly receiver: CanReceiver;
  private readonly bus: CanBus;

  constructor(
    private readonly chip: Chip,
    { unit, base, vector }: (typeof INSTANCES)[number],
  ) {
    const [name, prefix] = [`CAN${unit}`, `C${unit}`];
    const module = chip.registers.module(name, base);
    this.unit = unit;
    this.flags = new CanFlags(chip, module, prefix, vector);
    this.intake = chip.inputs.intake(`can${unit}`, () => this.isOffTheBus || this.fifos.waiting > 0);
    const context: CanContext = {
      chip,
      unit,
      name,
      prefix,
      module,
      flags: this.flags,
      intake: this.intake,
      isConfigurable: () => this.control.mode === Mode.configuration,
      wakeBus: () => this.bus.arbitrate(),
    };
    this.control = new CanControl(context, () => this.writeControl());
    this.fifos = new MessageFifos(context);
    this.timeStamps = new TimeStamps(context);
    this.receiver = new CanReceiver(context, this.control, this.fifos, this.timeStamps);
    this.bus = new CanBus(context, this.control, this.fifos, this.receiver);
    this.bus.idle.listen(() => this.obeyControl());
    this.flags.written.listen(context.wakeBus);
  }

  afterReset(): void {
    this.bus.arbitrate();
  }

  /** A module that has been turned off remains a source once it has been read from: it has left the bus. */
  sources(): CanSource[] {
    const { control, fifos } = this;
    if (!control.con.has(ON) && this.intake.count === 0) return [];
    return [
      {
        kind: "can",
        unit: this.unit,
        taken: this.intake.count,
        waiting: fifos.waiting,
        blocked: this.blocked,
        bitTime: control.bitCycles * this.chip.clocks.pbclk5.period,
        filters: this.receiver.describeFilters(),
      },
    ];
  }

  private get isOffTheBus(): boolean {
    const { con, mode } = this.control;
    return !con.has(ON) || mode === Mode.configuration || mode === Mode.loopback || mode === Mode.disable;
  }

  /** Bus-off is not among the reasons, because it ends by itself. */
  private get blocked(): string | undefined {
    const { control } = this;
    if (!control.con.has(ON)) return "the module is off";
    if (control.mode === Mode.configuration) return "the module is in Configuration mode";
    if (control.mode === Mode.loopback) return "the module is in Loopback mode";
    if (control.mode !== Mode.disable) return this.receiver.blocked;
    return this.flags.isEnabled(CanInt.WAKIF) ? undefined : "the module is in Disable mode";
  }

  private writeControl(): void {
    const { con } = this.control;
    if (con.has(ABAT)) this.fifos.abortAll();
    this.timeStamps.run(con.has(ON) && con.has(CANCAP));
    if (!this.fifos.isSending) con.turn(ABAT, false);
    if (!this.bus.isEngaged) this.obeyControl();
    this.bus.arbitrate();
  }

  /** Turning off, changing the mode and aborting all wait for the end of the frame that is under way. */
  private obeyControl(): void {
    const { control, flags } = this;
    const { con } = control;
    con.turn(ABAT, false);
    if (con.has(CANBUSY) && !con.has(ON)) {
      this.forgetTraffic();
      flags.turn(CanInt.SERRIF, false);
    }
    con.turn(CANBUSY, con.has(ON));
    if (!control.enterRequestedMode()) return;
    if (control.mode === Mode.configuration) this.forgetTraffic();
    this.fifos.layOut();
    flags.turn(CanInt.MODIF, true);
  }

  private forgetTraffic(): void {
    this.fifos.resetAll();
    this.bus.clearErrors();
  }
}
