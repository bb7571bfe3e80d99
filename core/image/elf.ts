import { InputError } from "../input-error.js";
import { ByteReader } from "./byte-reader.js";

export interface ElfSection {
  readonly name: string;
  readonly type: number;
  readonly address: number;
  /** Where the contents are stored: for initialised data, in flash. */
  readonly loadAddress: number;
  readonly size: number;
  /** Empty for sections that only reserve memory. */
  readonly bytes: Uint8Array;
  readonly link: number;
  readonly isAllocated: boolean;
  readonly isWritable: boolean;
  readonly isExecutable: boolean;
  readonly isCompressed: boolean;
}

export interface Elf {
  readonly fileName: string;
  readonly entry: number;
  readonly sections: readonly ElfSection[];
}

interface LoadSegment {
  readonly offset: number;
  readonly address: number;
  readonly loadAddress: number;
  readonly size: number;
}

interface Table {
  readonly offset: number;
  readonly entrySize: number;
  readonly count: number;
}

const MAGIC = [0x7f, 0x45, 0x4c, 0x46];
const IDENTITY_SIZE = 16;
const CLASS_32_BIT = 1;
const LITTLE_ENDIAN = 1;
const EXECUTABLE_FILE = 2;
const MACHINE_MIPS = 8;
const OTHER_MACHINES: Readonly<Record<number, string>> = {
  3: "x86",
  40: "ARM",
  62: "x86-64",
  83: "AVR",
  94: "Xtensa",
  118: "dsPIC or PIC24",
  183: "ARM",
  243: "RISC-V",
};
const SEGMENT_LOAD = 1;
const MOST_SEGMENTS = 8192;
const SectionType = { null: 0, programData: 1, noBits: 8 } as const;
const SectionFlag = { write: 1, allocate: 2, execute: 4, compressed: 0x800 } as const;

export function isElf(bytes: Uint8Array): boolean {
  return MAGIC.every((byte, index) => bytes[index] === byte);
}

/** Reads the headers of a 32-bit little-endian MIPS executable, and refuses any other ELF file. */
export function parseElf(bytes: Uint8Array, fileName: string): Elf {
  const file = new ByteReader(bytes, `${fileName}: the ELF file`);
  checkIdentity(file, fileName);
  const [, entry, segmentsAt, sectionsAt] = [file.u32(), file.u32(), file.u32(), file.u32()];
  file.skip(6); // The flags are of no use: XC32 claims microMIPS for MIPS32 code.
  const segments = readSegments(file, { offset: segmentsAt, entrySize: file.u16(), count: file.u16() });
  const table = { offset: sectionsAt, entrySize: file.u16(), count: file.u16() };
  const sections =
    table.count > 0 ? readSections(file, table, file.u16(), segments) : segments.map((each) => asSection(file, each));
  return { fileName, entry, sections };
}

function checkIdentity(file: ByteReader, fileName: string): void {
  const [, , , , wordClass, byteOrder] = file.take(IDENTITY_SIZE);
  const [type, machine] = [file.u16(), file.u16()];
  const refuse = (cause: string): never => {
    throw new InputError(`${fileName}: ${cause}`);
  };
  if (byteOrder !== LITTLE_ENDIAN) refuse("this ELF file is big-endian, but a PIC32MZ is little-endian");
  if (machine !== MACHINE_MIPS) {
    refuse(`this ELF file is for ${OTHER_MACHINES[machine] ?? `machine ${machine}`}, but a PIC32MZ has a MIPS core`);
  }
  if (wordClass !== CLASS_32_BIT) refuse("this ELF file is 64-bit, but a PIC32MZ is 32-bit");
  if (type !== EXECUTABLE_FILE) refuse("this ELF file is an object file or a library; give the linked firmware");
}

function rowsOf(file: ByteReader, { offset, entrySize, count }: Table): ByteReader[] {
  const rows = file.at(offset);
  return Array.from({ length: count }, () => rows.section(entrySize));
}

function readSegments(file: ByteReader, table: Table): LoadSegment[] {
  if (table.count > MOST_SEGMENTS) file.fail(`has ${table.count} program headers; the limit is ${MOST_SEGMENTS}`);
  return rowsOf(file, table)
    .filter((row) => row.u32() === SEGMENT_LOAD)
    .map((row) => ({ offset: row.u32(), address: row.u32(), loadAddress: row.u32(), size: row.u32() }))
    .filter((segment) => segment.size > 0);
}

function readSections(file: ByteReader, table: Table, namesIndex: number, segments: LoadSegment[]): ElfSection[] {
  const headers = rowsOf(file, table).map((row) => ({
    nameAt: row.u32(),
    type: row.u32(),
    flags: row.u32(),
    address: row.u32(),
    offset: row.u32(),
    size: row.u32(),
    link: row.u32(),
  }));
  const namesHeader = headers[namesIndex] ?? file.fail("has no table of section names");
  return headers.map(({ nameAt, type, flags, address, offset, size, link }) => {
    const hasContents = type !== SectionType.noBits && type !== SectionType.null && size > 0;
    return {
      name: namesIndex === 0 ? "" : file.at(namesHeader.offset + nameAt).string(),
      type,
      address,
      loadAddress: loadAddressOf(address, offset, segments),
      size,
      bytes: hasContents ? file.at(offset).take(size) : new Uint8Array(),
      link,
      isAllocated: (flags & SectionFlag.allocate) !== 0,
      isWritable: (flags & SectionFlag.write) !== 0,
      isExecutable: (flags & SectionFlag.execute) !== 0,
      isCompressed: (flags & SectionFlag.compressed) !== 0,
    };
  });
}

function loadAddressOf(address: number, offset: number, segments: LoadSegment[]): number {
  for (const segment of segments) {
    const inside = offset - segment.offset;
    if (inside >= 0 && inside < segment.size && segment.address + inside === address) {
      return segment.loadAddress + inside;
    }
  }
  return address;
}

/** A file stripped of its section headers has only its segments to go by. */
function asSection(file: ByteReader, { offset, address, loadAddress, size }: LoadSegment): ElfSection {
  return {
    name: "",
    type: SectionType.programData,
    address,
    loadAddress,
    size,
    bytes: file.at(offset).take(size),
    link: 0,
    isAllocated: true,
    isWritable: false,
    isExecutable: true,
    isCompressed: false,
  };
}
