import { withoutIsaBit } from "../addresses.js";
import type { ByteReader } from "../byte-reader.js";
import type { LineRange } from "../program-types.js";
import { WORD } from "./constants.js";
import { type DwarfSections, readVersion } from "./sections.js";
import { readFileTable, readOldFileTable } from "./source-files.js";

export interface LineRow extends LineRange {
  readonly isMicroMips: boolean;
}

export interface LineProgram {
  readonly files: readonly (string | undefined)[];
  /** Each covers one stretch of code, in order. */
  readonly sequences: readonly (readonly LineRow[])[];
}

interface Header {
  readonly instructionSize: number;
  readonly lineBase: number;
  readonly lineSpan: number;
  /** For each standard opcode from 1 on. The opcodes after them are the special ones. */
  readonly operandCounts: Uint8Array;
  readonly files: readonly (string | undefined)[];
}

const Opcode = {
  extended: 0,
  copy: 1,
  advancePc: 2,
  advanceLine: 3,
  setFile: 4,
  constantAddPc: 8,
  fixedAdvancePc: 9,
} as const;
const ExtendedOpcode = { endSequence: 1, setAddress: 2 } as const;
const LAST_OPCODE = 255;

/** Runs one unit of `.debug_line` (DWARF 5, section 6.2). */
export function readLineProgram(unit: ByteReader, sections: DwarfSections, compilationDirectory: string): LineProgram {
  const header = readHeader(unit, sections, compilationDirectory);
  const machine = new LineMachine(header);
  while (!unit.atEnd) machine.step(unit);
  return { files: header.files, sequences: machine.sequences };
}

function readHeader(unit: ByteReader, sections: DwarfSections, compilationDirectory: string): Header {
  const version = readVersion(unit);
  if (version >= 5) unit.skip(2); // The sizes of an address and of a segment selector.
  const header = unit.section(unit.u32());
  const instructionSize = header.u8();
  header.skip(version >= 4 ? 2 : 1); // Operations per instruction, and the default of is_stmt.
  const lineBase = (header.u8() << 24) >> 24;
  const lineSpan = header.u8() || header.fail("has a line range of 0");
  const operandCounts = header.take(header.u8() - 1);
  const files = version >= 5 ? readFileTable(header, sections) : readOldFileTable(header, compilationDirectory);
  return { instructionSize, lineBase, lineSpan, operandCounts, files };
}

class LineMachine {
  readonly sequences: LineRow[][] = [];
  private sequence: LineRow[] = [];
  private address = 0;
  private file = 1;
  private line = 1;
  /** The last row, whose range ends where the next one starts. */
  private open: Omit<LineRow, "size"> | undefined;

  constructor(private readonly header: Header) {}

  step(code: ByteReader): void {
    const { instructionSize, lineBase, lineSpan, operandCounts } = this.header;
    const firstSpecial = operandCounts.length + 1;
    const opcode = code.u8();
    if (opcode >= firstSpecial) {
      this.address += Math.floor((opcode - firstSpecial) / lineSpan) * instructionSize;
      this.line += lineBase + ((opcode - firstSpecial) % lineSpan);
      this.addRow();
      return;
    }
    switch (opcode) {
      case Opcode.extended:
        this.stepExtended(code.section(code.uleb128()));
        break;
      case Opcode.copy:
        this.addRow();
        break;
      case Opcode.advancePc:
        this.address += code.uleb128() * instructionSize;
        break;
      case Opcode.advanceLine:
        this.line += code.sleb128();
        break;
      case Opcode.setFile:
        this.file = code.uleb128();
        break;
      case Opcode.constantAddPc:
        this.address += Math.floor((LAST_OPCODE - firstSpecial) / lineSpan) * instructionSize;
        break;
      case Opcode.fixedAdvancePc:
        this.address += code.u16();
        break;
      default:
        for (let count = 0; count < operandCounts[opcode - 1]; count++) code.uleb128();
    }
  }

  private stepExtended(instruction: ByteReader): void {
    const opcode = instruction.atEnd ? undefined : instruction.u8();
    if (opcode === ExtendedOpcode.setAddress) this.address = instruction.unsigned(WORD);
    if (opcode !== ExtendedOpcode.endSequence) return;
    this.addRow();
    if (this.sequence.length > 0) this.sequences.push(this.sequence);
    [this.sequence, this.address, this.file, this.line, this.open] = [[], 0, 1, 1, undefined];
  }

  private addRow(): void {
    const address = withoutIsaBit(this.address);
    const { open } = this;
    if (open && address > open.address) {
      const { file, line, isMicroMips } = open;
      this.sequence.push({ address: open.address, size: address - open.address, file, line, isMicroMips });
    }
    const [file, line] = [this.header.files[this.file], this.line];
    this.open =
      file !== undefined && line > 0 ? { address, file, line, isMicroMips: this.address % 2 === 1 } : undefined;
  }
}
