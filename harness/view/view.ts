import type { Chip } from "../../core/chip.js";
import { Edge } from "../../core/coverage.js";
import type { Program } from "../../core/image/program.js";
import { InputError } from "../../core/input-error.js";
import type { InputEvent } from "../../core/inputs/events.js";
import type { Picoseconds } from "../../core/time.js";
import { CAN_COUNT, UART_COUNT } from "../../corpus/limits.js";
import { parsePin } from "../../corpus/quantities/pin.js";
import type { ChipView, Reset, SentBytes, SentFrame } from "./chip-view.js";
import { Memory } from "./memory.js";
import { Outputs } from "./outputs.js";
import { Variables } from "./variables.js";

/** Reported values share this many counters, so that a check that reports a time cannot flood the corpus. */
const REPORTED_VALUES = 1 << 16;
const FNV = { basis: 0x811c9dc5, prime: 0x01000193 };

/** It must be made before the machine's first snapshot. */
export class View implements ChipView {
  protected readonly memory: Memory;
  protected readonly variables: Variables;
  private readonly outputs: Outputs;

  constructor(
    protected readonly chip: Chip,
    program: Program,
  ) {
    this.memory = new Memory(chip);
    this.variables = new Variables(chip, program, this.memory);
    this.outputs = new Outputs(chip);
  }

  get time(): Picoseconds {
    return this.chip.scheduler.time - this.chip.inputs.origin;
  }

  get events(): readonly InputEvent[] {
    return this.chip.inputs.events;
  }

  get resets(): Reset[] {
    return this.outputs.resets();
  }

  read<Value>(name: string): Value {
    return this.variables.read(name) as Value;
  }

  readBytes(where: string | number, length: number): Uint8Array {
    return this.memory.read(this.contentOf(where).address, length);
  }

  readString(where: string | number): string {
    const { address, size } = this.contentOf(where);
    return this.memory.readString(address, size);
  }

  addressOf(name: string): number {
    return this.variables.addressOf(name);
  }

  uart(unit: number): SentBytes {
    return this.outputs.uart(checkedUnit("UART", unit, UART_COUNT));
  }

  can(unit: number): SentFrame[] {
    return this.outputs.can(checkedUnit("CAN", unit, CAN_COUNT));
  }

  pin(name: string): 0 | 1 {
    const [, port, ...digits] = parsePin(name);
    const isSet = (register: string): boolean => {
      const found = this.chip.registers.byName.get(register + port);
      if (!found) throw new InputError(`${this.chip.part.name} has no pin ${name}`);
      return found.has(1 << Number(digits.join("")));
    };
    // PORT reads zero on an analog pin, even while the port drives it.
    const isAnalogOutput = !isSet("TRIS") && this.chip.registers.byName.has(`ANSEL${port}`) && isSet("ANSEL");
    return isSet(isAnalogOutput ? "LAT" : "PORT") ? 1 : 0;
  }

  cover(label: string, value: string | number | bigint | boolean): void {
    const { coverage } = this.chip;
    const counter = coverage.counterFor(hashOf(`${label}\0${value}`) % REPORTED_VALUES, Edge.reported);
    coverage.counts[counter] = 1;
  }

  protected contentOf(where: string | number): { address: number; size?: number } {
    return typeof where === "number" ? { address: where } : this.variables.contentOf(where);
  }
}

export function checkedUnit(peripheral: string, unit: number, count: number): number {
  if (Number.isInteger(unit) && unit >= 1 && unit <= count) return unit;
  throw new InputError(`there is no ${peripheral}${unit}: they count from 1 to ${count}`);
}

function hashOf(text: string): number {
  let hash = FNV.basis;
  for (let index = 0; index < text.length; index++) hash = Math.imul(hash ^ text.charCodeAt(index), FNV.prime);
  return hash >>> 0;
}
