import { CAN_FAULTS, FAULT_NAMES, type FaultName, I2C_FAULTS } from "../../core/inputs/events.js";
import { parseChoice } from "./choice.js";

const FAULT_GROUPS: Readonly<Record<string, readonly FaultName[]>> = {
  none: [],
  all: FAULT_NAMES,
  ecc: ["ecc-single", "ecc-double"],
  clock: ["clock-fail", "clock-restore", "pll-fail", "sosc-fail"],
  power: ["power-cut", "brown-out"],
  reset: ["mclr"],
  ram: ["ram-flip"],
  can: CAN_FAULTS,
  i2c: I2C_FAULTS,
};

export const FAULT_CHOICES: readonly string[] = [...Object.keys(FAULT_GROUPS), ...FAULT_NAMES];

/** A list of groups and single faults, such as `ecc,power-cut`. */
export function parseFaults(text: string): FaultName[] {
  const names = text.split(/[\s,;]+/).filter((name) => name !== "");
  const chosen = names.map((name) => parseChoice(name, FAULT_CHOICES, "fault"));
  return FAULT_NAMES.filter((fault) => chosen.some((name) => name === fault || FAULT_GROUPS[name]?.includes(fault)));
}
