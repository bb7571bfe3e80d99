// Carries out one flash operation over its time (data sheet, section 5).

import type { Chip } from "../../chip.js";
import type { Timer } from "../../clock/timer.js";
import type { FaultName } from "../../inputs/events.js";
import { toPhysical } from "../../memory/address-map.js";
import type { Real, Word } from "../../memory/cells.js";
import type { PagedBytes } from "../../memory/pages.js";
import { Signal } from "../../signal.js";
import type { FlashOperation } from "../../signals.js";
import { ECC_MODES, type EccMode } from "../system/configuration-words.js";
import { erase, overwrites, program, WORD_SIZE } from "./flash-array.js";
import { NO_OPERATION, operationOf, ROW_SIZE } from "./operations.js";

interface Order {
  readonly nvmop: number;
  readonly operation: FlashOperation;
  /** What to program. Empty for an erase. */
  readonly words: Int32Array;
  readonly ecc: EccMode;
}

/** Its cells outlast every reset, so that the operation that a reset has cut short can be torn afterwards. */
export class FlashSequencer {
  /** An operation has begun or ended. */
  readonly busyChanged = new Signal();
  /** An operation has come to its proper end. */
  readonly done = new Signal();

  private readonly nvmop: Word;
  private readonly address: Word;
  private readonly ecc: Word;
  private readonly startedAt: Real;
  private readonly data: PagedBytes;
  private readonly timer: Timer;

  constructor(private readonly chip: Chip) {
    this.nvmop = chip.state.word(NO_OPERATION, "board");
    this.address = chip.state.word(0, "board");
    this.ecc = chip.state.word(0, "board");
    this.startedAt = chip.state.real(0, "board");
    this.data = chip.state.paged(ROW_SIZE);
    this.timer = chip.clocks.timer(() => {
      this.end(false, undefined);
      this.done.emit();
    });
  }

  get isBusy(): boolean {
    return this.nvmop.value !== NO_OPERATION;
  }

  start({ nvmop, operation, words, ecc }: Order): void {
    const { flash, notices, scheduler, signals, cpu } = this.chip;
    if (overwrites(flash, flash.indexOf(operation.address), words, ecc)) {
      notices.raise("flash-programmed-twice", "flash was programmed again without an erase in between");
    }
    this.nvmop.value = nvmop;
    this.address.value = operation.address;
    this.ecc.value = ECC_MODES.indexOf(ecc);
    this.startedAt.value = scheduler.now;
    this.data.edit(0, words.byteLength).set(new Uint8Array(words.buffer));
    this.timer.after(operation.duration);
    cpu.stalled.value = this.sharesBankWithCpu(operation);
    scheduler.endSlice();
    this.busyChanged.emit();
    signals.flashStarted.emit(operation);
  }

  /** Leaves the operation under way as far as it has got. */
  tear(cause: FaultName | undefined): void {
    this.end(true, cause);
  }

  private end(isTorn: boolean, cause: FaultName | undefined): void {
    const { flash, scheduler, signals, part, cpu } = this.chip;
    const operation = operationOf(this.nvmop.value, this.address.value, part.flashSize);
    if (!operation) return;
    const { kind, address, size, duration } = operation;
    const progress = isTorn ? Math.min((scheduler.now - this.startedAt.value) / duration, 1) : 1;
    const pulse = { ecc: ECC_MODES[this.ecc.value], progress, cause };
    signals.flashChanging.emit(address, size);
    if (kind === "erase") erase(flash, flash.indexOf(address), size, pulse);
    else program(flash, flash.indexOf(address), this.latchedWords(size), pulse);
    this.nvmop.value = NO_OPERATION;
    this.startedAt.value = 0;
    cpu.stalled.value = false;
    this.busyChanged.emit();
    signals.flashFinished.emit(operation, isTorn);
  }

  private latchedWords(size: number): Int32Array {
    const { buffer, byteOffset } = this.data.view();
    return new Int32Array(buffer, byteOffset, size / WORD_SIZE);
  }

  private sharesBankWithCpu({ address, size }: FlashOperation): boolean {
    const { flash, cpu } = this.chip;
    const code = flash.indexOf(cpu.cp0.probe(cpu.pc) ?? toPhysical(cpu.pc));
    const first = flash.indexOf(address);
    return code >= 0 && [first, first + size - 1].some((index) => flash.bankAt(index) === flash.bankAt(code));
  }
}
