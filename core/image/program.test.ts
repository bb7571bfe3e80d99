import { describe, expect, test } from "vitest";
import type { StructType } from "./c-types.js";
import { parseElf } from "./elf.js";
import { loadImage } from "./load-image.js";
import type { Frame } from "./program-types.js";
import { BUILDS, replaceText, sample } from "./testing/samples.js";

/** What readelf and addr2line said, before two of the symbols were stripped. */
const recorded: Record<string, { symbols: string[]; frames: Record<string, string> }> = JSON.parse(
  new TextDecoder().decode(sample("expected.json").bytes),
);

const spelled = (frames: Frame[]) => frames.map((frame) => `${frame.function} ${frame.file}:${frame.line}`).join(" < ");

describe.each(BUILDS)("%s", (build) => {
  const { program, segments } = loadImage([sample(`${build}.elf`)]);
  const { frames } = recorded[build];
  const symbolsOfType = (wanted: string) =>
    recorded[build].symbols
      .map((row) => row.split(" "))
      .filter(([type]) => type === wanted)
      .map(([, name, address, size]) => ({ name: name.split(".")[0], address: Number(address), size: Number(size) }));

  test("locates every instruction as addr2line does", () => {
    const located = Object.keys(frames).map((pc) => [pc, spelled(program.locate(Number(pc)))]);
    expect(Object.fromEntries(located)).toEqual(frames);
    expect(Object.values(frames).some((text) => /^clamp .* < scale .* < report /.test(text))).toBe(true);
    expect(program.warnings()).toEqual([]);
  });

  test("has the functions that readelf lists, under every alias of their addresses", () => {
    const isa = build === "micromips" ? "micromips" : "mips32";
    const expected = symbolsOfType("FUNC").map((symbol) => ({ ...symbol, isa }));
    expect(new Set(program.functions())).toEqual(new Set(expected));
    for (const each of expected) {
      const last = each.address + each.size - 1;
      for (const pc of [each.address | 1, last, last & 0x1fff_ffff, last ^ 0x2000_0000]) {
        expect(program.functionAt(pc)).toEqual(each);
      }
      expect(program.functionAt(last + 1)).not.toEqual(each);
      expect(program.addressOf(each.name)).toBe(each.address);
    }
  });

  test("has the objects that readelf lists", () => {
    expect(new Set(program.objects())).toEqual(new Set(symbolsOfType("OBJECT")));
    for (const each of symbolsOfType("OBJECT")) {
      expect(program.objectAt((each.address + each.size - 1) ^ 0x2000_0000)).toEqual(each);
      expect(program.addressOf(each.name)).toBe(each.address);
    }
  });

  test("knows linker symbols, and suggests near names", () => {
    expect(program.addressOf("_splim")).toBe(0x8000_1000);
    expect(program.addressOfSymbol("hidden_function")).toBeUndefined();
    expect(program.suggest("hiden_function")).toBe('; did you mean "hidden_function"?');
  });

  test("has lines for all code, and none for discarded code", () => {
    for (const [pc, text] of Object.entries(frames)) {
      const rows = program.lines().filter(({ address, size }) => Number(pc) >= address && Number(pc) < address + size);
      expect(rows.map(({ file, line }) => `${file}:${line}`)).toEqual([text.split(" < ")[0].replace(/^\S+ /, "")]);
    }
    expect(program.lines().filter(({ address }) => address < 0x8000_0000)).toEqual([]);
    expect(program.addressOf("discarded")).toBeUndefined();
    expect(program.codeRanges().map(({ address }) => address)).toEqual([0x8000_0000, 0x9d00_0000, 0xbfc0_0000]);
  });

  test("finds constants between the functions", () => {
    const constants = program.readOnlyData();
    expect(constants.some(({ bytes }) => Buffer.from(bytes).includes("hello, sample"))).toBe(true);
    expect(constants.filter(({ address }) => program.functionAt(address))).toEqual([]);
  });

  test("lays out a struct as the compiler did", () => {
    const { members, ...node } = program.variable("head")!.type as StructType;
    expect(node).toEqual({ kind: "struct", name: "node_t", size: 40 });
    expect(members.map(({ name, offset, type }) => `${offset} ${type.kind} ${type.name} ${name}`)).toEqual([
      "0 integer uint8_t tag",
      "1 integer unsigned int ready",
      "1 integer int delta",
      "4 pointer struct node * next",
      "8 float float ratio",
      "8 integer long long int total",
      "16 array short int[2][3] grid",
      "28 enum enum mode mode",
      "32 boolean _Bool enabled",
    ]);
    expect(members[6].type).toMatchObject({ length: 2, size: 12, element: { length: 3, element: { signed: true } } });
    const values = new Map(Object.entries({ MODE_FAULT: -1, MODE_IDLE: 0, MODE_RUN: 200 }));
    expect(members[7].type).toMatchObject({ signed: true, values });
  });

  test("finds bit fields where the compiler stored their initial values", () => {
    const initial = Buffer.from(segments.find(({ address }) => address === 0x1d00_0500)!.bytes);
    const fields = (program.typeNamed("node_t") as StructType).members.filter(({ bits }) => bits);
    const values = fields.map(({ offset, bits }) => (initial.readUInt32LE(offset) >>> bits!.offset) % 2 ** bits!.size);
    expect(values).toEqual([1, 0x2c5]);
  });

  test("finds a struct by its tag, and follows its pointer to itself", () => {
    const node = program.typeNamed("struct node") as StructType;
    const next = node.members[3].type;
    expect(next.kind === "pointer" && next.target).toBe(node);
    expect(program.typeNamed("node")).toBe(node);
  });

  test("knows signatures", () => {
    expect(program.signatureOf("report")).toMatchObject({
      parameters: [
        { name: "format", type: { name: "char *" } },
        { name: "node", type: { name: "node_t *" } },
      ],
      returns: { kind: "integer", size: 8, signed: true },
      isVariadic: true,
    });
    expect(program.signatureOf("start")).toMatchObject({
      parameters: [],
      returns: { kind: "void" },
      isVariadic: false,
    });
  });
});

test("a HEX file tells nothing", () => {
  const { program } = loadImage([sample("dwarf4.hex")]);
  expect([program.functions(), program.objects(), program.locate(0xbfc0_0000)]).toEqual([[], [], []]);
});

test("a later ELF file hides the code of an earlier one", () => {
  const later = loadImage([sample("dwarf4.elf")]).program;
  const { program } = loadImage([sample("micromips.elf"), sample("dwarf4.elf")]);
  expect(program.functions()).toEqual(later.functions());
  expect(program.owning(0xbfc0_0000)!.objects()).toEqual(later.objects());
  expect(program.owning(0x9d10_0000)).toBeUndefined();
});

test("a Windows path with backslashes stays one", () => {
  const file = replaceText(sample("dwarf2.elf"), "C:/Users/Zoë/My Project", "C:\\Users\\Zoë\\My Project");
  expect(loadImage([file]).program.locate(0xbfc0_0000)[0].file).toBe("C:\\Users\\Zoë\\My Project\\sample.c");
});

test.each([
  [".debug_line", null],
  [".debug_info", "sample.c"],
  [".debug_abbrev", "sample.c"],
])("a broken %s costs only source lines, and leaves a warning", (name, file) => {
  const broken = sample("dwarf4.elf");
  parseElf(broken.bytes, broken.name)
    .sections.find((section) => section.name === name)!
    .bytes.fill(0xee);
  const { program, segments } = loadImage([broken]);
  expect(segments).toEqual(loadImage([sample("dwarf4.elf")]).segments);
  expect(program.locate(0xbfc0_0000)).toMatchObject([{ function: "start", file }]);
  expect(program.warnings()).toEqual([
    expect.stringContaining(`dwarf4.elf: source lines may be missing, because ${name}`),
  ]);
});
