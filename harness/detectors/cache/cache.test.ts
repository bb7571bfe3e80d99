import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { executorOf, findingOf } from "../../testing/subject.js";

const IMAGE = "harness/detectors/cache/fixtures/coherency.elf";
const executor = executorOf(IMAGE);
const steps = (text: string): object => ({ at: "0ms", uart: 2, text, paced: true });

describe("cache", () => {
  it.each([
    ["a line that DMA has overwritten", "r+<r", "read_buffer", /stale line at .* in buffer: it gets 0x00 .*DMA.* 0x01/],
    ["a line that three rivals leave in its set", "r012+<r", "read_buffer", /stale line/],
    ["a line that was used again before the fourth rival came", "r012r3+<r", "read_buffer", /stale line/],
    ["a line that was written back but kept", "rb+<r", "read_buffer", /stale line/],
    ["a line that was invalidated too early", "rir+<r", "read_buffer", /stale line/],
    ["a stale line under write-through", "Tw+<r", "read_buffer", /stale line/],
    ["a store that DMA does not see", "w>", "write_buffer", /DMA.* reads memory under a dirty line.* 0x00.* 0x55/],
    ["the caller of memcpy", "m>", "copy_to_buffer", /dirty line/],
    ["flash that was erased under a line", "fef", "main", /the flash controller has written 0xFF/],
  ])("finds %s", (_what, text, place, message) => {
    const finding = findingOf(executor, steps(text));
    expect(finding).toMatchObject({ kind: "cache", function: place, message: expect.stringMatching(message) });
  });

  it.each([
    ["a line that was not cached", "+<r"],
    ["equal bytes", "r<r"],
    ["an uncached read", "r+<u"],
    ["invalidating by address", "r+<ir"],
    ["invalidating by index", "r+<xr"],
    ["a line that four rivals have replaced", "r0123+<r"],
    ["a byte that the CPU has written since", "r+<wr"],
    ["writing back by address", "wb>"],
    ["writing back by index", "wx>"],
    ["a dirty line that has been replaced", "w0123>"],
    ["a store of what memory holds", "wbw>"],
    ["write-through", "Tw>"],
    ["a store that allocates no line", "Aw+<r"],
    ["an uncached KSEG0", "Ur+<rw>"],
    ["flash that is invalidated after its erase", "fejf"],
  ])("accepts %s", (_what, text) => {
    expect(findingOf(executor, steps(text))).toBeUndefined();
  });

  it("gives the same verdict from the ready point as from power-on", () => {
    const cold = executorOf(IMAGE, {}, { usesSnapshots: false });
    const text = fc.string({ unit: fc.constantFrom(..."rw+<>ibx0123"), minLength: 4, maxLength: 16 });
    const agree = (each: string): void => {
      expect(findingOf(cold, steps(each))).toEqual(findingOf(executor, steps(each)));
    };
    fc.assert(fc.property(text, agree), { numRuns: 25 });
  });

  it("finds the example's bug in the second block, and none in its twin", () => {
    const blocks = "0123456789abcdefghijklmnopqrstuv";
    expect(findingOf(executorOf("examples/dma-cache.elf"), blocks)?.kind).toBe("cache");
    expect(findingOf(executorOf("examples/dma-cache.elf"), blocks.slice(0, 16))).toBeUndefined();
    expect(findingOf(executorOf("examples/dma-cache.fixed.elf"), blocks)).toBeUndefined();
  });
});
