import { InputError } from "../input-error.js";
import { type AddressRange, covers } from "./addresses.js";
import { type Elf, isElf, parseElf } from "./elf.js";
import { type Chunk, isFlashAddress } from "./flash-contents.js";
import { parseIntelHex } from "./intel-hex.js";

export interface ImageFile {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** What an ELF or a HEX file says, before any part is chosen. */
export interface FirmwareFile {
  readonly name: string;
  readonly chunks: readonly Chunk[];
  /** Contents of memory chips on the EBI or the SQI, which are not modelled. */
  readonly externalChunks: readonly Chunk[];
  readonly entry: number | undefined;
  readonly elf?: Elf;
}

const MEGABYTE = 1024 * 1024;
/** No image file may be larger. A caller can refuse by this before it reads a file. */
export const LARGEST_IMAGE_FILE = 128 * MEGABYTE;
/** Several times the largest flash. */
const LARGEST_CONTENTS = 16 * MEGABYTE;
const SAMPLE_BYTES = 4096;
const EXTERNAL_MEMORY: readonly AddressRange[] = [
  { address: 0x2000_0000, size: 0x2000_0000 },
  { address: 0xc000_0000, size: 0x4000_0000 },
];

/** Tells the format by the contents, whatever the file is called. */
export function parseFirmwareFile({ name, bytes }: ImageFile): FirmwareFile {
  if (bytes.length === 0) throw new InputError(`${name}: the file is empty`);
  if (bytes.length > LARGEST_IMAGE_FILE) {
    throw new InputError(`${name}: the file is larger than the limit of ${LARGEST_IMAGE_FILE / MEGABYTE} MB`);
  }
  const elf = isElf(bytes) ? parseElf(bytes, name) : undefined;
  if (!elf && !resemblesIntelHex(bytes)) throw new InputError(`${name}: neither an ELF file nor an Intel HEX file`);
  const contents = elf ? { chunks: chunksOf(elf), entry: elf.entry } : parseIntelHex(bytes, name);
  const filled = contents.chunks.filter((chunk) => chunk.bytes.length > 0);
  const chunks = filled.filter((chunk) => !isExternal(chunk.address));
  if (chunks.length === 0) throw new InputError(`${name}: holds nothing for the flash of a PIC32MZ`);
  if (chunks.reduce((total, chunk) => total + chunk.bytes.length, 0) > LARGEST_CONTENTS) {
    throw new InputError(`${name}: the image is too large for any PIC32MZ`);
  }
  return {
    name,
    chunks,
    externalChunks: filled.filter((chunk) => isExternal(chunk.address)),
    entry: contents.entry,
    elf,
  };
}

/** Lenient, so that a damaged HEX file is refused with the number of its bad line. */
function resemblesIntelHex(bytes: Uint8Array): boolean {
  const sample = bytes.subarray(0, SAMPLE_BYTES).filter((byte) => byte !== 0);
  return /:[0-9a-f]{8}|^\s*$/i.test(String.fromCharCode(...sample));
}

function isExternal(address: number): boolean {
  return EXTERNAL_MEMORY.some((range) => covers(range, address));
}

/** Goes by sections, because XC32's program headers also cover RAM and registers, which start-up code fills. */
function chunksOf(elf: Elf): Chunk[] {
  return elf.sections
    .filter((section) => section.isAllocated)
    .map(({ name, address, loadAddress, bytes }) => ({
      address: isFlashAddress(loadAddress) ? loadAddress : address,
      bytes,
      place: `section ${JSON.stringify(name)}`,
    }))
    .filter(({ address }) => isFlashAddress(address) || isExternal(address));
}
