// Ports A to K, and the way from their pins to the peripherals (data sheet, section 12).

import type { Chip, Peripheral } from "../../chip.js";
import { InputError } from "../../input-error.js";
import type { PinEvent } from "../../inputs/events.js";
import type { PinSource } from "../../inputs/sources.js";
import { Signal } from "../../signal.js";
import type { SystemControl } from "../system/system-control.js";
import { busPins } from "./bus-pins.js";
import { type InputRoute, PinSelect, selectedPin } from "./pin-select.js";
import { findPin, maskOf, PIN_NAMES, type Pin, PORTS, portOf } from "./pins.js";
import { Port } from "./port.js";

/** A peripheral's side of an input pin. */
export interface PinUser {
  /** Whether the firmware has set the peripheral up to react to the pin. */
  isInUse(): boolean;
  onEdge(isHigh: boolean): void;
}

interface Connection extends PinUser {
  readonly route: InputRoute;
}

export class Ports implements Peripheral {
  /** `isObserved` may have become true for an output, or an output has moved. */
  readonly observersChanged = new Signal();

  private readonly ports: readonly (Port | undefined)[];
  private readonly pinSelect: PinSelect;
  private readonly connections: Connection[] = [];
  /** For each pin, the connections that can select it. */
  private readonly connectionsByPin: Connection[][] = PIN_NAMES.map(() => []);
  private readonly tiedPins: Pin[] = [];

  constructor(
    private readonly chip: Chip,
    control: SystemControl,
  ) {
    const listener = {
      inputChanged: (pin: Pin, isHigh: boolean) => this.inputChanged(pin, isHigh),
      observersChanged: () => this.observersChanged.emit(),
    };
    this.ports = PORTS.map(({ pins }, index) => (pins[chip.part.pins] ? new Port(chip, index, listener) : undefined));
    this.pinSelect = new PinSelect(chip, control);
    this.pinSelect.inputMoved.listen((input, previousPin) => this.inputMoved(input, previousPin));
    this.pinSelect.outputMoved.listen((pin) => {
      this.ports[portOf(pin)]?.driveFromPeripheral(maskOf(pin), undefined, true);
      this.observersChanged.emit();
    });
    chip.inputs.each<PinEvent>("pin", (event) => this.take(event));
    for (const [name, level] of Object.entries(chip.board.pins)) this.tie(name, level);
  }

  afterReset(): void {
    for (const port of this.ports) port?.update();
  }

  /** Connects a peripheral to its input, such as `INT1` or `T2CK`. Returns the function that tells the level. */
  connect(input: string, user: PinUser): () => boolean {
    const connection = { ...user, route: this.pinSelect.routeOf(input) };
    this.connections.push(connection);
    for (const pin of connection.route.choices) if (pin !== undefined) this.connectionsByPin[pin].push(connection);
    return () => this.isHigh(selectedPin(connection.route));
  }

  /**
   * Puts an output, such as `OC1`, on the pins that select it. An undefined level leaves them to their latches. A
   * change that is not on time happened while nothing observed it, and is no edge now.
   */
  drive(output: string, isHigh: boolean | undefined, isOnTime = true): void {
    for (const pin of this.pinSelect.pinsOf(output))
      this.ports[portOf(pin)]?.driveFromPeripheral(maskOf(pin), isHigh, isOnTime);
  }

  /** For a chip select of the board's. Returns the function that tells whether the pin's latch holds it low. */
  connectSelect(name: string): () => boolean {
    const pin = findPin(this.chip.part, name);
    if (pin === undefined) throw new InputError(`board.spi: the ${this.chip.part.name} has no pin ${name}`);
    return () => ((this.ports[portOf(pin)]?.lowOutputs ?? 0) & maskOf(pin)) !== 0;
  }

  pinNamesOf(output: string): string[] {
    return this.pinSelect.pinsOf(output).map((pin) => PIN_NAMES[pin]);
  }

  /** Whether anything inside the chip looks at a pin that carries the output. */
  isObserved(output: string): boolean {
    return this.pinSelect.pinsOf(output).some((pin) => this.ports[portOf(pin)]?.isObserved || this.hasUser(pin));
  }

  sources(): PinSource[] {
    const used = this.ports.map((port) => port?.notifyingPins ?? 0);
    for (const { route, isInUse } of this.connections) {
      const pin = selectedPin(route);
      if (pin !== undefined && isInUse()) used[portOf(pin)] |= maskOf(pin);
    }
    if (this.ports.every((port, index) => !used[index] && !port?.likelyReadPins(port.digitalInputs))) return [];

    const taken = this.ports.map(() => 0);
    for (const pin of [...busPins(this.chip, this.pinSelect), ...this.tiedPins]) taken[portOf(pin)] |= maskOf(pin);
    const wanted = this.ports.map((port, index) => {
      const free = (port?.digitalInputs ?? 0) & ~taken[index];
      return free & (used[index] | (port?.likelyReadPins(free) ?? 0));
    });
    const sources: PinSource[] = [];
    PIN_NAMES.forEach((name, pin) => {
      if (wanted[portOf(pin)] & maskOf(pin)) sources.push({ kind: "pin", pin: name, level: this.isHigh(pin) ? 1 : 0 });
    });
    return sources;
  }

  private hasUser(pin: Pin): boolean {
    if ((this.ports[portOf(pin)]?.notifyingPins ?? 0) & maskOf(pin)) return true;
    return this.connectionsByPin[pin].some(({ route, isInUse }) => selectedPin(route) === pin && isInUse());
  }

  private isHigh(pin: Pin | undefined): boolean {
    return pin !== undefined && ((this.ports[portOf(pin)]?.levels ?? 0) & maskOf(pin)) !== 0;
  }

  private tie(name: string, level: 0 | 1): void {
    const pin = findPin(this.chip.part, name);
    if (pin === undefined) throw new InputError(`board.pins: the ${this.chip.part.name} has no pin ${name}`);
    this.tiedPins.push(pin);
    this.ports[portOf(pin)]?.driveFromBoard(maskOf(pin), level === 1);
  }

  private take({ pin: name, level }: PinEvent): void {
    const pin = findPin(this.chip.part, name);
    if (pin === undefined) this.chip.notices.raise("input-not-taken", `this part has no pin ${name}`);
    else this.ports[portOf(pin)]?.driveFromBoard(maskOf(pin), level === 1);
  }

  private inputChanged(pin: Pin, isHigh: boolean): void {
    for (const { route, onEdge } of this.connectionsByPin[pin]) if (selectedPin(route) === pin) onEdge(isHigh);
  }

  /** Moving an input to a pin at another level is an edge. */
  private inputMoved(input: string, previousPin: Pin | undefined): void {
    const route = this.pinSelect.routeOf(input);
    this.observersChanged.emit();
    const isHigh = this.isHigh(selectedPin(route));
    if (isHigh === this.isHigh(previousPin)) return;
    for (const connection of this.connections) if (connection.route === route) connection.onEdge(isHigh);
  }
}
