import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { bit } from "../../bits.js";
import type { CanEvent, CanFault, CanFrame } from "../../inputs/events.js";
import { Bench } from "../../testing/bench.js";
import { MICROSECOND, MILLISECOND } from "../../time.js";
import { ON, writeAll } from "../testing/helpers.js";

const CANCAP = bit(20);
const ABAT = bit(27);
const Mode = { normal: 0, disable: 1, loopback: 2, listenOnly: 3, configuration: 4, listenAll: 7 };
const [RTREN, TXREQ, TXERR, TXLARB, TXABAT, TXEN] = [2, 3, 4, 5, 6, 7].map(bit);
const [DONLY, UINC, FRESET] = [12, 13, 14].map(bit);
const [TBIF, RBIF, CTMRIF, MODIF, RBOVIF, SERRIF, CERRIF, WAKIF, IVRIF] = [0, 1, 2, 3, 11, 12, 13, 14, 15].map(bit);
const [RXNEMPTYIF, RXHALFIF, RXFULLIF, RXOVFLIF] = [0, 1, 2, 3].map(bit);
const [EXID, MIDE, FLTEN] = [19, 19, 7].map(bit);
const VECTOR = 151;
const BASE = 0x1000;
/** Ten quanta of ten cycles. */
const BIT_TIMING = (2 << 16) | bit(15) | (2 << 11) | (2 << 8) | 4;

/** FIFO 0 receives everything into four slots; FIFOs 1 and 2 transmit from two each. */
class CanBench extends Bench {
  readonly sent: CanFrame[] = [];

  constructor(registers: Record<string, number> = {}, mode = Mode.normal) {
    super();
    this.chip.signals.canSent.listen((_unit, frame) => this.sent.push(frame));
    const { C1FLTCON0 = FLTEN, ...rest } = registers;
    const fifos = { C1FIFOBA: BASE, C1FIFOCON0: 3 << 16, C1FIFOCON1: bit(16) | TXEN, C1FIFOCON2: bit(16) | TXEN };
    writeAll(this, { C1CONSET: ON, C1CFG: BIT_TIMING, ...fifos, ...rest, C1FLTCON0 });
    this.enter(mode);
  }

  get bitTime(): number {
    return 100 * this.chip.clocks.pbclk5.period;
  }

  enter(mode: number): void {
    this.write("C1CON", (this.read("C1CON") & ~(7 << 24)) | (mode << 24));
  }

  runBits(count: number): void {
    this.runFor(count * this.bitTime);
  }

  deliver(...frames: CanEvent[]): void {
    this.send(...frames);
    this.runBits(170 * frames.length);
  }

  take(fifo = 0, words = 4): number[] {
    const address = this.read(`C1FIFOUA${fifo}`);
    this.write(`C1FIFOCON${fifo}SET`, UINC);
    return Array.from({ length: words }, (_, word) => this.chip.bus.read(address + 4 * word, 4)! >>> 0);
  }

  queue(fifo: number, words: number[], request = TXREQ): void {
    const address = this.read(`C1FIFOUA${fifo}`);
    for (let word = 0; word < 4; word++) this.chip.bus.write(address + 4 * word, 4, words[word] ?? 0);
    this.write(`C1FIFOCON${fifo}SET`, UINC | request);
  }

  spoil(kind: CanFault["kind"], count: number): void {
    this.send({ kind, unit: 1, at: 0, count });
  }

  get waiting(): number {
    return this.source.waiting;
  }

  get source() {
    return this.sources().find((source) => source.kind === "can")!;
  }
}

function frame(id: number, bytes: number[] = [], rest: Partial<CanEvent> = {}): CanEvent {
  const header = { id, extended: id > 0x7ff, remote: false, dlc: bytes.length };
  return { kind: "can", unit: 1, at: 0, ...header, bytes: Uint8Array.from(bytes), ...rest };
}

describe("receiving", () => {
  it("stores standard, extended and remote frames in the message layout", () => {
    const bench = new CanBench();
    bench.deliver(
      frame(0x123, [1, 2, 3]),
      frame(0x18ef2a91, [1, 2, 3, 4, 5, 6, 7, 8], { dlc: 15 }),
      frame(0x7ff, [], { remote: true, dlc: 2 }),
    );
    expect(bench.take()).toEqual([0x123, 3, 0x030201, 0]);
    expect(bench.take()).toEqual([0x63b, 0x3caa440f, 0x04030201, 0x08070605]);
    expect(bench.take()).toEqual([0x7ff, 0x20000202, 0, 0]);
    expect(bench.source).toMatchObject({ taken: 3, waiting: 0, blocked: undefined, bitTime: bench.bitTime });
  });

  it("shows the level, then loses the newest frame to an overflow (Registers 29-7 and 29-21)", () => {
    const bench = new CanBench();
    const levels = [1, 2, 3, 4, 5].map((id) => {
      bench.deliver(frame(id));
      return bench.read("C1FIFOINT0");
    });
    const half = RXNEMPTYIF | RXHALFIF;
    expect(levels).toEqual([RXNEMPTYIF, half, half, half | RXFULLIF, half | RXFULLIF | RXOVFLIF]);
    expect([bench.read("C1RXOVF"), bench.read("C1INT") & RBOVIF]).toEqual([1, RBOVIF]);
    expect(bench.source.blocked).toBe("the receive FIFOs are full");
    expect([1, 2, 3, 4].map(() => bench.take()[0])).toEqual([1, 2, 3, 4]);
    expect(bench.read("C1FIFOUA0")).toBe(BASE);
    bench.write("C1FIFOINT0CLR", RXOVFLIF);
    expect([bench.read("C1RXOVF"), bench.read("C1INT") & RBOVIF]).toEqual([0, 0]);
  });

  it("gives data-only slots eight bytes, and lays the FIFOs back to back (Registers 29-19 and 29-20)", () => {
    const bench = new CanBench({ C1FIFOCON0: (2 << 16) | DONLY });
    bench.deliver(frame(1, [0xaa]), frame(2, [0xbb]));
    expect([bench.take(0, 2), bench.take(0, 2)].flat()).toEqual([0xaa, 0, 0xbb, 0]);
    expect([1, 2, 3, 4].map((fifo) => bench.read(`C1FIFOUA${fifo}`) - BASE)).toEqual([24, 56, 88, 104]);
  });

  it("holds a paced frame until the module is on the bus and has room", () => {
    const bench = new CanBench({}, Mode.configuration);
    bench.deliver(...[1, 2, 3, 4, 5].map((id) => frame(id, [], { paced: true })));
    bench.enter(Mode.normal);
    bench.runBits(1000);
    expect([bench.waiting, bench.read("C1RXOVF")]).toEqual([4, 0]);
    bench.take();
    bench.runBits(100);
    expect([2, 3, 4, 5].map(() => bench.take()[0])).toEqual([2, 3, 4, 5]);
  });

  it("stamps messages, and flags the timer's overflow (Register 29-8)", () => {
    const bench = new CanBench({ C1TMR: 99, C1CONSET: ON | CANCAP });
    const tick = 100 * bench.chip.clocks.sysclk.period;
    bench.deliver(frame(0));
    // A frame of zeros has 47 bits and 6 stuff bits.
    expect(bench.take()[0] >>> 16).toBe((53 * bench.bitTime) / tick);
    bench.write("C1TMR", (0xfffe << 16) | 99);
    bench.runFor(tick);
    expect([bench.read("C1TMR") >>> 16, bench.read("C1INT") & CTMRIF]).toEqual([0xffff, 0]);
    bench.runFor(tick);
    expect([bench.read("C1TMR") >>> 16, bench.read("C1INT") & CTMRIF]).toEqual([0, CTMRIF]);
  });

  it("takes a virtual FIFO address for a system error, which only turning off clears (Register 29-3)", () => {
    const bench = new CanBench({ C1FIFOBA: 0xa0001000, C1INT: SERRIF << 16 });
    bench.deliver(frame(1));
    bench.write("C1INTCLR", SERRIF);
    expect([bench.waiting, bench.read("C1VEC")]).toEqual([0, 0x44]);
    bench.write("C1CONCLR", ON);
    expect(bench.read("C1INT") & SERRIF).toBe(0);
  });

  it("interrupts while an enabled FIFO flag stands (Registers 29-4 and 29-6)", () => {
    const bench = new CanBench({ C1FIFOINT3: RXNEMPTYIF << 16, C1INT: RBIF << 16, C1FLTCON0: (FLTEN | 3) << 16 });
    bench.deliver(frame(1));
    expect([bench.read("C1FSTAT"), bench.read("C1VEC"), bench.read("C1INT") & 3]).toEqual([bit(3), 0x203, RBIF]);
    expect(bench.chip.interrupts.isStanding(VECTOR)).toBe(true);
    expect(bench.take(3)[0]).toBe((2 << 11) | 1);
    expect([bench.read("C1VEC") & 0x7f, bench.chip.interrupts.isStanding(VECTOR)]).toEqual([0x40, false]);
  });
});

describe("filters (Registers 29-9 to 29-18)", () => {
  const accepts = (registers: Record<string, number>, event: CanEvent): boolean => {
    const bench = new CanBench(registers);
    bench.deliver(event);
    return bench.waiting === 1;
  };

  it("compare the masked bits, and the format only with MIDE", () => {
    const filter = { C1RXF0: 0x120 << 21, C1RXM0: 0x7f0 << 21 };
    expect(accepts(filter, frame(0x12f))).toBe(true);
    expect(accepts(filter, frame(0x130))).toBe(false);
    expect(accepts(filter, frame(0x12f << 18))).toBe(true);
    expect(accepts({ ...filter, C1RXM0: filter.C1RXM0 | MIDE }, frame(0x12f << 18))).toBe(false);
  });

  it("compare data bits for DeviceNet (Register 29-1)", () => {
    const filter = { C1CONSET: ON | 2, C1RXF0: 0b01, C1RXM0: MIDE | 0x3ffff };
    expect([0xbf, 0xff, 0x3f].map((byte) => accepts(filter, frame(1, [byte])))).toEqual([true, false, false]);
    expect(accepts(filter, frame(1))).toBe(true);
  });

  it("pass a frame on to the next match when a FIFO is full", () => {
    const bench = new CanBench({ C1FIFOCON0: 0, C1FLTCON0: ((FLTEN | 3) << 8) | FLTEN });
    bench.deliver(frame(1), frame(2), frame(3));
    expect([bench.take(0)[0], bench.take(3)[0], bench.read("C1RXOVF")]).toEqual([1, bit(11) | 2, 1]);
  });

  it("keep their settings while enabled, and the masks theirs outside Configuration mode", () => {
    const bench = new CanBench();
    const names = ["C1RXF0", "C1RXM0", "C1CFG", "C1FIFOBA"];
    for (const name of names) bench.write(name, 0x40);
    bench.write("C1FLTCON0", 0x85858585);
    expect([...names, "C1FLTCON0"].map((name) => bench.read(name))).toEqual([0, 0, BIT_TIMING, BASE, 0x85858580]);
  });

  it("are told to the fuzzer in the frame's own width", () => {
    const bench = new CanBench({ C1RXF0: (0x63b << 21) | EXID | 0x32a00, C1RXM0: (0x7ff << 21) | MIDE | 0x3ff00 });
    expect(bench.source.filters).toEqual([{ id: 0x18ef2a00, mask: 0x1fffff00, extended: true }]);
  });
});

describe("transmitting (Register 29-20)", () => {
  it("sends a FIFO's messages, then clears TXREQ", () => {
    const bench = new CanBench({ C1FIFOINT1: bit(24) });
    bench.queue(1, [0x63b, 0x1caa4402, 0xbbaa]);
    bench.queue(1, [0x55, bit(9) | 4]);
    expect([bench.read("C1FIFOINT1") & 0x700, bench.read("C1INT") & TBIF]).toEqual([0, 0]);
    bench.runBits(200);
    expect(bench.sent).toEqual([
      { id: 0x18ef2a91, extended: true, remote: false, dlc: 2, bytes: Uint8Array.of(0xaa, 0xbb) },
      { id: 0x55, extended: false, remote: true, dlc: 4, bytes: Uint8Array.of() },
    ]);
    expect([bench.read("C1FIFOCON1") & TXREQ, bench.read("C1INT") & TBIF]).toEqual([0, TBIF]);
  });

  it.each([
    [0, [2, 1]],
    [1, [1, 2]],
  ])("goes by priority, then by the higher FIFO: TXPR %i", (priority, order) => {
    const bench = new CanBench({ C1FIFOCON1SET: priority });
    bench.send(frame(0));
    bench.queue(1, [1]);
    bench.queue(2, [2]);
    bench.runBits(200);
    expect(bench.sent.map(({ id }) => id)).toEqual(order);
  });

  it.each([
    [0x0ff, 0],
    [0x101, TXLARB],
  ])("arbitrates identifier %i against a waiting 0x100", (id, lost) => {
    const bench = new CanBench();
    bench.send(frame(0), frame(0x100));
    bench.queue(1, [id]);
    bench.runBits(110);
    expect([bench.sent.length, bench.read("C1FIFOCON1") & TXLARB]).toEqual([lost ? 0 : 1, lost]);
    expect(bench.read("C1FIFOCON1") & TXLARB).toBe(0);
  });

  it.each([
    ["C1FIFOCON1CLR", TXREQ],
    ["C1CONSET", ABAT],
  ])("aborts through %s after the message that is on the bus", (name, value) => {
    const bench = new CanBench();
    bench.queue(1, [1]);
    bench.queue(1, [2]);
    bench.write(name, value);
    bench.runBits(200);
    expect([bench.sent.length, bench.read("C1FIFOCON1") & 0x7f, bench.read("C1CON") & ABAT]).toEqual([1, TXABAT, 0]);
    bench.write("C1FIFOCON1SET", FRESET);
    expect([bench.read("C1FIFOCON1") & 0x7f, bench.read("C1FIFOCI1")]).toEqual([0, 0]);
  });

  it("answers a remote frame with RTREN", () => {
    const bench = new CanBench({ C1FIFOCON1SET: RTREN, C1FLTCON0: FLTEN | 1 });
    bench.queue(1, [9], 0);
    bench.deliver(frame(9));
    expect(bench.sent).toEqual([]);
    bench.deliver(frame(9, [], { remote: true }));
    expect(bench.sent.map(({ id }) => id)).toEqual([9]);
  });
});

describe("modes (Register 29-1)", () => {
  it.each([
    ["normal", 1, 1],
    ["disable", 0, 0],
    ["listenOnly", 1, 0],
    ["listenAll", 1, 1],
    ["configuration", 0, 0],
  ] as const)("%s receives %i and sends %i", (mode, received, sent) => {
    const bench = new CanBench({}, Mode[mode]);
    bench.queue(1, [1]);
    bench.deliver(frame(2));
    expect([bench.waiting, bench.sent.length]).toEqual([received, sent]);
    expect(bench.chip.notices.list().filter(({ kind }) => kind === "input-not-taken")).toHaveLength(1 - received);
  });

  it("loopback receives only its own messages", () => {
    const bench = new CanBench({}, Mode.loopback);
    bench.queue(1, [1, 1, 0xffff]);
    bench.deliver(frame(2));
    expect([bench.take(), bench.waiting, bench.sent]).toEqual([[1, 1, 0xff, 0], 0, []]);
  });

  it("changes after the frame that is under way", () => {
    const bench = new CanBench();
    bench.write("C1INTCLR", MODIF);
    bench.send(frame(1));
    bench.enter(Mode.disable);
    expect([(bench.read("C1CON") >> 21) & 7, bench.read("C1INT")]).toEqual([Mode.normal, 0]);
    bench.runBits(60);
    expect([(bench.read("C1CON") >> 21) & 7, bench.read("C1INT"), bench.waiting]).toEqual([Mode.disable, MODIF, 1]);
    expect(bench.source.blocked).toBe("the module is in Disable mode");
  });

  it("wakes on a frame while its clock stands still", () => {
    const bench = new CanBench({ C1INT: WAKIF << 16 }, Mode.disable);
    bench.chip.clocks.pbclk5.period = Number.POSITIVE_INFINITY;
    bench.send(frame(1, [], { at: MICROSECOND, paced: true }));
    bench.runFor(MILLISECOND);
    expect(bench.read("C1VEC")).toBe(0x42);
  });
});

describe("errors (Register 29-5)", () => {
  it("counts spoiled receptions, and takes the repeated frame once", () => {
    const bench = new CanBench();
    const outcomes: unknown[] = [];
    bench.chip.signals.faultOutcome.listen((fault, whyNot) => outcomes.push([fault.kind, whyNot]));
    bench.spoil("can-bus-error", 97);
    bench.send(frame(1));
    bench.runBits(100 * 70);
    expect([bench.read("C1TREC"), bench.waiting]).toEqual([0x30060, 1]);
    expect(bench.read("C1INT") & (CERRIF | IVRIF)).toBe(CERRIF | IVRIF);
    expect(outcomes).toEqual([["can-bus-error", undefined]]);
  });

  it("goes off the bus at the 32nd transmit error, and returns after 128 times 11 bits", () => {
    const bench = new CanBench();
    bench.spoil("can-bus-error", 32);
    bench.queue(1, [0]);
    bench.runBits(32 * (53 + 14) - 14);
    expect([bench.read("C1TREC") >>> 20, bench.read("C1FIFOCON1") & TXERR]).toEqual([0b11, TXERR]);
    bench.runBits(128 * 11 - 1);
    expect(bench.read("C1TREC") >>> 21).toBe(1);
    bench.runBits(54);
    expect([bench.read("C1TREC"), bench.sent.length]).toEqual([0, 1]);
  });

  it("stops at error-passive when nobody acknowledges", () => {
    const bench = new CanBench();
    bench.spoil("can-no-ack", 100);
    bench.queue(1, [0]);
    bench.runBits(50 * 70);
    expect([bench.read("C1TREC"), bench.sent.length]).toEqual([bit(20) | (128 << 8), 0]);
  });

  it("sends again after a lost arbitration, which is no error", () => {
    const bench = new CanBench();
    bench.spoil("can-lost-arbitration", 1);
    bench.queue(1, [0]);
    bench.runBits(2 * 53);
    expect([bench.read("C1FIFOCON1") & 0x7f, bench.read("C1TREC"), bench.sent.length]).toEqual([TXLARB, 0, 1]);
  });
});

describe("bit timing (Register 29-2)", () => {
  /** The frame written out bit by bit, as CAN 2.0 describes it. */
  function lengthByTheBook({ id, extended, dlc, bytes }: CanFrame): number {
    const binary = (value: number, width: number): string => value.toString(2).padStart(width, "0");
    const header = extended ? `0${binary(id >> 18, 11)}11${binary(id & 0x3ffff, 18)}000` : `0${binary(id, 11)}000`;
    const covered = header + binary(dlc, 4) + [...bytes].map((byte) => binary(byte, 8)).join("");
    let remainder = 0;
    for (const digit of covered + "0".repeat(15)) {
      remainder = (remainder << 1) | Number(digit);
      if (remainder & 0x8000) remainder ^= 0xc599;
    }
    let line = "";
    for (const digit of covered + binary(remainder, 15)) {
      line += digit;
      if (line.endsWith(digit.repeat(5))) line += 1 - Number(digit);
    }
    return line.length + 13;
  }

  it("gives a frame the time of its bits, stuff bits included", () => {
    const bench = new CanBench();
    const ids = fc.oneof(fc.nat(0x7ff), fc.nat(0x1fffffff));
    fc.assert(
      fc.property(ids, fc.array(fc.nat(255), { maxLength: 8 }), (id, bytes) => {
        bench.send(frame(id, bytes));
        bench.runFor(lengthByTheBook(frame(id, bytes)) * bench.bitTime - 1);
        expect(bench.waiting).toBe(0);
        bench.runFor(1);
        expect(bench.waiting).toBe(1);
        bench.take();
      }),
    );
  });
});
