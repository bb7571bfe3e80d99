// Peripheral Pin Select (data sheet, section 12.3).

import { bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Register } from "../../memory/registers.js";
import { Signal } from "../../signal.js";
import type { SystemControl } from "../system/system-control.js";
import { findPin, type Pin } from "./pins.js";

const SELECTION = bits(3, 0);
const OUTPUT_REGISTERS = 0x100;

interface Group {
  /** The pins, by the value that selects them as an input (Table 12-1). */
  readonly pins: string;
  /** The inputs, each with the offset of its register. */
  readonly inputs: Readonly<Record<string, number>>;
  /** The outputs whose level is modelled, by the value that selects them (Table 12-2). */
  readonly outputs: Readonly<Record<number, string>>;
}

// biome-ignore format: a table
const GROUPS: readonly Group[] = [
  {
    pins: "RD2 RG8 RF4 RD10 RF1 RB9 RB10 RC14 RB5 - RC1 RD14 RG1 RA14 RD6",
    inputs: { INT3: 0x0c, T2CK: 0x18, T6CK: 0x28, IC3: 0x40, IC7: 0x50, U1RX: 0x68, U2CTS: 0x74, U5RX: 0x88,
      U6CTS: 0x94, SDI1: 0x9c, SDI3: 0xb4, SDI5: 0xcc, SS6: 0xdc, REFCLKI1: 0xe8 },
    outputs: { 11: "OC3", 12: "OC6", 14: "C2OUT" },
  },
  {
    pins: "RD3 RG7 RF5 RD11 RF0 RB1 RE5 RC13 RB3 - RC4 RD15 RG0 RA15 RD7",
    inputs: { INT4: 0x10, T5CK: 0x24, T7CK: 0x2c, IC4: 0x44, IC8: 0x54, U3RX: 0x78, U4CTS: 0x84, SDI2: 0xa8,
      SDI4: 0xc0, C1RX: 0xe0, REFCLKI4: 0xf4 },
    outputs: { 11: "OC4", 12: "OC7" },
  },
  {
    pins: "RD9 RG6 RB8 RB15 RD4 RB0 RE3 RB7 - RF12 RD12 RF8 RC3 RE9",
    inputs: { INT2: 0x08, T3CK: 0x1c, T8CK: 0x30, IC2: 0x3c, IC5: 0x48, IC9: 0x58, U1CTS: 0x6c, U2RX: 0x70,
      U5CTS: 0x8c, SS1: 0xa0, SS3: 0xb8, SS4: 0xc4, SS5: 0xd0, C2RX: 0xe4 },
    outputs: { 11: "OC5", 12: "OC8", 14: "C1OUT" },
  },
  {
    pins: "RD1 RG9 RB14 RD0 - RB6 RD5 RB2 RF3 RF13 - RF2 RC2 RE8",
    inputs: { INT1: 0x04, T4CK: 0x20, T9CK: 0x34, IC1: 0x38, IC6: 0x4c, OCFA: 0x60, U3CTS: 0x7c, U4RX: 0x80,
      U6RX: 0x90, SS2: 0xac, SDI6: 0xd8, REFCLKI3: 0xf0 },
    outputs: { 11: "OC2", 12: "OC1", 13: "OC9" },
  },
];

/** The inputs that cannot be moved. */
const FIXED_INPUTS: Readonly<Record<string, string>> = { INT0: "RD0", T1CK: "RC14", OCFB: "RB15" };

/** Where a peripheral's input comes from. */
export interface InputRoute {
  readonly choices: readonly (Pin | undefined)[];
  readonly register?: Register;
}

interface OutputRoute {
  readonly register: Register;
  readonly outputs: Group["outputs"];
}

export class PinSelect {
  readonly inputMoved = new Signal<[input: string, previousPin: Pin | undefined]>();
  readonly outputMoved = new Signal<[pin: Pin]>();

  private readonly inputs = new Map<string, InputRoute>();
  private readonly outputs = new Map<Pin, OutputRoute>();
  /** The pins that each modelled output can be put on. */
  private readonly outputChoices = new Map<string, Pin[]>();

  constructor(chip: Chip, control: SystemControl) {
    const module = chip.registers.module("PPS", 0xbf801400);
    const selector = (name: string, offset: number, onChange: (previous: number) => void): Register =>
      module.register(`${name}R`, offset, {
        writable: SELECTION,
        hasClrSetInv: false,
        lockedBits: control.lockedByIolock,
        onWrite: (previous, written) => {
          if (previous !== (written & SELECTION)) onChange(previous);
        },
      });

    for (const { pins, inputs, outputs } of GROUPS) {
      const names = pins.split(" ");
      const choices = names.map((name) => findPin(chip.part, name));
      for (const [input, offset] of Object.entries(inputs)) {
        const register = selector(input, offset, (previous) => this.inputMoved.emit(input, choices[previous]));
        this.inputs.set(input, { choices, register });
      }
      choices.forEach((pin, index) => {
        if (pin === undefined) return;
        const name = names[index].replace("R", "RP");
        const register = selector(name, OUTPUT_REGISTERS + 4 * pin, () => this.outputMoved.emit(pin));
        this.outputs.set(pin, { register, outputs });
      });
      const present = choices.filter((pin) => pin !== undefined);
      for (const output of Object.values(outputs)) this.outputChoices.set(output, present);
    }
    for (const [input, name] of Object.entries(FIXED_INPUTS)) {
      this.inputs.set(input, { choices: [findPin(chip.part, name)] });
    }
  }

  routeOf(input: string): InputRoute {
    const route = this.inputs.get(input);
    if (!route) throw new Error(`no peripheral input ${input}`);
    return route;
  }

  /** The pins that are given to any peripheral's output. */
  get outputPins(): Pin[] {
    return [...this.outputs].filter(([, { register }]) => register.value !== 0).map(([pin]) => pin);
  }

  private outputOn(pin: Pin): string | undefined {
    const route = this.outputs.get(pin);
    return route?.outputs[route.register.value];
  }

  pinsOf(output: string): Pin[] {
    return (this.outputChoices.get(output) ?? []).filter((pin) => this.outputOn(pin) === output);
  }
}

export function selectedPin({ choices, register }: InputRoute): Pin | undefined {
  return choices[register?.value ?? 0];
}
