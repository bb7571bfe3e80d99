// What each driver promises. drivers.test.ts holds both images to these properties.

import fc from "fast-check";
import { bytesOf, type Chip, type Firmware, picoseconds, schedule } from "mzfuzz/properties";
import { expect } from "vitest";

const RING_SIZE = 16;
const STORE_PAGES = [0x9d100000, 0x9d104000];

function readSerial(chip: Chip, capacity: number): Uint8Array {
  const buffer = new Uint8Array(capacity);
  return buffer.subarray(0, chip.call("serial_read", buffer, capacity));
}

export function serialKeepsOrder(firmware: Firmware): void {
  const anyTraffic = firmware.uartTraffic(2, { maxLength: 32, lineErrors: true });
  firmware.assert("bytes arrive in order, or an overrun is reported", anyTraffic, (chip, traffic) => {
    chip.send(traffic).settle("1ms");
    const [sent, received] = [bytesOf(traffic), readSerial(chip, 64)];
    expect(received).toEqual(chip.read("serial.overrun") ? sent.subarray(0, RING_SIZE) : sent);
  });
}

/** The model is the list of bytes that the driver should be holding. */
type SerialCommand = fc.Command<{ held: number[] }, Chip>;

export function serialActsLikeAQueue(firmware: Firmware): void {
  const send = (count: number): SerialCommand => ({
    check: () => true,
    run({ held }, chip) {
      const bytes = Uint8Array.from({ length: count }, (_, index) => held.length + index);
      chip.send({ uart: 2, bytes }).settle("100us");
      held.push(...bytes.subarray(0, RING_SIZE - held.length));
    },
    toString: () => `send(${count})`,
  });
  const read = (count: number): SerialCommand => ({
    check: () => true,
    run: ({ held }, chip) => expect([...readSerial(chip, count)]).toEqual(held.splice(0, count)),
    toString: () => `read(${count})`,
  });
  const count = fc.integer({ min: 1, max: 20 });
  const anyCommands = fc.commands([count.map(send), count.map(read)], { disableReplayLog: true });
  firmware.assert("the ring acts like a queue", anyCommands, (chip, commands) => {
    fc.modelRun(() => ({ model: { held: [] }, real: chip }), commands);
  });
}

export function canQueueKeepsFrames(firmware: Firmware): void {
  firmware.assert("data frames come out as they went in", firmware.canFrames(1, { maxLength: 8 }), (chip, frames) => {
    chip.send(frames).settle("1ms");
    const [id, data] = [new Uint32Array(1), new Uint8Array(8)];
    for (const frame of frames.filter(({ remote }) => !remote)) {
      const size = chip.call("can_queue_pop", id, data);
      expect([id[0], data.subarray(0, size)]).toEqual([frame.id, frame.bytes]);
    }
    expect(chip.call("can_queue_pop", id, data)).toBe(-1);
  });
}

export function filterNeverOvershoots(firmware: Firmware): void {
  firmware.assert("the level never exceeds the input", firmware.adcWaveform(12), (chip, waveform) => {
    chip.send(waveform).settle("2ms");
    expect(chip.call("filter_level")).toBeLessThanOrEqual(Math.max(...waveform.map(({ level }) => level)));
  });
}

export function storeOutlastsPowerCuts(firmware: Firmware): void {
  firmware.assert("a cut leaves the old value or the new", firmware.powerCuts({ within: "25ms" }), (chip, cuts) => {
    chip.call("store_save", 111);
    const { returned } = chip.send(cuts).tryCall("store_save", 222);
    expect(returned ? [222] : [111, 222]).toContain(chip.settle("1ms").call("store_load"));
  });
}

export function storeOutlastsWear(firmware: Firmware): void {
  const wear = fc.oneof(...STORE_PAGES.map((address) => firmware.eccErrors({ address, size: 16 }, { within: 0 })));
  firmware.assert("a worn record leaves the one before", schedule(wear, firmware.uartTraffic(2)), (chip, events) => {
    for (const value of [111, 222]) chip.call("store_save", value);
    expect([111, 222]).toContain(chip.send(events).call("store_load"));
  });
}

export function delayOutlastsClockFailure(firmware: Firmware): void {
  firmware.assert("a delay keeps its length", firmware.clockFailures({ within: "2ms" }), (chip, failures) => {
    chip.send(failures).call("clock_delay_ms", 2);
    expect(chip.time).toBeGreaterThanOrEqual(picoseconds("2ms"));
    expect(chip.time).toBeLessThan(picoseconds("3ms"));
  });
}
