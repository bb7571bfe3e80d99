import type { Part } from "../devices/parts.js";
import { hex } from "../hex.js";
import { InputError } from "../input-error.js";
import { covers, KSEG0 } from "./addresses.js";
import { checkFamily, choosePart } from "./choose-part.js";
import { Executable } from "./executable.js";
import { type FirmwareFile, type ImageFile, parseFirmwareFile } from "./firmware-file.js";
import { BootFlash, FlashContents } from "./flash-contents.js";
import { Program } from "./program.js";
import type { FlashSegment } from "./segment.js";

/** Firmware, ready to be programmed into a part. */
export interface Image {
  readonly part: Part;
  /** At physical addresses, in order and without overlap. */
  readonly segments: FlashSegment[];
  /** Where to start if there is no boot code: a virtual address, whose low bit selects microMIPS. */
  readonly entry: number | undefined;
  readonly program: Program;
}

const MOST_FILES = 64;

/** Loads ELF and Intel HEX files, later ones over earlier ones. Without a part, an ELF file may name it. */
export function loadImage(files: readonly ImageFile[], part?: Part): Image {
  if (files.length === 0) throw new InputError("no image was given; name an ELF or Intel HEX file");
  if (files.length > MOST_FILES) throw new InputError(`${files.length} images were given; the limit is ${MOST_FILES}`);
  const parsed = files.map(parseFirmwareFile);
  const chosen = choosePart(parsed, part);
  const executables = parsed.flatMap((file) => checkedExecutables(file, chosen));
  const segments = segmentsOf(parsed, chosen);
  const program = new Program(executables, parsed.flatMap(externalMemoryWarnings));
  return { part: chosen, segments, entry: entryOf(parsed, segments), program };
}

/** Checks that a file suits the part. Returns its executable, or none for a HEX file. */
function checkedExecutables(file: FirmwareFile, part: Part): Executable[] {
  const executables = file.elf ? [new Executable(file.elf)] : [];
  checkFamily(file.name, segmentsOf([file], part), new Program(executables), part);
  return executables;
}

function segmentsOf(files: readonly FirmwareFile[], part: Part): FlashSegment[] {
  const flash = new FlashContents(part);
  for (const { name, chunks } of files) flash.add(name, chunks);
  return flash.segments();
}

function externalMemoryWarnings({ name, externalChunks }: FirmwareFile): string[] {
  return externalChunks
    .slice(0, 1)
    .map(({ place, address }) => `${name}: ${place}: data for external memory at ${hex(address)} is not loaded`);
}

function entryOf(files: readonly FirmwareFile[], segments: readonly FlashSegment[]): number | undefined {
  const isProgrammed = (target: number): boolean =>
    segments.some(({ address, bytes }) => covers({ address, size: bytes.length }, target));
  if ([BootFlash.lowerAlias, BootFlash.one, BootFlash.two].some(isProgrammed)) return undefined;
  const entry = files.map((file) => file.entry).findLast((address) => address !== undefined && isProgrammed(address));
  if (entry !== undefined) return entry < KSEG0 ? entry + KSEG0 : entry;
  const advice = "give its bootloader first, or use the ELF file";
  throw new InputError(`${files[0].name}: has neither boot code nor an entry point in flash; ${advice}`);
}
