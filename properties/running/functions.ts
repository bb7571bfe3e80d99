import type { CType, Signature } from "../../core/image/c-types.js";
import type { Program } from "../../core/image/program.js";
import { InputError } from "../../core/input-error.js";
import { didYouMean } from "../../core/nearest.js";
import { integerType } from "../../harness/view/c-values.js";
import { counted } from "../../reports/terminal/text.js";

export interface CFunction {
  readonly name: string;
  /** With the bit that selects microMIPS. */
  readonly entry: number;
  readonly signature: Signature;
}

export const INT = integerType(4, true);
const LONG_LONG = integerType(8, true);
const DOUBLE: CType = { kind: "float", name: "double", size: 8, signed: true, isCharacter: false };
const BYTE_POINTER: CType = { kind: "pointer", name: "uint8_t *", size: 4, target: integerType(1, false) };
/** As C treats a function without a prototype. */
const UNKNOWN: Signature = { parameters: [], returns: INT, isVariadic: true };

/** The firmware's functions by name. */
export class Functions {
  private readonly known = new Map<string, CFunction>();

  constructor(private readonly program: Program) {}

  named(name: string): CFunction {
    const found = this.known.get(name) ?? this.lookUp(name);
    this.known.set(name, found);
    return found;
  }

  /** The signature of one call: variadic arguments take their types from their values. */
  signatureFor({ signature }: CFunction, values: readonly unknown[]): Signature {
    const { parameters, isVariadic } = signature;
    if (values.length === parameters.length) return signature;
    if (values.length < parameters.length || !isVariadic) {
      const declared = parameters.map(({ name, type }) => `${type.name} ${name}`).join(", ") || "void";
      throw new InputError(`takes ${counted(parameters.length, "argument")} (${declared}), not ${values.length}`);
    }
    const further = values.slice(parameters.length).map((value) => ({ name: "...", type: this.typeOf(value) }));
    return { ...signature, parameters: [...parameters, ...further] };
  }

  private typeOf(value: unknown): CType {
    if (typeof value === "bigint") return LONG_LONG;
    if (typeof value !== "number" && typeof value !== "boolean") return BYTE_POINTER;
    // XC32 may make a double as short as a float.
    return Number.isInteger(Number(value)) ? INT : (this.program.typeNamed("double") ?? DOUBLE);
  }

  private lookUp(name: string): CFunction {
    const { program } = this;
    const code = program.functionNamed(name);
    if (code) {
      const entry = code.address | Number(code.isa === "micromips");
      return { name, entry, signature: program.signatureOf(name) ?? UNKNOWN };
    }
    const names = program.functions().map((each) => each.name);
    const hint = names.length === 0 ? "; that takes an ELF file with symbols" : didYouMean(name, names);
    throw new InputError(`the firmware has no function "${name}"${hint || "; was it inlined, or dropped as unused?"}`);
  }
}
