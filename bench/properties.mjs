// How quickly the UART property of examples/drivers runs. Needs `npm run build`.

import { deepStrictEqual } from "node:assert";
import { boot, bytesOf } from "mzfuzz/properties";

const RING_SIZE = 16;

/** Cases a second on one thread, from generating each to checking it, with all detectors. Start-up is left out. */
export function measureProperties({ cases = 20_000 } = {}) {
  const firmware = boot(new URL("../examples/drivers/drivers.elf", import.meta.url), { failures: false });
  const anyTraffic = firmware.uartTraffic(2, { maxLength: 32, lineErrors: true });
  const keepsOrder = (chip, traffic) => {
    chip.send(traffic).settle("1ms");
    const [sent, buffer] = [bytesOf(traffic), new Uint8Array(64)];
    const received = buffer.subarray(0, chip.call("serial_read", buffer, buffer.length));
    deepStrictEqual(received, chip.read("serial.overrun") ? sent.subarray(0, RING_SIZE) : sent);
  };

  const start = performance.now();
  firmware.assert("bytes arrive in order", anyTraffic, keepsOrder, { numRuns: cases, seed: 1 });
  const seconds = (performance.now() - start) / 1000;
  return { cases, seconds, casesPerSecond: cases / seconds };
}
