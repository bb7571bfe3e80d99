import type { AddressRange } from "./addresses.js";
import type { CType } from "./c-types.js";

/** Addresses here are the virtual ones that the linker chose, without the low bit that selects microMIPS. */
export interface FirmwareFunction extends AddressRange {
  readonly name: string;
  readonly isa: "mips32" | "micromips";
}

/** A global or static variable, or a named constant. */
export interface DataObject extends AddressRange {
  readonly name: string;
}

/** A data object whose type the debug information tells. */
export interface Variable extends DataObject {
  readonly type: CType;
}

/** Bytes that the firmware holds in flash and that are no code: strings, tables and initial values. */
export interface ConstantData extends AddressRange {
  readonly bytes: Uint8Array;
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
