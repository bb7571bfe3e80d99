// The registers of the flash controller (data sheet, section 5).

import { bit, bits } from "../../bits.js";
import type { Chip, Peripheral } from "../../chip.js";
import type { FaultName } from "../../inputs/events.js";
import {
  BOOT_FLASH_2,
  BOOT_FLASH_SIZE,
  LOWER_BOOT_ALIAS,
  PROGRAM_FLASH,
  toPhysical,
} from "../../memory/address-map.js";
import type { Register } from "../../memory/registers.js";
import type { FlashOperation, ResetCause } from "../../signals.js";
import { readConfiguration } from "../system/configuration-words.js";
import { KeyLock } from "../system/key-lock.js";
import type { SystemControl } from "../system/system-control.js";
import { WORD_SIZE } from "./flash-array.js";
import type { FlashSequencer } from "./flash-sequencer.js";
import { NO_OPERATION, operationOf } from "./operations.js";
import { WriteProtection } from "./write-protection.js";

const NVMOP = bits(3, 0);
const BFSWAP = bit(6);
/** SWAP on EC. */
const PFSWAP = bit(7);
const LVDERR = bit(12);
const WRERR = bit(13);
const WREN = bit(14);
const WR = bit(15);
const SWAPLOCK = bits(7, 6);
const SWAPLOCK_FOR_GOOD = 3;
const VECTOR = 167;
const BUS_MASTER = "the flash controller";

const FAULT_OF_RESET: Partial<Record<ResetCause, FaultName>> = {
  "power-on": "power-cut",
  "brown-out": "brown-out",
  mclr: "mclr",
};

export class FlashController implements Peripheral {
  private readonly nvmcon: Register;
  private readonly nvmcon2: Register | undefined;
  private readonly nvmaddr: Register;
  private readonly nvmdata: readonly Register[];
  private readonly nvmsrcaddr: Register;
  private readonly key: KeyLock;
  private readonly protection: WriteProtection;

  constructor(
    private readonly chip: Chip,
    private readonly control: SystemControl,
    private readonly sequencer: FlashSequencer,
  ) {
    const isEf = chip.part.family === "EF";
    const module = chip.registers.module("NVM", 0xbf800600);
    const operand = (name: string, offset: number, hasClrSetInv: boolean): Register =>
      module.register(name, offset, { writable: -1, lifetime: "power", hasClrSetInv });
    this.key = new KeyLock(chip.state);
    this.nvmcon = module.register("NVMCON", 0x00, {
      writable: WR | WREN | PFSWAP | (isEf ? BFSWAP : 0) | NVMOP,
      lifetime: "power",
      lockedBits: () => this.lockedNvmconBits(),
      onWrite: (previous) => this.nvmconWritten(previous),
    });
    module.register("NVMKEY", 0x10, { hasClrSetInv: false, onWrite: (_previous, key) => this.key.enter(key) });
    this.nvmaddr = operand("NVMADDR", 0x20, true);
    this.nvmdata = [0, 1, 2, 3].map((word) => operand(`NVMDATA${word}`, 0x30 + 0x10 * word, isEf));
    this.nvmsrcaddr = operand("NVMSRCADDR", 0x70, isEf);
    this.protection = new WriteProtection(module, chip.part.family, this.key);
    const lockedBits = (): number => (this.nvmcon2?.field(SWAPLOCK) === SWAPLOCK_FOR_GOOD ? -1 : 0);
    this.nvmcon2 = isEf ? module.register("NVMCON2", 0xa0, { writable: SWAPLOCK, lockedBits }) : undefined;
    sequencer.done.listen(() => this.finish(0));
  }

  afterReset(cause: ResetCause): void {
    const { nvmcon, sequencer, chip } = this;
    if (sequencer.isBusy) {
      sequencer.tear(FAULT_OF_RESET[cause]);
      if (cause !== "power-on") nvmcon.turn(cause === "brown-out" ? WRERR | LVDERR : WRERR, true);
    }
    chip.flash.swapProgramFlash(false);
    chip.flash.swapBootFlash(readConfiguration(chip).bootsFromFlash2);
    nvmcon.turn(WR | PFSWAP | NVMOP, false);
    nvmcon.turn(BFSWAP, chip.part.family === "EF" && chip.flash.bootSwapped.value);
  }

  private lockedNvmconBits(): number {
    const { nvmcon, key } = this;
    if (nvmcon.has(WR)) return ~WREN;
    const maySwap = key.isOpen && !this.nvmcon2?.has(SWAPLOCK);
    if (nvmcon.has(WREN)) return NVMOP | PFSWAP | BFSWAP | (key.isOpen ? 0 : WR);
    return maySwap ? WR : WR | PFSWAP | BFSWAP;
  }

  private nvmconWritten(previous: number): void {
    const { flash, signals, part } = this.chip;
    const changed = previous ^ this.nvmcon.value;
    this.key.close();
    if (changed & PFSWAP) {
      signals.flashChanging.emit(PROGRAM_FLASH, part.flashSize);
      flash.swapProgramFlash(this.nvmcon.has(PFSWAP));
    }
    if (changed & BFSWAP) {
      signals.flashChanging.emit(LOWER_BOOT_ALIAS, BOOT_FLASH_2 + BOOT_FLASH_SIZE - LOWER_BOOT_ALIAS);
      flash.swapBootFlash(this.nvmcon.has(BFSWAP));
    }
    if (changed & WR) this.start();
  }

  private start(): void {
    const nvmop = this.nvmcon.field(NVMOP);
    const operation = operationOf(nvmop, toPhysical(this.nvmaddr.value), this.chip.part.flashSize);
    if (operation) this.attempt(nvmop, operation);
    else this.nvmcon.turn(nvmop === NO_OPERATION ? WR | WRERR | LVDERR : WR, false);
  }

  private attempt(nvmop: number, operation: FlashOperation): void {
    const index = this.chip.flash.indexOf(operation.address);
    const ecc = this.control.eccMode;
    if (index < 0 || this.protection.guardsProgramFlashAt(index)) this.finish(WRERR);
    else if (this.protection.guardsBootFlashAt(index))
      this.ignore("boot flash was written while NVMBWP protects its page");
    else if (operation.kind === "word" && ecc === "on")
      this.ignore("a single word of flash was programmed, which does nothing while ECC is on");
    else {
      const words = this.wordsFor(operation);
      if (words) this.sequencer.start({ nvmop, operation, words, ecc });
      else this.finish(WRERR);
    }
  }

  /** Undefined if a row's source is not in RAM. */
  private wordsFor({ kind, size }: FlashOperation): Int32Array | undefined {
    const { bus } = this.chip;
    const words = new Int32Array(kind === "erase" ? 0 : size / WORD_SIZE);
    if (kind !== "row") return words.map((_zero, word) => this.nvmdata[word].value);
    const source = toPhysical(this.nvmsrcaddr.value) & -WORD_SIZE;
    if (!bus.isRam(source) || !bus.isRam(source + size - 1)) return undefined;
    return words.map((_zero, word) => bus.readAs(BUS_MASTER, source + WORD_SIZE * word, WORD_SIZE) ?? 0);
  }

  /** The chip shows no error here, so only a warning can tell. */
  private ignore(why: string): void {
    this.chip.notices.raise("locked-register", why);
    this.finish(0);
  }

  private finish(errors: number): void {
    this.nvmcon.value = (this.nvmcon.value & ~WR) | errors;
    this.chip.interrupts.pulse(VECTOR);
  }
}
