import fc from "fast-check";
import { expect, test } from "vitest";
import { InputError } from "../input-error.js";
import { parseElf } from "./elf.js";
import type { ImageFile } from "./firmware-file.js";
import { loadImage } from "./load-image.js";
import type { Program } from "./program.js";
import { BUILDS, record, sample, textFile } from "./testing/samples.js";

const numRuns = Number(process.env.IMAGE_FUZZ_RUNS ?? 100);
const timeout = numRuns * 200;
const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 1, 0x7f, 0x80, 0xff));
const edits = fc.array(fc.record({ at: fc.noBias(fc.nat()), bytes: fc.array(byte, { minLength: 1, maxLength: 5 }) }), {
  minLength: 1,
});
type Edits = { at: number; bytes: number[] }[];

function damage(target: Uint8Array, changes: Edits): void {
  for (const { at, bytes } of changes) {
    bytes.forEach((value, index) => {
      target[(at + index) % target.length] = value;
    });
  }
}

function askEverything(program: Program): void {
  for (const { name, address, size } of program.functions()) {
    for (let offset = 0; offset < Math.min(size, 128); offset += 4) program.locate(address + offset);
    program.signatureOf(name);
  }
  for (const name of program.names()) program.addressOf(name);
  program.typeNamed("node_t");
  program.objects();
  program.lines();
  program.readOnlyData();
  program.warnings();
}

function expectLoadedOrRefused(file: ImageFile): void {
  let program: Program;
  try {
    program = loadImage([file]).program;
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    expect((error as InputError).message).toMatch(new RegExp(`^${file.name}: [^\\n]+$`));
    return;
  }
  askEverything(program);
}

test("a damaged or cut file loads, or is refused in one line", { timeout }, () => {
  const names = fc.constantFrom("dwarf2.elf", "micromips.elf", "dwarf4.hex");
  const property = fc.property(names, edits, fc.option(fc.nat(6000), { freq: 2 }), (name, changes, length) => {
    const { bytes } = sample(name);
    damage(bytes, changes);
    expectLoadedOrRefused({ name, bytes: bytes.subarray(0, length ?? undefined) });
  });
  fc.assert(property, { numRuns });
});

test("an ELF file with damaged headers loads, or is refused in one line", { timeout }, () => {
  const property = fc.property(edits, (changes) => {
    const file = sample("dwarf5.elf");
    const sectionHeadersAt = new DataView(file.bytes.buffer).getUint32(32, true);
    damage(file.bytes.subarray(sectionHeadersAt), changes);
    expectLoadedOrRefused(file);
  });
  fc.assert(property, { numRuns });
});

test("damaged DWARF never stops an image from loading", { timeout }, () => {
  const sections = fc.constantFrom(/info/, /abbrev/, /line$/, /_str$/, /_ranges|rnglists/);
  const property = fc.property(fc.constantFrom(...BUILDS), sections, edits, (build, pattern, changes) => {
    const file = sample(`${build}.elf`);
    const section = parseElf(file.bytes, file.name).sections.find(({ name }) => pattern.test(name));
    fc.pre(section !== undefined);
    damage(section.bytes, changes);
    const { program } = loadImage([file]);
    askEverything(program);
    expect(program.functionAt(0xbfc0_0000)?.name).toBe("start");
  });
  fc.assert(property, { numRuns });
});

test("any series of well-formed HEX records loads, or is refused in one line", { timeout }, () => {
  const bases = fc
    .constantFrom([0x1d, 0x1f], [0x1f, 0xc0], [0xbf, 0xc1], [0xff, 0xff])
    .map((base) => record(4, 0, [...base]));
  const others = fc
    .tuple(fc.constantFrom(0, 0, 0, 1, 2, 5), fc.nat(0xffff), fc.array(byte))
    .map((row) => record(...row));
  const property = fc.property(bases, fc.array(fc.oneof(bases, others)), (base, records) => {
    expectLoadedOrRefused(textFile(base + records.join("")));
  });
  fc.assert(property, { numRuns });
});
