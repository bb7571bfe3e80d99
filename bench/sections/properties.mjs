// How quickly the UART property of examples/drivers runs.

import { deepStrictEqual } from "node:assert";
import { boot, bytesOf } from "mzfuzz/properties";
import { figure, medians } from "../table.mjs";

const RING_SIZE = 16;
const CASES = 20_000;
const TARGET = 2000;

export async function* properties({ repeats }) {
  const [{ perSecond }] = await medians(repeats, [measureProperties]);
  yield {
    measure: "The UART property of `examples/drivers`",
    ours: `${figure(perSecond)} cases/s`,
    target: `at least ${figure(TARGET)}/s`,
    isMet: perSecond >= TARGET,
  };
}

/** Cases a second on one thread, from generating each to checking it, with all detectors. Start-up is left out. */
function measureProperties() {
  const firmware = boot(new URL("../../examples/drivers/drivers.elf", import.meta.url), { failures: false });
  const anyTraffic = firmware.uartTraffic(2, { maxLength: 32, lineErrors: true });
  const keepsOrder = (chip, traffic) => {
    chip.send(traffic).settle("1ms");
    const [sent, buffer] = [bytesOf(traffic), new Uint8Array(64)];
    const received = buffer.subarray(0, chip.call("serial_read", buffer, buffer.length));
    deepStrictEqual(received, chip.read("serial.overrun") ? sent.subarray(0, RING_SIZE) : sent);
  };

  const start = performance.now();
  firmware.assert("bytes arrive in order", anyTraffic, keepsOrder, { numRuns: CASES, seed: 1 });
  const seconds = (performance.now() - start) / 1000;
  return { perSecond: CASES / seconds };
}
