import type { Chip } from "../../core/chip.js";
import { decode } from "../../core/cpu/decode.js";
import type { Instruction } from "../../core/cpu/instruction.js";
import type { AccessSize } from "../../core/memory/address-map.js";

const isPrintable = (byte: number): boolean => (byte >= 0x20 && byte < 0x7f) || (byte >= 0x09 && byte <= 0x0d);
/** From a call to where it returns, delay slot included. The shorter ones are microMIPS. */
const CALL_SIZES = [8, 6, 4];

/** Reads RAM and flash by virtual address, without any effect on the machine. */
export class MemoryReader {
  private readonly decoded = new Map<number, { readonly bits: number; readonly instruction: Instruction }>();

  constructor(private readonly chip: Chip) {}

  read(address: number, size: AccessSize = 4): number | undefined {
    const physical = address & (size - 1) ? undefined : this.chip.cpu.cp0.probe(address | 0);
    return physical === undefined ? undefined : this.chip.bus.peek(physical, size);
  }

  /** Up to `limit` characters of a C string, if that is what lies there. */
  text(address: number, limit: number): string | undefined {
    let text = "";
    while (text.length < limit) {
      const byte = this.read(address + text.length, 1);
      if (byte === 0) break;
      if (byte === undefined || !isPrintable(byte)) return undefined;
      text += String.fromCharCode(byte);
    }
    return text.replace(/\s+/g, " ").trim() || undefined;
  }

  /** Bit 0 of `pc` selects microMIPS. The same code at the same place gives the same object. */
  instructionAt(pc: number): Instruction | undefined {
    const first = (pc & 3) === 2 ? undefined : this.read(pc & ~1, 2);
    if (first === undefined) return undefined;
    const second = this.read((pc & ~1) + 2, 2) ?? 0;
    const bits = (first << 16) | second;
    const known = this.decoded.get(pc | 0);
    if (known?.bits === bits) return known.instruction;
    const instruction = decode(pc | 0, first, second, this.chip.part.family);
    this.decoded.set(pc | 0, { bits, instruction });
    return instruction;
  }

  /** The address of the call that returns to `returnAddress`, if there is one. */
  callBefore(returnAddress: number): number | undefined {
    for (const size of CALL_SIZES) {
      const pc = (returnAddress - size) | 0;
      if (this.instructionAt(pc)?.link === (returnAddress | 0)) return pc;
      if ((returnAddress & 1) === 0) break;
    }
    return undefined;
  }
}
