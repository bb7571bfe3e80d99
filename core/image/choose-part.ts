import { DEFAULT_PART_NAME, PARTS, type Part } from "../devices/parts.js";
import { InputError } from "../input-error.js";
import { type AddressRange, covers } from "./addresses.js";
import type { Elf } from "./elf.js";
import type { FirmwareFile } from "./firmware-file.js";
import { BootFlash } from "./flash-contents.js";
import type { Program } from "./program.js";
import type { FlashSegment } from "./segment.js";

/** XC32 leaves the part in its debug information: as a compiler option, or as the name of the register header. */
const PART_NAME = /(?:-mprocessor=(?:PIC)?(32M[A-Z]\w{6,14})|\bp(32m[a-z]\d\w{5,13})\.h\b)/i;
const SECTIONS_WITH_PART_NAME = [".debug_line", ".debug_line_str", ".debug_str"];
/** XC32 defines a symbol for each register, and each of these exists in one family only. */
const EF_REGISTER = "ADCCON1";
const MX_REGISTER = "BMXCON";
const REGISTERS: AddressRange = { address: 0x1f80_0000, size: 0x10_0000 };
/** A PIC32MX keeps its four configuration words at the end of 3 KB or 12 KB of boot flash. */
const MX_CONFIGURATION_ADDRESSES = [0x1fc0_0bf0, 0x1fc0_2ff0];
const MX_CONFIGURATION_SIZE = 16;

/** The part that the user gave, else the one that the last ELF file names, else the default. */
export function choosePart(files: readonly FirmwareFile[], given: Part | undefined): Part {
  const named = files.flatMap(({ name, elf }) => {
    const partName = elf && partNamedBy(elf);
    return partName ? [{ fileName: name, partName, part: PARTS.get(partName) }] : [];
  });
  const chosen = given ?? named.at(-1)?.part ?? (PARTS.get(DEFAULT_PART_NAME) as Part);
  for (const { fileName, partName, part } of named) {
    // A PIC32MZ of another family may come close enough to be worth a try, if the user says so.
    if (!part && !(given && partName.startsWith("PIC32MZ"))) throw unsupported(fileName, partName);
    if (part?.family === "EF" && chosen.family === "EC") {
      throw new InputError(`${fileName}: built for a ${partName}, not a ${chosen.name}; use --device ${partName}`);
    }
  }
  return chosen;
}

/** Refuses a file that names no part, but whose contents show that it is for another family. */
export function checkFamily(fileName: string, segments: readonly FlashSegment[], program: Program, part: Part): void {
  if (isRegister(program, MX_REGISTER) || hasMxConfiguration(segments)) throw unsupported(fileName, "PIC32MX");
  if (part.family === "EC" && (isRegister(program, EF_REGISTER) || segments.some(startsFpu))) {
    const advice = "name the part with --device, such as --device PIC32MZ2048EFH144";
    throw new InputError(`${fileName}: built for a PIC32MZ EF, not a ${part.name}; ${advice}`);
  }
}

function unsupported(fileName: string, partName: string): InputError {
  return new InputError(`${fileName}: built for a ${partName}; only PIC32MZ EC and EF parts are modelled`);
}

function partNamedBy(elf: Elf): string | undefined {
  for (const name of SECTIONS_WITH_PART_NAME) {
    const section = elf.sections.find((each) => each.name === name);
    const match = section && PART_NAME.exec(new TextDecoder().decode(section.bytes));
    if (match) return `PIC${(match[1] ?? match[2]).toUpperCase()}`;
  }
  return undefined;
}

function isRegister(program: Program, name: string): boolean {
  const address = program.addressOfSymbol(name);
  return address !== undefined && covers(REGISTERS, address);
}

function hasMxConfiguration(segments: readonly FlashSegment[]): boolean {
  const last = segments.at(-1);
  if (!last || last.address < BootFlash.lowerAlias) return false;
  return MX_CONFIGURATION_ADDRESSES.some(
    (address) => last.address >= address && last.address + last.bytes.length === address + MX_CONFIGURATION_SIZE,
  );
}

/** `lui t2, 0x100` and `ctc1 t2, $31` as halfwords, in MIPS32 and in microMIPS. */
const FPU_START_UP = [
  [0x0100, 0x3c0a, 0xf800, 0x44ca],
  [0x41aa, 0x0100, 0x555f, 0x183b],
];

/** XC32's start-up code for EF parts sets the FPU to flush to zero. An EC part has no FPU. */
function startsFpu({ bytes }: FlashSegment): boolean {
  const halfwords = new Uint16Array(bytes.buffer, 0, bytes.length >>> 1);
  return FPU_START_UP.some((code) => {
    for (let at = halfwords.indexOf(code[0]); at >= 0; at = halfwords.indexOf(code[0], at + 1)) {
      if (code.every((halfword, index) => halfwords[at + index] === halfword)) return true;
    }
    return false;
  });
}
