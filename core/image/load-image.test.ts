import { describe, expect, test } from "vitest";
import { PARTS } from "../devices/parts.js";
import { InputError } from "../input-error.js";
import { parseElf } from "./elf.js";
import { type ImageFile, LARGEST_IMAGE_FILE } from "./firmware-file.js";
import { loadImage } from "./load-image.js";
import { BUILDS, hexFile, record, replaceText, sample, textFile } from "./testing/samples.js";

const EC = PARTS.get("PIC32MZ2048ECH144")!;
const EF = PARTS.get("PIC32MZ0512EFE064")!;
const RESET = 0x1fc0_0000;
const BOOT_CODE: [number, number[]] = [RESET, [0, 0, 0, 0]];
const HeaderOffset = { wordClass: 4, byteOrder: 5, type: 16, machine: 18, sections: 32, sectionCount: 48 };

const contentsOf = (...files: ImageFile[]) =>
  loadImage(files).segments.map(({ address, bytes }) => [address, ...bytes]);

function patchedElf(offset: number, byte: number): ImageFile {
  const file = sample("dwarf4.elf");
  file.bytes[offset] = byte;
  return file;
}

/** Changes a word in the header of a section: its address is word 3. */
function movedSection(name: string, address: number, file = sample("dwarf4.elf")): ImageFile {
  const view = new DataView(file.bytes.buffer);
  const index = parseElf(file.bytes, file.name).sections.findIndex((section) => section.name === name);
  view.setUint32(view.getUint32(HeaderOffset.sections, true) + index * 40 + 12, address, true);
  return file;
}

const naming = (text: string) => replaceText(sample("dwarf4.elf"), "GNU C", ` ${text} `);

describe("ELF files", () => {
  test.each(BUILDS)("%s gives the flash contents that objcopy does, with .data at its load address", (build) => {
    expect(contentsOf(sample(`${build}.elf`))).toEqual(contentsOf(sample(`${build}.hex`)));
    expect(contentsOf(sample(`${build}.elf`)).map(([at]) => at)).toEqual([0x1d000000, 0x1d000400, 0x1d000500, RESET]);
  });

  test("a file without section headers loads by its segments", () => {
    const stripped = patchedElf(HeaderOffset.sectionCount, 0);
    // Segments also hold the padding between sections, so the HEX file's bytes must be among theirs.
    expect(contentsOf(stripped, sample("dwarf4.hex"))).toEqual(contentsOf(stripped));
  });

  test.each([0x8000_4000, 0xbf81_0540])(
    "a section that XC32 leaves at %i in RAM or over registers is skipped",
    (at) => {
      expect(contentsOf(movedSection(".data", at)).map(([start]) => start)).toEqual([0x1d000000, 0x1d000400, RESET]);
    },
  );

  test("a PIC32MX is told by its register symbols, but not by a variable of the same name", () => {
    const file = replaceText(sample("dwarf4.elf"), "_splim\0", "BMXCON\0");
    expect(loadImage([file]).program.addressOf("BMXCON")).toBe(0x8000_1000);
    const bytes = Buffer.from(file.bytes);
    bytes.writeUInt32LE(0xbf88_2000, bytes.indexOf(Buffer.from("00100080", "hex")));
    expect(() => loadImage([{ name: "mx.elf", bytes }])).toThrow("mx.elf: built for a PIC32MX");
  });

  test("contents of external memory are left out with a warning", () => {
    expect(loadImage([movedSection(".data", 0xc000_0000)]).program.warnings()).toEqual([
      'dwarf4.elf: section ".data": data for external memory at 0xC0000000 is not loaded',
    ]);
  });
});

describe("HEX files", () => {
  const text = new TextDecoder().decode(sample("dwarf4.hex").bytes).replaceAll("\r", "");

  test.each<[string, Uint8Array]>([
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(text, "utf16le").swap16()],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["lower case", Buffer.from(text.toLowerCase())],
    ["blank lines and spaces", Buffer.from(`\n${text.replaceAll("\n", " \t\n\n ")}`)],
    ["no end record", Buffer.from(text.replace(":00000001FF\n", ""))],
    ["every record twice", Buffer.from(text + text)],
  ])("reads the same with %s", (_, bytes) => {
    expect(contentsOf({ name: "app.hex", bytes })).toEqual(contentsOf(sample("dwarf4.elf")));
  });

  test.each([0x1fc0_0000, 0x9fc0_0000, 0xbfc0_0000])("address %i is an alias of the boot flash", (address) => {
    expect(contentsOf(hexFile([address, [1, 2]]))).toEqual([[RESET, 1, 2]]);
  });

  test("a later file replaces the bytes of an earlier one", () => {
    expect(contentsOf(hexFile([RESET, [1, 2, 3]]), hexFile([RESET + 2, [8, 9]]))).toEqual([[RESET, 1, 2, 8, 9]]);
  });
});

describe("the entry point", () => {
  const application = (start: number[]) =>
    textFile(record(4, 0, [0x1d, 0]) + record(0, 0, [0, 0]) + record(5, 0, start));

  test("is used only without boot code", () => {
    expect(loadImage([application([0xbd, 0, 0, 1])]).entry).toBe(0xbd00_0001);
    expect(loadImage([hexFile(BOOT_CODE), application([0xbd, 0, 0, 1])]).entry).toBeUndefined();
    expect(loadImage([hexFile([0x1fc4_0000, [0]])]).entry).toBeUndefined();
  });

  test("becomes virtual", () => {
    expect(loadImage([application([0x1d, 0, 0, 0])]).entry).toBe(0x9d00_0000);
  });
});

describe("the part", () => {
  test("is the given one, else the one that the ELF file names, else the default", () => {
    expect(loadImage([naming("p32mz1024efg100.h")], EF).part).toBe(EF);
    expect(loadImage([naming("p32mz1024efg100.h")]).part.name).toBe("PIC32MZ1024EFG100");
    expect(loadImage([naming("-mprocessor=32MZ2048ECM064")]).part.name).toBe("PIC32MZ2048ECM064");
    expect(loadImage([sample("dwarf4.elf")]).part).toBe(EC);
  });

  test("must not be EC for an ELF file that names an EF part", () => {
    expect(() => loadImage([naming("p32mz1024efg100.h")], EC)).toThrow("use --device PIC32MZ1024EFG100");
  });

  // lui t2, 0x100; ctc1 t2, $31, as GNU as encodes them.
  test.each(["00010a3c00f8ca44", "aa4100015f553b18"])(
    "must not be EC for start-up code %s that sets the FPU",
    (code) => {
      const file = hexFile([RESET, [...Buffer.from(code, "hex")]]);
      expect(() => loadImage([file])).toThrow(/built for a PIC32MZ EF.*--device/);
      expect(loadImage([file], EF).part).toBe(EF);
    },
  );

  test("must have room for the image", () => {
    expect(loadImage([hexFile(BOOT_CODE, [0x1d07_fffe, [1, 2]])], EF).segments).toHaveLength(2);
    expect(() => loadImage([hexFile(BOOT_CODE, [0x1d07_fffe, [1, 2, 3]])], EF)).toThrow(
      /^app.hex: line 4: the image is too large for a PIC32MZ0512EFE064: 0x1D080000 .* 512 KB .* --device$/,
    );
  });
});

test.each<[string, () => ImageFile]>([
  ["app.hex: the file is empty", () => textFile("")],
  ["main.c: neither an ELF file nor an Intel HEX file", () => textFile("int main(void) {}", "main.c")],
  ["big: the file is larger than the limit", () => ({ name: "big", bytes: new Uint8Array(LARGEST_IMAGE_FILE + 1) })],
  ["cut: the ELF file is truncated", () => ({ name: "cut", bytes: sample("dwarf4.elf").bytes.subarray(0, -60) })],
  ["is big-endian", () => patchedElf(HeaderOffset.byteOrder, 2)],
  ["is for ARM", () => patchedElf(HeaderOffset.machine, 40)],
  ["is 64-bit", () => patchedElf(HeaderOffset.wordClass, 2)],
  ["is an object file", () => patchedElf(HeaderOffset.type, 1)],
  ["built for a PIC32MX795F512L", () => naming("p32mx795f512l.h")],
  ["built for a PIC32MZ2064DAH169", () => naming("p32mz2064dah169.h")],
  ["built for a PIC32MX", () => hexFile(BOOT_CODE, [0x1fc0_2ff0, Array(16).fill(0)])],
  ["built for a PIC32MX", () => hexFile(BOOT_CODE, [0x1fc0_0bfc, [0, 0, 0, 0]])],
  ["line 3: the checksum is 0x1C, but should be 0x1B", () => textFile("\n\n:020000041FC01C")],
  ["line 1: the record has 12 digits, but needs 14", () => textFile(":020000041FC0")],
  ["line 1: the record holds a character that is no hexadecimal digit", () => textFile(":020000041FCO1B")],
  ["line 2: not an Intel HEX record", () => textFile(":020000041FC01B\n020000041FC01B")],
  ["line 2: an unresolved merge conflict", () => textFile(":020000041FC01B\n<<<<<<< HEAD")],
  ["line 1: unknown record type 0x06", () => textFile(record(6, 0, []))],
  ["line 1: a record of type 4 cannot hold 1 bytes", () => textFile(record(4, 0, [1]))],
  ["line 4: the data for 0x1FC00001 conflicts with line 2", () => hexFile(BOOT_CODE, [0xbfc0_0000, [0, 7]])],
  ["line 2: a PIC32MZ2048ECH144 has no flash at 0x08000000", () => hexFile([0x0800_0000, [1]])],
  ["holds nothing for the flash", () => hexFile()],
  ["has neither boot code nor an entry point", () => hexFile([0x1d00_0000, [1]])],
])("refuses with: %s", (message, file) => {
  expect(() => loadImage([file()])).toThrow(InputError);
  expect(() => loadImage([file()])).toThrow(message);
});
