import { bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Flag } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { Control } from "./registers.js";

const FIRST_BYTE = bits(7, 0);
const SECOND_BYTE = bits(15, 8);

/** Looks for the one or two bytes that end a channel's block early (Registers 10-7 and 10-18). */
export class PatternMatcher {
  private readonly hasFirstByte: Flag;

  constructor(
    chip: Chip,
    private readonly control: Register,
    private readonly pattern: Register,
  ) {
    this.hasFirstByte = chip.state.flag();
  }

  /** How many of the bytes it takes to complete the pattern, or zero if they do not. */
  find(value: number, size: number): number {
    for (let index = 0; index < size; index++) if (this.completes((value >>> (8 * index)) & 0xff)) return index + 1;
    return 0;
  }

  forget(): void {
    this.hasFirstByte.value = false;
  }

  private completes(byte: number): boolean {
    const { control, pattern, hasFirstByte } = this;
    if (control.has(Control.CHPIGNEN) && byte === control.field(Control.CHPIGN)) return false;
    const isFirst = byte === pattern.field(FIRST_BYTE);
    if (!control.has(Control.CHPATLEN)) return isFirst;
    const isSecond = hasFirstByte.value && byte === pattern.field(SECOND_BYTE);
    hasFirstByte.value = isFirst;
    return isSecond;
  }
}
