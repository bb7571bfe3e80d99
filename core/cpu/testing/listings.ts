// Samples of every encoding, and how binutils and we disassemble them.

import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Encoding, Isa } from "../table/encoding.js";
import { INSTRUCTION_TABLE } from "../table/table.js";
import { inTemporaryFolder } from "./run-on-qemu.js";
import { assemble, decodeAs, ENCODINGS, keyOf, Random, randomLetters, textOf } from "./samples.js";

export const OBJDUMP = "mipsel-linux-gnu-objdump";

const SAMPLES = 24;
/** Every encoding is sampled at the same addresses, in a region whose upper bits a jump must keep. */
const BASE = 0x9d000000;
const SPACING = 8;
const NOP = { mips32: 0, micromips: 0x0c00 };
const MACHINES = { mips32: "mips:isa32r2", micromips: "mips:micromips" };

/** The rows that stand in for an absent coprocessor are not instructions. */
export const LISTED = ENCODINGS.filter((row) => !INSTRUCTION_TABLE.unusable.includes(row));

/** Spellings of one instruction, on either side, and the one that counts. */
const SPELLINGS: readonly (readonly [RegExp, string])[] = [
  [/^(sll zero,zero,0|move zero,zero)$/, "nop"],
  [/^sll zero,zero,1$/, "ssnop"],
  [/^sll zero,zero,3$/, "ehb"],
  [/^neg(u?) (\w+),/, "sub$1 $2,zero,"],
  [/^ror/, "rotr"],
  [/^addiu (\w+),\$pc,/, "addiupc $1,"],
  [/^(beq zero,zero|bgez zero),/, "b "],
  [/^bgez(als?) zero,/, "b$1 "],
  [/^beqzc zero,/, "bc "],
  [/^(jalrs?(?:\.hb)?) ra,(?=\w)/, "$1 "],
  [/^jrs(\.hb)? /, "jalrs$1 zero,"],
  // binutils leaves out operands that have their default value.
  [/^((?:t\w\wu?|m[ft]c0) [^,]+,[^,]+),0$/, "$1"],
  [/^(break|syscall|sdbbp) 0$/, "$1"],
  [/^([de]i) zero$/, "$1"],
  [/^(\w\wdsp \w+),63$/, "$1"],
  [/ \$fcc0,/, " "],
];

function samplesOf(encoding: Encoding): number[][] {
  const random = new Random(keyOf(encoding));
  const samples: number[][] = [];
  while (samples.length < SAMPLES) {
    const halves = assemble(encoding, randomLetters(encoding, random));
    if (decodeAs(encoding, BASE, halves)) samples.push(halves);
  }
  return samples;
}

/** Numbers become signed decimals, and code addresses count from the instruction. */
function canonical(text: string, { syntax }: Encoding, address: number): string {
  const isRelative = /label|nearPc/.test(syntax);
  const isAddress = isRelative || /region|otherIsa/.test(syntax);
  const plain = text
    .trim()
    .replace(/\s+/, " ")
    .replace(/0x[0-9a-f]+/gi, (digits) => {
      const value = Number(BigInt.asIntN(32, BigInt(digits)));
      return String(isAddress ? ((value & ~1) - (isRelative ? address : 0)) | 0 : value);
    });
  return SPELLINGS.reduce((line, [pattern, replacement]) => line.replace(pattern, replacement), plain);
}

export function ourListing(encoding: Encoding): string[] {
  return samplesOf(encoding).map((halves) => canonical(textOf(encoding, BASE, halves), encoding, BASE));
}

/** What objdump makes of each instruction, when they lie `SPACING` bytes apart. */
export function objdump(isa: Isa, instructions: readonly number[][]): string[] {
  const code = new Uint16Array((instructions.length * SPACING) / 2).fill(NOP[isa]);
  for (const [index, halves] of instructions.entries()) code.set(halves, (index * SPACING) / 2);
  const output = inTemporaryFolder((folder) => {
    writeFileSync(join(folder, "code.bin"), code);
    const options = `-Dz -b binary -EL -m ${MACHINES[isa]} -M no-aliases,gpr-names=32,cp0-names=numeric,cp1-names=numeric,hwr-names=numeric`;
    const layout = `--no-show-raw-insn --adjust-vma=${BASE} code.bin`;
    return execFileSync(OBJDUMP, `${options} ${layout}`.split(" "), {
      cwd: folder,
      encoding: "utf8",
      maxBuffer: 1 << 28,
    });
  });
  return [...output.matchAll(/^ *[0-9a-f]+[08]:\t(.*)$/gm)].map(([, text]) => text);
}

export function binutilsListings(): Map<Encoding, string[]> {
  const listings = new Map<Encoding, string[]>();
  for (const isa of ["mips32", "micromips"] as const) {
    const encodings = LISTED.filter((encoding) => encoding.isa === isa);
    const lines = objdump(isa, encodings.flatMap(samplesOf));
    for (const [row, encoding] of encodings.entries()) {
      const indices = Array.from({ length: SAMPLES }, (_, sample) => row * SAMPLES + sample);
      listings.set(
        encoding,
        indices.map((index) => canonical(lines[index], encoding, BASE + index * SPACING)),
      );
    }
  }
  return listings;
}
