import type { Chip } from "../chip.js";
import type { AccessSize } from "../memory/address-map.js";
import type { ResetCause } from "../signals.js";
import { ExternalMemory } from "./external-memory.js";
import type { ExternalRamSelect } from "./settings.js";

/** The static RAM on one chip select. It repeats through a larger window. Without one, reads give zero. */
export class ExternalRam {
  private readonly memory: ExternalMemory | undefined;
  private readonly absenceNotice: string;

  constructor(
    private readonly chip: Chip,
    select: ExternalRamSelect,
  ) {
    const size = chip.board.externalRam[select];
    this.memory = size ? new ExternalMemory(chip.state, size) : undefined;
    this.absenceNotice = `${select} was used, but the board has nothing on it: for a RAM, set board.externalRam`;
  }

  afterReset(cause: ResetCause): void {
    if (cause === "power-on") this.memory?.lose();
  }

  read(offset: number, size: AccessSize): number {
    const memory = this.access();
    let value = 0;
    for (let lane = 0; memory && lane < size; lane++) value |= memory.get((offset + lane) % memory.size) << (8 * lane);
    return value;
  }

  write(offset: number, size: AccessSize, value: number): void {
    const memory = this.access();
    for (let lane = 0; memory && lane < size; lane++) memory.set((offset + lane) % memory.size, value >> (8 * lane));
  }

  private access(): ExternalMemory | undefined {
    if (!this.memory) this.chip.notices.raise("unmodelled", this.absenceNotice);
    return this.memory;
  }
}
