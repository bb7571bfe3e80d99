import type { Chip } from "../../core/chip.js";
import type { CType, Member } from "../../core/image/c-types.js";
import type { Program } from "../../core/image/program.js";
import { InputError } from "../../core/input-error.js";
import { toPhysical } from "../../core/memory/address-map.js";
import { didYouMean } from "../../core/nearest.js";
import { atPlace } from "../../corpus/messages.js";
import { arrayType, decode, encode, integerType, memberOf, sizeOf } from "./c-values.js";
import type { Memory } from "./memory.js";

/** Where a value lies. */
interface Place {
  readonly address: number;
  readonly type: CType;
  readonly bits?: Member["bits"];
}

const PATH = /^([\w$]+)((?:(?:\.|->)[\w$]+|\[\d+\])*)$/;
const REGISTER_ALIAS = /^(\w+)(CLR|SET|INV)$/;
const ALIAS_OFFSETS: Readonly<Record<string, number>> = { CLR: 4, SET: 8, INV: 12 };
const WORD = integerType(4, false);

/** Globals, their parts and registers, by the names that C gives them. */
export class Variables {
  private readonly roots = new Map<string, Place>();

  constructor(
    private readonly chip: Chip,
    private readonly program: Program,
    private readonly memory: Memory,
  ) {}

  read(path: string): unknown {
    return this.valueAt(this.placeOf(path));
  }

  write(path: string, value: unknown): void {
    const place = this.placeOf(path);
    const bytes = this.bytesAt(place);
    atPlace(path, () => {
      encode(place.type, value, bytes, place.bits);
      if (this.isRegister(place)) this.writeRegister(place.address, bytes);
      else this.memory.write(place.address, bytes);
    });
  }

  /** A function's address has the bit that selects microMIPS, as a pointer to it has. */
  addressOf(path: string): number {
    const code = this.program.functionNamed(path);
    return (code ? code.address | Number(code.isa === "micromips") : this.placeOf(path).address) >>> 0;
  }

  /** Where a pointer points or an array starts, and how many bytes the array has. */
  contentOf(path: string): { address: number; size?: number } {
    const place = this.placeOf(path);
    if (place.type.kind === "pointer") return { address: this.valueAt(place) as number };
    return { address: place.address, size: place.type.size || undefined };
  }

  private placeOf(path: string): Place {
    const match = PATH.exec(path.replaceAll(" ", ""));
    if (!match) throw new InputError(`"${path}" is not a variable: write one such as queue.frames[2].id`);
    const root = this.rootNamed(match[1]);
    const steps: string[] = match[2].match(/\[\d+|[\w$]+/g) ?? [];
    const follow = (place: Place, step: string): Place =>
      step.startsWith("[") ? this.elementOf(place, Number(step.slice(1))) : this.fieldOf(place, step);
    return atPlace(path, () => steps.reduce(follow, root));
  }

  private rootNamed(name: string): Place {
    const root = this.roots.get(name) ?? this.program.variable(name) ?? this.register(name) ?? this.bareSymbol(name);
    if (!root) {
      const names = [...this.program.names(), ...this.chip.registers.byName.keys()];
      throw new InputError(`the firmware has no variable or register "${name}"${didYouMean(name, names)}`);
    }
    this.roots.set(name, root);
    return root;
  }

  private register(name: string): Place | undefined {
    const { byName } = this.chip.registers;
    const [, base = name, alias = ""] = (!byName.has(name) && REGISTER_ALIAS.exec(name)) || [];
    const register = byName.get(base);
    return register && { address: register.address + (ALIAS_OFFSETS[alias] ?? 0), type: WORD };
  }

  /** Without debug information, only its size is known. */
  private bareSymbol(name: string): Place | undefined {
    const address = this.program.addressOfSymbol(name);
    if (address === undefined) return undefined;
    const size = this.program.objectAt(address)?.size ?? WORD.size;
    const isNumber = [1, 2, 4].includes(size);
    return { address, type: isNumber ? integerType(size, false) : arrayType(integerType(1, false), size) };
  }

  private elementOf(place: Place, index: number): Place {
    const { type } = place;
    if (type.kind === "pointer") {
      return { address: (this.valueAt(place) as number) + index * type.target.size, type: type.target };
    }
    if (type.kind !== "array") throw new InputError(`${type.name} is not an array`);
    if (index >= type.length && type.length > 0) throw new RangeError(`${type.name} has no element ${index}`);
    return { address: place.address + index * type.element.size, type: type.element };
  }

  private fieldOf(place: Place, name: string): Place {
    const { address, type } = place.type.kind === "pointer" ? this.elementOf(place, 0) : place;
    if (!("members" in type)) throw new InputError(`${type.name} has no fields`);
    const member = memberOf(type, name);
    return { address: address + member.offset, type: member.type, bits: member.bits };
  }

  private valueAt(place: Place): unknown {
    return decode(place.type, this.bytesAt(place), place.bits);
  }

  private bytesAt(place: Place): Uint8Array {
    const length = sizeOf(place.type, place.bits);
    if (!this.isRegister(place)) return this.memory.read(place.address, length);
    return Uint8Array.from({ length }, (_, index) => this.registerByte(place.address + index));
  }

  private isRegister({ address }: Place): boolean {
    return this.chip.bus.isRegister(toPhysical(address | 0));
  }

  /** Only a counter is asked for its value, since reading another register may have an effect. */
  private registerByte(address: number): number {
    const register = this.chip.registers.at(address);
    const value = register?.ramp && register.onRead ? register.onRead() : (register?.value ?? 0);
    return value >>> (8 * (address & 3));
  }

  private writeRegister(address: number, bytes: Uint8Array): void {
    const { registers } = this.chip;
    if (bytes.length === WORD.size) registers.write(address, 4, Buffer.from(bytes).readInt32LE());
    else for (const [index, byte] of bytes.entries()) registers.write(address + index, 1, byte);
  }
}
