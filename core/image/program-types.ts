import type { AddressRange } from "./addresses.js";

/** Addresses here are the virtual ones that the linker chose, without the low bit that selects microMIPS. */
export interface FirmwareFunction extends AddressRange {
  readonly name: string;
  readonly isa: "mips32" | "micromips";
}

/** A global or static variable, or a named constant. */
export interface DataObject extends AddressRange {
  readonly name: string;
}

export interface Frame {
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
}

/** Instructions that belong to one source line. */
export interface LineRange extends AddressRange {
  readonly file: string;
  readonly line: number;
}
