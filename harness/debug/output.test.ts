import { expect, it } from "vitest";
import { Bench } from "../../core/testing/bench.js";
import { recordOutput } from "./output.js";

it("keeps only the first 8 MB of a UART, and all of a quiet one", () => {
  const bench = new Bench();
  const { uartSent, canSent } = bench.chip.signals;
  const finish = recordOutput(bench);
  for (let count = 0; count < 2 ** 23 + 5; count++) uartSent.emit(1, 0x61);
  uartSent.emit(2, 0x1ff);
  canSent.emit(1, { id: 0x12, extended: false, remote: false, dlc: 1, bytes: Uint8Array.of(0xab) });
  const { uart, can } = finish();
  expect([uart[1].text.length, uart[1].omitted, uart[2].hex, uart[2].omitted]).toEqual([2 ** 23, 5, "ff", undefined]);
  expect(can[1].frames).toMatchObject([{ id: "0x012", dlc: 1, hex: "ab" }]);
});
