import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { UartEvent } from "../../inputs/events.js";
import { Bench, type BenchOptions } from "../../testing/bench.js";
import { MILLISECOND } from "../../time.js";
import { BUS_CYCLE, noticeTexts, ON, recordRequests, takeFlag, unlockSystem, writeAll } from "../testing/helpers.js";

const [WAKE, LPBACK, ABAUD, BRGH, EVEN, ODD, NINE_BITS, TWO_STOPS] = [0x80, 0x40, 0x20, 8, 2, 4, 6, 1];
const [URXEN, UTXBRK, UTXEN, UTXBF, TRMT, ADDEN, RIDLE] = [0x1000, 0x800, 0x400, 0x200, 0x100, 0x20, 0x10];
const [PERR, FERR, OERR, URXDA] = [8, 4, 2, 1];
const [FAULT, RX, TX] = [145, 146, 147];
/** 125,000 baud. */
const BIT = 16 * 50 * BUS_CYCLE;
const CHARACTER = 10 * BIT;

function uart(mode = 0, status = 0, options: BenchOptions = {}): Bench {
  return writeAll(new Bench(options), { U2BRG: 49, U2MODE: ON | mode, U2STA: URXEN | UTXEN | status });
}

function characters(bytes: Iterable<number>, extra: Partial<UartEvent> = {}): UartEvent {
  return { kind: "uart", unit: 2, at: 0, bytes: Uint8Array.from(bytes), ...extra };
}

function count(length: number): number[] {
  return Array.from({ length }, (_, index) => index + 1);
}

/** Sends events, waits until all is quiet, and reads each character with its error bits above it. */
function exchange(bench: Bench, ...events: UartEvent[]): number[] {
  bench.send(...events);
  bench.runFor(20 * MILLISECOND);
  const received: number[] = [];
  while (bench.read("U2STA") & URXDA)
    received.push(marked(bench.read("U2STA") & (FERR | PERR)) | bench.read("U2RXREG"));
  return received;
}

function marked(errors: number): number {
  return errors << 16;
}

function recordSent(bench: Bench): number[] {
  const sent: number[] = [];
  bench.chip.signals.uartSent.listen((_unit, character) => sent.push(character));
  return sent;
}

describe("receiving", () => {
  it.each([
    ["8N1", 0, CHARACTER],
    ["8E2", EVEN | TWO_STOPS, 12 * BIT],
    ["9N1", NINE_BITS, 11 * BIT],
    ["BRGH", BRGH, CHARACTER / 4],
  ])("takes a frame's time with %s (Register 22-1)", (_name, mode, time) => {
    const bench = uart(mode);
    bench.send(characters([0x41]));
    bench.runFor(time - 1);
    expect(bench.read("U2STA") & (URXDA | RIDLE)).toBe(0);
    bench.runFor(1);
    expect(bench.read("U2STA") & (URXDA | RIDLE)).toBe(URXDA | RIDLE);
    expect(bench.read("U2RXREG")).toBe(0x41);
    expect(bench.sources()).toMatchObject([{ kind: "uart", unit: 2, taken: 1, waiting: 0, characterTime: time }]);
  });

  it.each([
    [1, 113],
    [2, 146],
    [3, 158],
    [4, 171],
    [5, 180],
    [6, 189],
  ])("UART%i raises vector %i (Table 7-2)", (unit, vector) => {
    const bench = writeAll(new Bench(), { [`U${unit}MODE`]: ON, [`U${unit}STA`]: URXEN });
    exchange(bench, characters([1], { unit }));
    expect(takeFlag(bench, vector)).toBe(true);
  });

  it.each([
    [0, 1],
    [1, 4],
    [2, 6],
  ])("URXISEL %i holds the flag from %i characters on (Register 22-2)", (select, level) => {
    const bench = uart(0, select << 6);
    const requests = recordRequests(bench, RX);
    bench.send(characters(count(level + 1)));
    bench.runFor(10 * CHARACTER);
    expect(requests).toEqual([level * CHARACTER, (level + 1) * CHARACTER]);
    bench.read("U2RXREG");
    expect([takeFlag(bench, RX), takeFlag(bench, RX)]).toEqual([true, true]);
    bench.read("U2RXREG");
    expect([takeFlag(bench, RX), takeFlag(bench, RX)]).toEqual([true, false]);
  });

  it("stays deaf after an overrun until OERR is cleared, which empties the buffer", () => {
    const bench = uart();
    expect(exchange(bench, characters(count(9)))).toEqual(count(8));
    expect(exchange(bench, characters([1]))).toEqual([]);
    expect(bench.sources()).toMatchObject([{ blocked: "the receiver is in overrun" }]);
    expect(noticeTexts(bench)).toEqual(["UART2 lost a character to an overrun"]);
    expect(takeFlag(bench, FAULT)).toBe(true);
    bench.write("U2STACLR", OERR);
    bench.send(characters(count(9)));
    bench.runFor(9 * CHARACTER);
    bench.write("U2STACLR", OERR);
    expect([takeFlag(bench, FAULT), takeFlag(bench, FAULT)]).toEqual([true, false]);
    expect(exchange(bench, characters([7]))).toEqual([7]);
  });

  it("reports errors with their own character, and no parity error without parity", () => {
    const events = (["framing", undefined, "parity", "break"] as const).map((error) => characters([3], { error }));
    expect(exchange(uart(), ...events)).toEqual([marked(FERR) | 3, 3, 3, marked(FERR)]);
    expect(exchange(uart(EVEN), ...events)).toEqual([marked(FERR) | 3, 3, marked(PERR) | 3, marked(FERR)]);
    expect(exchange(uart(ODD), ...events)).toEqual([marked(FERR) | 3, 3, marked(PERR) | 3, marked(FERR | PERR)]);
  });

  it("detects addresses only in 9-bit mode", () => {
    const events = [5, 6].flatMap((address) => [
      characters([address], { ninthBit: true }),
      characters([0x10 + address]),
    ]);
    expect(exchange(uart(0, ADDEN), ...events)).toEqual([5, 0x15, 6, 0x16]);
    expect(exchange(uart(NINE_BITS), ...events)).toEqual([0x105, 0x15, 0x106, 0x16]);
    expect(exchange(uart(NINE_BITS, ADDEN), ...events)).toEqual([0x105, 0x106]);
    expect(exchange(uart(NINE_BITS, ADDEN | 0x0105_0000), ...events)).toEqual([0x15]);
  });

  it("misses a character whose start bit came before it was enabled, and says so", () => {
    const bench = writeAll(uart(), { U2STACLR: URXEN });
    bench.send(characters([1, 2]));
    bench.write("U2STASET", URXEN);
    expect(exchange(bench)).toEqual([2]);
    expect(noticeTexts(bench)).toEqual(["UART2 was sent a character while its receiver was off"]);
  });

  it("wakes the chip by a start bit, and loses that character", () => {
    const bench = writeAll(unlockSystem(uart(WAKE)), { OSCCONSET: 0x10, IEC4SET: 1 << RX, IPC36: 4 << 16 });
    bench.chip.cpu.cp0.setWaiting(true);
    expect(exchange(bench, characters([1, 2], { paced: true }))).toEqual([2]);
    expect(bench.chip.cpu.cp0.waiting.value).toBe(false);
    expect(bench.read("U2MODE")).toBe(ON);
  });
});

describe("the sender", () => {
  it("holds paced characters until the receiver is on and has been read", () => {
    const bench = writeAll(uart(), { U2STACLR: URXEN });
    expect(exchange(bench, characters(count(20), { paced: true }))).toEqual([]);
    bench.write("U2STASET", URXEN);
    expect(count(20).map(() => exchange(bench))).toEqual(count(20).map((byte) => [byte]));
  });

  it("paces up to the interrupt level, as the firmware hears of nothing less", () => {
    expect(exchange(uart(0, 1 << 6), characters(count(20), { paced: true }))).toEqual(count(4));
  });

  it("follows a new UxBRG, and goes on when each character is read at its request, as by DMA", () => {
    const bench = writeAll(uart(), { U2BRG: 24 });
    const taken: number[] = [];
    bench.chip.interrupts.raised.listen((vector) => vector === RX && taken.push(bench.read("U2RXREG")));
    bench.send(characters(count(20)));
    bench.runFor(10 * CHARACTER);
    expect(taken).toEqual(count(20));
  });

  it("obeys RTS", () => {
    const bench = uart(0x200);
    expect([...exchange(bench, characters(count(12))), ...exchange(bench)]).toEqual(count(12));
  });

  it("is understood when its rate is within 3 percent", () => {
    const bytes = fc.array(fc.nat(255), { maxLength: 8 });
    fc.assert(
      fc.property(fc.integer({ min: 121_250, max: 128_750 }), bytes, (baud, sent) => {
        expect(exchange(uart(0, 0, { board: { uartBaud: { 2: baud } } }), characters(sent))).toEqual(sent);
      }),
      { numRuns: 10 },
    );
  });

  it.each([
    // Each bit is sampled twice, so one character fills two frames.
    ["half", 62_500, [0x55], [marked(FERR) | 0x66, 0xe6]],
    // Every second bit is sampled. Only the first stop bit is hit, as bit 3, and the second, as the stop bit.
    ["twice", 250_000, [0x00, 0x00], [0x08]],
    ["a thousand times", 125_000_000, [0x00], []],
  ])("is garbled at %s the receiver's rate", (_name, baud, sent, received) => {
    expect(exchange(uart(0, 0, { board: { uartBaud: { 2: baud } } }), characters(sent))).toEqual(received);
  });

  it("has its rate measured from the sync character (Register 22-1, ABAUD)", () => {
    const bench = uart(ABAUD, 0, { board: { uartBaud: { 2: 9600 } } });
    expect(exchange(bench, characters([0x55, 0x42]))).toEqual([0x42]);
    expect([bench.read("U2BRG"), bench.read("U2MODE")]).toEqual([650, ON]);
  });
});

describe("transmitting", () => {
  it("holds eight characters beside the shift register, and drops more", () => {
    const bench = uart();
    const sent = recordSent(bench);
    for (const byte of count(10)) bench.write("U2TXREG", byte);
    expect(bench.read("U2STA") & (UTXBF | TRMT)).toBe(UTXBF);
    bench.runFor(9 * CHARACTER - 1);
    expect(bench.read("U2STA") & (UTXBF | TRMT)).toBe(0);
    bench.runFor(1);
    expect(bench.read("U2STA") & (UTXBF | TRMT)).toBe(TRMT);
    expect(sent).toEqual(count(9));
  });

  it.each([
    [0, [0, 0, 0]],
    [1, [3]],
    [2, [0, 2]],
  ])("UTXISEL %i asks anew for each character (Register 22-2)", (select, times) => {
    const bench = uart(0, select << 14);
    const requests = recordRequests(bench, TX);
    for (const byte of count(3)) bench.write("U2TXREG", byte);
    bench.runFor(MILLISECOND);
    expect(requests.map((time) => time / CHARACTER)).toEqual(times);
  });

  it("aborts when UTXEN is cleared", () => {
    const bench = uart();
    const sent = recordSent(bench);
    writeAll(bench, { U2TXREG: 1, U2STACLR: UTXEN, U2STASET: UTXEN }).runFor(MILLISECOND);
    expect(sent).toEqual([]);
  });

  it("loops a break and a character back, and hears nothing else meanwhile", () => {
    const bench = writeAll(uart(LPBACK | NINE_BITS, UTXBRK), { U2TXREG: 0xff });
    bench.write("U2TXREG", 0x1a5);
    expect(exchange(bench, characters([1]))).toEqual([marked(FERR), 0x1a5]);
    expect(bench.read("U2STA") & UTXBRK).toBe(0);
    expect(bench.sources()).toEqual([]);
  });
});
