// EF: the FIFO that collects the results of the dedicated converters (ADCFSTAT and ADCFIFO).

import { bit, bits, field, signExtend, withField } from "../../bits.js";
import type { Fifo } from "../../memory/cells.js";
import type { Register } from "../../memory/registers.js";
import { type AdcContext, InputMode, RESULT_WIDTH, SHARED_CIRCUIT } from "./design.js";
import { formatResult } from "./results.js";

const ADCID = bits(2, 0);
const FSIGN = bit(7);
const FCNT = bits(15, 8);
const FWROVERR = bit(21);
const FRDY = bit(22);
const FIEN = bit(23);
const ADC0EN = bit(24);
const FEN = bit(31);

const VECTOR = 45;
const DEPTH = 128;
/** An entry holds ADCID and FSIGN where ADCFSTAT shows them, and its result above. */
const ENTRY_RESULT = bits(8 + RESULT_WIDTH - 1, 8);

export class SarFifo {
  private readonly status: Register;
  private readonly entries: Fifo;

  constructor(private readonly context: AdcContext) {
    const { chip, module } = context;
    this.entries = chip.state.fifo(DEPTH);
    this.status = module.register("ADCFSTAT", 0xb8, {
      writable: FEN | bits(28, 24) | FIEN,
      onRead: () => this.readStatus(),
      onWrite: () => {
        if (!this.status.has(FEN)) this.clear();
        chip.interrupts.hold(VECTOR, this.requestsInterrupt);
        context.stir();
      },
    });
    module.register("ADCFIFO", 0xbc, { onRead: () => this.take() });
  }

  get requestsInterrupt(): boolean {
    return this.status.has(FIEN) && this.status.has(FRDY);
  }

  /** True if it has something new to show. */
  put(channel: number, value: number): boolean {
    const { status, entries } = this;
    if (!status.has(FEN) || channel >= SHARED_CIRCUIT || !status.has(ADC0EN << channel)) return false;
    const before = status.value;
    const sign = this.context.design.modeOf(channel) & InputMode.signed ? FSIGN : 0;
    if (entries.isFull) status.turn(FWROVERR, true);
    entries.push(withField(channel | sign, ENTRY_RESULT, value));
    this.update();
    return status.value !== before;
  }

  clear(): void {
    this.entries.clear();
    this.status.turn(FWROVERR, false);
    this.update();
  }

  private readStatus(): number {
    const { value } = this.status;
    this.status.turn(FWROVERR, false);
    if (value & FWROVERR) this.context.stir();
    return value;
  }

  private take(): number {
    if (this.entries.isEmpty) return 0;
    const entry = this.entries.shift();
    this.update();
    this.context.stir();
    const result = field(entry, ENTRY_RESULT);
    return formatResult(entry & FSIGN ? signExtend(result, RESULT_WIDTH) : result, this.context.design.isFractional);
  }

  private update(): void {
    const { status, entries } = this;
    status.value = (status.value & ~(ADCID | FSIGN)) | (entries.head & (ADCID | FSIGN));
    status.setField(FCNT, entries.length);
    status.turn(FRDY, !entries.isEmpty);
    this.context.chip.interrupts.holdAnew(VECTOR, this.requestsInterrupt);
  }
}
