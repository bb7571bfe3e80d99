// What QEMU's user mode cannot run or gets wrong, checked against the MIPS32 and microMIPS32 architecture manuals.

import { describe, expect, test } from "vitest";
import { Guard } from "../memory/guards.js";
import { Cause, Status } from "./cp0.js";
import { decode } from "./decode.js";
import { ExceptionCode } from "./exception.js";
import { Gpr } from "./instruction.js";
import type { Encoding } from "./table/encoding.js";
import { CODE, DATA, ELSEWHERE, type Line, Rig, Vector } from "./testing/rig.js";
import { assemble, decodeAs, keyOf, type Letters, Random } from "./testing/samples.js";
import { CHECKED_BY_MANUAL } from "./testing/trials.js";

const { v0, v1, a0, sp, ra } = Gpr;
const rig = new Rig("EF");
const r = rig.registers;

type Check = (form: (letters?: Letters) => Line, encoding: Encoding) => void;

const TLB_ENTRY = { EntryHi: 0xc0008000 + 7, PageMask: 0x6000, EntryLo0: 0x217, EntryLo1: 0x313 };

function expectTlbEntry(index: number): void {
  rig.set({ Index: index, EntryHi: 0, PageMask: 0, EntryLo0: 0, EntryLo1: 0 });
  rig.run(["tlbr"]);
  expect([rig.get("EntryHi"), rig.get("PageMask"), rig.get("EntryLo0"), rig.get("EntryLo1")]).toEqual(
    Object.values(TLB_ENTRY),
  );
}

function raises(code: ExceptionCode): Check {
  return (form) => {
    rig.run(["nop"], form());
    expect([rig.exceptions, rig.location, rig.cp0.epc.value]).toEqual([[code], Vector.general, rig.inIsa(CODE + 4)]);
    expect(rig.cp0.cause.field(Cause.EXCCODE)).toBe(code);
  };
}

function setsInterruptEnable(before: number, after: number): Check {
  return (form) => {
    rig.set({ Status: Status.MX | before });
    rig.run(form({ d: v0 }));
    expect([r[v0], rig.get("Status")]).toEqual([Status.MX | before, Status.MX | after]);
  };
}

function changesBit(before: number, after: number): Check {
  return (form) => {
    [r[a0], r[v0]] = [DATA + 4, before];
    rig.run(["sw", { t: v0, s: a0, i: -4 }], form({ x: 5, s: a0, i: -3 }));
    expect(rig.word(DATA)).toBe(after);
  };
}

/** Some bits that fit the pattern and no instruction. */
function leftOver(encoding: Encoding): Line {
  const random = new Random(keyOf(encoding));
  for (;;) {
    const halves = assemble({ ...encoding, match: encoding.match | (random.word() & ~encoding.mask) }, {});
    if (decodeAs(encoding, CODE, halves) || decode(rig.inIsa(CODE), halves[0], halves[1], "EC").name === "cop1")
      return halves;
  }
}

function expectUnusable(coprocessor: number): void {
  expect([rig.exceptions, rig.cp0.cause.field(Cause.CE)]).toEqual([[ExceptionCode.coprocessorUnusable], coprocessor]);
}

const CHECKS: Record<string, Check> = {
  syscall: raises(ExceptionCode.syscall),
  sdbbp: raises(ExceptionCode.breakpoint),
  aset: changesBit(0x11111111, 0x11113111),
  aclr: changesBit(0x77777777, 0x77775777),
  di: setsInterruptEnable(Status.IE, 0),
  ei: setsInterruptEnable(0, Status.IE),
  swm: (form, { template }) => {
    [r[16], r[17], r[18], r[ra], r[sp]] = [0x10101010, 0x11111111, 0x12121212, 0x1f1f1f1f, DATA];
    rig.run(form(template.size === 2 ? { l: 1, i: 1 } : { l: 0b10010, s: sp, i: 4 }));
    expect([0, 4, 8, 12, 16].map((offset) => rig.word(DATA + offset))).toEqual([0, r[16], r[17], r[ra], 0]);
    expect([8, 12].map((offset) => rig.chip.guards.at((DATA + offset) & 0xffff))).toEqual([0, Guard.returnAddress]);
  },
  mfc0: (form) => {
    rig.run(form({ d: v0, i: 15, x: 0 }), form({ d: v1, i: 15, x: 1 }));
    expect([r[v0], r[v1]]).toEqual([0x0001a720, 0x80000000 | 0]);
  },
  mtc0: (form) => {
    r[v0] = -1;
    rig.run(form({ t: v0, i: 15, x: 1 }), form({ t: v0, i: 14, x: 0 }));
    expect([rig.get("EBase"), rig.get("EPC")]).toEqual([0xbffff000, 0xffffffff]);
  },
  wrpgpr: (form) => {
    rig.set({ SRSCtl: 3 << 6 });
    r[v0] = 77;
    rig.run(form({ x: v1, t: v0 }));
    expect([r[v1], rig.cp0.shadowSets.read(3, v1)]).toEqual([0, 77]);
  },
  rdpgpr: (form) => {
    rig.set({ SRSCtl: 3 << 6 });
    rig.cp0.shadowSets.writePrevious(v1, 77);
    rig.run(form({ d: v0, x: v1 }));
    expect([r[v0], r[v1]]).toEqual([77, 0]);
  },
  tlbwi: (form) => {
    rig.set({ Index: 5, ...TLB_ENTRY });
    rig.run(form());
    expect(rig.cp0.probe(0xc000c123 | 0)).toBe(0xc123);
    expectTlbEntry(5);
  },
  tlbwr: (form) => {
    rig.set({ Wired: 15, ...TLB_ENTRY });
    rig.run(form());
    expectTlbEntry(15);
  },
  tlbr: (form) => {
    rig.set({ Index: 2, ...TLB_ENTRY, EntryLo1: 0x312 });
    rig.run(["tlbwi"], form());
    // An entry is global only if both its pages were.
    expect([rig.get("EntryLo0"), rig.get("EntryLo1")]).toEqual([0x216, 0x312]);
  },
  tlbp: (form) => {
    rig.map(9, 0xc0000000, DATA, 0b010);
    rig.run(form());
    expect(rig.get("Index")).toBe(9);
    rig.set({ EntryHi: 0xc0002000 });
    rig.run(form());
    expect(rig.get("Index") >>> 31).toBe(1);
  },
  eret: (form) => {
    rig.set({ Status: Status.EXL, EPC: rig.inIsa(ELSEWHERE) });
    rig.run(form(), ["addiu", { d: v0, i: 1 }]);
    expect([rig.location, rig.get("Status"), r[v0]]).toEqual([ELSEWHERE, 0, 0]);
    rig.set({ Status: Status.EXL | Status.ERL, EPC: 0, ErrorEPC: rig.inIsa(ELSEWHERE) });
    rig.run(form());
    expect([rig.location, rig.get("Status")]).toEqual([ELSEWHERE, Status.EXL]);
  },
  // Without IntCtl.APE it is `eret`; cp0.test.ts has the rest.
  iret: (form, encoding) => CHECKS.eret(form, encoding),
  wait: (form) => {
    rig.run(form(), ["addiu", { d: v0, i: 1 }]);
    expect([rig.isHalted, r[v0]]).toEqual([true, 0]);
    rig.request(3, 1);
    rig.runFor(100_000);
    expect([rig.isHalted, r[v0]]).toEqual([false, 1]);
  },
  cache: (form) => {
    const seen: number[][] = [];
    const stop = rig.chip.signals.cacheOperation.listen((...operation) => seen.push(operation));
    r[a0] = DATA;
    rig.run(form({ x: 0x15, s: a0, i: -16 }), form({ x: 0x15 }));
    stop();
    expect([seen, rig.exceptions]).toEqual([[[0x15, DATA - 16]], [ExceptionCode.tlbLoad]]);
  },
  rdhwr: (form) => {
    rig.set({ UserLocal: 0x1234, HWREna: 1 << 29 });
    rig.run(form({ d: v0, i: 1 }), form({ d: v1, i: 3 }));
    expect([r[v0], r[v1]]).toEqual([16, 2]);
    rig.runAsUser(form({ d: v0, i: 29 }), form({ d: v1, i: 2 }));
    expect([r[v0], rig.exceptions]).toEqual([0x1234, [ExceptionCode.reservedInstruction]]);
  },
  cop0: (_form, encoding) => {
    rig.runAsUser(leftOver(encoding));
    expectUnusable(0);
    rig.run(leftOver(encoding));
    expect(rig.exceptions).toEqual([ExceptionCode.reservedInstruction]);
  },
  cop1: (_form, encoding) => {
    rig.run(leftOver(encoding));
    expectUnusable(1);
  },
  cop2: (_form, encoding) => {
    rig.run(leftOver(encoding));
    expectUnusable(2);
  },
};

describe.each(["interpreter", "compiler"])("the %s", (engine) => {
  const restart = (isa?: Encoding["isa"]): Rig => rig.restart(isa, engine === "compiler");

  test.each(CHECKED_BY_MANUAL.map((encoding) => [keyOf(encoding), encoding] as const))("%s", (_key, encoding) => {
    restart(encoding.isa);
    CHECKS[encoding.mnemonic]((letters = {}) => assemble(encoding, letters), encoding);
  });

  test("keeps bit 27 of the address in a microMIPS jump", () => {
    expect(decode(0x9d000001 | 0, 0xd680, 0x0010, "EF").target).toBe(0x9d000021 | 0);
  });

  test("sets DSPControl even if the result goes to register zero", () => {
    restart().set({ Status: Status.MX });
    r[v0] = -1;
    rig.run(["addu.qb", { d: 0, s: v0, t: v0 }]);
    expect([rig.chip.cpu.dspControl.value, r[0]]).toEqual([1 << 20, 0]);
  });

  test("traps on an exact subnormal result if underflow is enabled", () => {
    restart().set({ Status: Status.CU1 });
    const { fpu } = rig.chip.cpu;
    fpu.setLow(1, 1);
    fpu.writeControl(31, 1 << 8);
    rig.run(["add.s", { D: 2, S: 1, T: 1 }]);
    expect([rig.exceptions, fpu.low(2), fpu.readControl(26)]).toEqual([[ExceptionCode.floatingPoint], 0, 1 << 13]);
  });

  test("leaves HI and LO alone in a division by zero", () => {
    restart();
    r[v0] = 7;
    rig.run(
      ["mthi", { s: v0 }],
      ["mtlo", { s: v0 }],
      ["div", { s: v0 }],
      ["divu", { s: v0 }],
      ["mfhi", { d: a0 }],
      ["mflo", { d: v1 }],
    );
    expect([r[a0], r[v1], rig.exceptions]).toEqual([7, 7, []]);
  });

  test("fails `sc` after `eret`", () => {
    restart().set({ Status: Status.EXL, EPC: CODE + 8 });
    [r[a0], r[v0]] = [DATA, 5];
    rig.run(["ll", { d: v1, s: a0 }], ["eret"], ["sc", { d: v0, s: a0 }]);
    expect([r[v0], rig.word(DATA)]).toEqual([0, 0]);
  });

  test.each<Line>([
    ["lwx", { d: v0, s: a0 }],
    ["lbux", { d: v0, s: a0 }],
    ["addq.ph", { d: v0 }],
    ["bposge32"],
    [0x1010, 0x0020],
  ])("refuses %s without Status.MX", (...line) => {
    restart();
    r[a0] = DATA;
    rig.run(line as Line);
    expect(rig.exceptions).toEqual([ExceptionCode.dspDisabled]);
  });

  test("survives a branch in a delay slot", () => {
    restart().run(["b", { o: 1 }], ["b", { o: 1 }], ["nop"]);
    expect(rig.location).toBe(CODE + 12);
  });
});

// FCSR.FS is up to the implementation, so QEMU cannot judge it: these are the assumptions that the docs list.
test.each([
  ["a subnormal operand", 0, 0x00000001, 0x7f000000, 0x00000000, 0],
  ["a tiny result", 0, 0x80800000, 0x3f000000, 0x80000000, 0x300c],
  ["a tiny result that is rounded up", 2, 0x00800000, 0x3f000000, 0x00800000, 0x300c],
])("FCSR.FS flushes %s", (_case, mode, x, y, product, causeAndFlags) => {
  rig.restart().set({ Status: Status.CU1 });
  const { fpu } = rig.chip.cpu;
  fpu.writeControl(31, (1 << 24) | mode);
  fpu.setLow(1, x);
  fpu.setLow(2, y);
  rig.run(["mul.s", { D: 3, S: 1, T: 2 }]);
  expect([fpu.low(3) >>> 0, fpu.readControl(26)]).toEqual([product, causeAndFlags]);
});
