// Input change notification (data sheet, section 12.1.4), and EF's edge detection.

import { bit } from "../../bits.js";
import type { Chip } from "../../chip.js";
import type { Word } from "../../memory/cells.js";
import type { Module, Register } from "../../memory/registers.js";

/** CNCONx, Register 12-3. */
const Control = { ON: bit(15), SIDL: bit(13), EDGEDETECT: bit(11) } as const;

export class ChangeNotice {
  private readonly control: Register;
  private readonly enabled: Register;
  private readonly mismatches: Register;
  /** EF only. */
  private readonly edges: { readonly falling: Register; readonly flags: Register } | undefined;
  /** What the last read of the port gave. */
  private readonly reference: Word;

  constructor(
    private readonly chip: Chip,
    module: Module,
    letter: string,
    pins: number,
    private readonly vector: number,
    private readonly levels: Word,
    onReconfigured: () => void,
  ) {
    const isEf = chip.part.family === "EF";
    const options = {
      writable: pins,
      onWrite: (previous: number, written: number): void => {
        if (previous !== written) onReconfigured();
        this.update();
      },
    };
    this.control = module.register(`CNCON${letter}`, 0x70, {
      ...options,
      writable: Control.ON | (isEf ? Control.EDGEDETECT : Control.SIDL),
    });
    this.enabled = module.register(`CNEN${letter}`, 0x80, options);
    this.mismatches = module.register(`CNSTAT${letter}`, 0x90);
    this.edges = isEf
      ? {
          falling: module.register(`CNNE${letter}`, 0xa0, options),
          flags: module.register(`CNF${letter}`, 0xb0, options),
        }
      : undefined;
    this.reference = chip.state.word();
  }

  get watchedPins(): number {
    if (!this.control.has(Control.ON)) return 0;
    return this.enabled.value | (this.edges && this.detectsEdges ? this.edges.falling.value : 0);
  }

  portRead(): void {
    if (this.reference.value === this.levels.value) return;
    this.reference.value = this.levels.value;
    this.update();
  }

  levelsChanged(changed: number): void {
    const { edges, levels } = this;
    if (!this.control.has(Control.ON)) return;
    if (edges && this.detectsEdges) {
      edges.flags.value |= changed & ((levels.value & this.enabled.value) | (~levels.value & edges.falling.value));
    }
    this.update();
  }

  private get detectsEdges(): boolean {
    return this.control.has(Control.EDGEDETECT);
  }

  private update(): void {
    const { edges, mismatches, watchedPins } = this;
    mismatches.value = this.detectsEdges ? 0 : (this.levels.value ^ this.reference.value) & watchedPins;
    const causes = edges && this.detectsEdges ? edges.flags.value & watchedPins : mismatches.value;
    this.chip.interrupts.hold(this.vector, causes !== 0);
  }
}
