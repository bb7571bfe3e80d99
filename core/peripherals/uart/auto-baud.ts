import { bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Real, Word } from "../../memory/cells.js";
import type { Picoseconds } from "../../time.js";
import { clocksPerBit, Mode, type UartRegisters } from "./registers.js";

/** The sync character 0x55 has five rising edges, and eight bits between the first and the last. */
const SYNC_EDGES = 5;
const SYNC_BITS = 8;
const BRG = bits(15, 0);

/** UxMODE.ABAUD: times five rising edges, whichever characters they belong to, and sets UxBRG from that. */
export class AutoBaud {
  private readonly edges: Word;
  private readonly firstEdgeAt: Real;

  constructor(
    private readonly chip: Chip,
    private readonly registers: UartRegisters,
  ) {
    this.edges = chip.state.word();
    this.firstEdgeAt = chip.state.real();
  }

  restart(): void {
    this.edges.value = 0;
  }

  /** Takes a frame that has just ended, and tells whether it completed the measurement. */
  measure(frame: number, length: number, bitTime: Picoseconds): boolean {
    const rises = frame & ~(frame << 1);
    for (let position = 1; position <= length; position++) {
      if (((rises >> position) & 1) === 0) continue;
      const time = this.chip.scheduler.now - (length - position) * bitTime;
      if (++this.edges.value === 1) this.firstEdgeAt.value = time;
      if (this.edges.value < SYNC_EDGES) continue;
      this.finish((time - this.firstEdgeAt.value) / SYNC_BITS);
      return true;
    }
    return false;
  }

  private finish(bitTime: Picoseconds): void {
    const { mode, baudRate } = this.registers;
    const steps = Math.round(bitTime / (clocksPerBit(mode.value) * this.chip.clocks.pbclk2.period));
    baudRate.value = Math.max(0, steps - 1) & BRG;
    mode.turn(Mode.ABAUD, false);
    this.restart();
  }
}
