// One I/O port (data sheet, section 12.1).

import { lowestBit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Flag, Word } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { ChangeNotice } from "./change-notice.js";
import { PIN_NAMES, PINS_PER_PORT, type Pin, PORTS } from "./pins.js";

const FIRST_CHANGE_NOTICE_VECTOR = 118;

export interface PortListener {
  /** The level that the chip's digital inputs see on a pin has changed. */
  inputChanged(pin: Pin, isHigh: boolean): void;
  /** `isObserved` may have become true for some pins. */
  observersChanged(): void;
}

/** Levels that something puts on some of a port's pins. */
class Drive {
  constructor(private readonly word: Word) {}

  get pins(): number {
    return this.word.value >>> PINS_PER_PORT;
  }

  /** Zero for the other pins. */
  get levels(): number {
    return this.word.value & this.pins;
  }

  /** These levels where there are any, and `others` elsewhere. */
  over(others: number): number {
    return this.levels | (others & ~this.pins);
  }

  replace(pins: number, levels: number): void {
    this.word.value = (pins << PINS_PER_PORT) | (levels & pins);
  }

  set(mask: number, isHigh: boolean | undefined): void {
    const pins = isHigh === undefined ? this.pins & ~mask : this.pins | mask;
    this.replace(pins, isHigh ? this.levels | mask : this.levels & ~mask);
  }
}

export class Port {
  private readonly pins: number;
  private readonly analogPins: number;
  private readonly analog: Register;
  private readonly inputs: Register;
  private readonly port: Register;
  private readonly latch: Register;
  private readonly openDrain: Register;
  private readonly pullUps: Register;
  private readonly pullDowns: Register;
  private readonly changeNotice: ChangeNotice;
  private readonly wasRead: Flag;
  private readonly fromBoard: Drive;
  private readonly fromPeripherals: Drive;
  /** The latch's outputs as they were last signalled. */
  private readonly signalled: Drive;

  constructor(
    private readonly chip: Chip,
    private readonly index: number,
    private readonly listener: PortListener,
  ) {
    const { letter, pins, analog, slew } = PORTS[index];
    this.pins = pins[chip.part.pins];
    this.analogPins = analog & this.pins;
    const module = chip.registers.module(`PORT${letter}`, 0xbf860000 + 0x100 * index);
    const setting = (name: string, offset: number, writable: number, reset = 0): Register =>
      module.register(name + letter, offset, { writable, reset, onWrite: () => this.update() });

    this.analog = setting("ANSEL", 0x00, this.analogPins, this.analogPins);
    this.inputs = setting("TRIS", 0x10, this.pins, this.pins);
    this.port = module.register(`PORT${letter}`, 0x20, {
      onRead: () => this.read(),
      onWrite: (_previous, written, lanes) => this.write(written, lanes),
    });
    this.latch = setting("LAT", 0x30, this.pins);
    this.openDrain = setting("ODC", 0x40, this.pins);
    this.pullUps = setting("CNPU", 0x50, this.pins);
    this.pullDowns = setting("CNPD", 0x60, this.pins);
    this.changeNotice = new ChangeNotice(
      chip,
      module,
      letter,
      this.pins,
      FIRST_CHANGE_NOTICE_VECTOR + index,
      this.port,
      () => listener.observersChanged(),
    );
    if (slew && chip.part.family === "EF") {
      setting("SRCON0", 0xc0, slew & this.pins);
      setting("SRCON1", 0xd0, slew & this.pins);
    }
    this.wasRead = chip.state.flag();
    this.fromBoard = new Drive(chip.state.word(0, "board"));
    this.fromPeripherals = new Drive(chip.state.word());
    this.signalled = new Drive(chip.state.word(0, "board"));
  }

  /** What the chip's digital inputs see. */
  get levels(): number {
    return this.port.value;
  }

  /** The outputs that the latch holds low. */
  get lowOutputs(): number {
    return this.signalled.pins & ~this.signalled.levels;
  }

  get digitalInputs(): number {
    return this.inputs.value & ~this.analog.value;
  }

  get notifyingPins(): number {
    return this.changeNotice.watchedPins;
  }

  /** Whether the firmware looks at the pins through PORTx. */
  get isObserved(): boolean {
    return this.wasRead.value;
  }

  /** A read of PORTx does not say which bits matter: those that the firmware has prepared as inputs, or else all. */
  likelyReadPins(candidates: number): number {
    if (!this.wasRead.value) return 0;
    // Making a whole port digital singles out no pin.
    const madeDigital = this.analog.value === 0 ? 0 : this.analogPins & ~this.analog.value;
    const prepared = this.pullUps.value | this.pullDowns.value | this.notifyingPins | madeDigital;
    return candidates & prepared || candidates;
  }

  driveFromBoard(mask: number, isHigh: boolean): void {
    this.fromBoard.set(mask, isHigh);
    this.update();
  }

  /** An undefined level gives the pins back to the latch. */
  driveFromPeripheral(mask: number, isHigh: boolean | undefined, isEdge: boolean): void {
    this.fromPeripherals.set(mask, isHigh);
    this.update(isEdge);
  }

  update(makesEdges = true): void {
    const outputs = (this.pins & ~this.inputs.value) | this.fromPeripherals.pins;
    const wanted = this.fromPeripherals.over(this.latch.value);
    const released = outputs & this.openDrain.value & wanted;
    const driven = outputs & ~released;
    // An open drain is of no use without a pull-up on the board, so one is assumed.
    const resting = this.fromBoard.over(this.pullUps.value | (released & ~this.pullDowns.value));
    const pads = (wanted & driven) | (resting & ~driven);
    this.signalOutputs(outputs & ~this.fromPeripherals.pins, pads);
    if (makesEdges) this.setLevels(pads & ~this.analog.value);
    else this.port.value = pads & ~this.analog.value;
  }

  private signalOutputs(outputs: number, pads: number): void {
    const { signalled } = this;
    const changed = (signalled.levels ^ pads) & (outputs | signalled.pins) & ~this.fromPeripherals.pins;
    signalled.replace(outputs, pads);
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      this.chip.signals.pinChanged.emit(PIN_NAMES[this.firstPinOf(rest)], pads & rest & -rest ? 1 : 0);
    }
  }

  private setLevels(levels: number): void {
    const changed = this.port.value ^ levels;
    if (changed === 0) return;
    this.port.value = levels;
    this.changeNotice.levelsChanged(changed);
    for (let rest = changed; rest !== 0; rest &= rest - 1) {
      this.listener.inputChanged(this.firstPinOf(rest), (levels & rest & -rest) !== 0);
    }
  }

  private read(): number {
    if (!this.wasRead.value) {
      this.wasRead.value = true;
      this.listener.observersChanged();
    }
    this.changeNotice.portRead();
    return this.port.value;
  }

  /** Goes to the latch. Through CLR, SET and INV, the other bits are thus copied from the pins. */
  private write(value: number, lanes: number): void {
    this.latch.value = ((this.latch.value & ~lanes) | (value & lanes)) & this.pins;
    this.update();
  }

  private firstPinOf(mask: number): Pin {
    return PINS_PER_PORT * this.index + lowestBit(mask);
  }
}
