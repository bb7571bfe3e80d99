import type { Word } from "../../memory/cells.js";
import type { State } from "../../memory/state.js";

const FIRST_KEY = 0xaa996655 | 0;
const SECOND_KEY = 0x556699aa;
const Stage = { closed: 0, halfOpen: 1, open: 2 } as const;

/** The lock behind SYSKEY and NVMKEY: two keys in a row open it, and any other value closes it. */
export class KeyLock {
  private readonly stage: Word;

  constructor(state: State) {
    this.stage = state.word(Stage.closed);
  }

  get isOpen(): boolean {
    return this.stage.value === Stage.open;
  }

  enter(key: number): void {
    if (key === SECOND_KEY && this.stage.value === Stage.halfOpen) this.stage.value = Stage.open;
    else this.stage.value = key === FIRST_KEY ? Stage.halfOpen : Stage.closed;
  }

  close(): void {
    this.stage.value = Stage.closed;
  }
}
