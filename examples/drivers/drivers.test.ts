import { readFileSync } from "node:fs";
import { boot } from "mzfuzz/properties";
import { describe, expect, test } from "vitest";
import { failureOf } from "../../properties/testing/helpers.js";
import * as properties from "./properties.js";

describe("the drivers", () => {
  const firmware = boot(new URL("drivers.elf", import.meta.url), { failures: false });
  test.each(Object.entries(properties))("%s", (_, property) => property(firmware));
});

describe("the planted bugs", () => {
  const firmware = boot(new URL("drivers.buggy.elf", import.meta.url), { failures: false });
  const shrunk: Record<keyof typeof properties, RegExp> = {
    serialKeepsOrder: /^0ms {2}UART2 {2}(0[01] ){17}\(17 bytes\)$/,
    serialActsLikeAQueue: /^send\(17\),read\(1\)$/,
    canQueueKeepsFrames: /^0ms {2}CAN1 {2}18EF2A00#0000000000000000_9$/,
    filterNeverOvershoots: /^0ms {2}AN12 {2}code 4\n\dms {2}AN12 {2}code 0$/,
    storeOutlastsPowerCuts: /^[\d.]+.s {2}fault {2}power-cut$/,
    storeOutlastsWear: /^0ms {2}fault {2}ecc-double at 0x9D100000, bit 0$/,
    delayOutlastsClockFailure: /^\d+ns {2}fault {2}clock-fail$/,
  };

  test.each(Object.entries(properties))("%s fails, with a counterexample to read at a glance", (name, property) => {
    const lines = failureOf(() => property(firmware)).message.split("\n");
    const start = lines.indexOf("Counterexample:") + 1;
    const end = lines.findIndex((line, index) => index >= start && !line.startsWith(" "));
    const counterexample = lines.slice(start, end).map((line) => line.trim());
    expect(counterexample.join("\n")).toMatch(shrunk[name as keyof typeof properties]);
  });

  test("the CAN queue's is found by a detector, at its source line", () => {
    const { finding } = failureOf(() => properties.canQueueKeepsFrames(firmware));
    const source = readFileSync(new URL("can-queue.c", import.meta.url), "utf8").split("\n");
    expect(finding).toMatchObject({ kind: "memory", function: "can_queue_pop", file: "examples/drivers/can-queue.c" });
    expect(source[finding!.line! - 1]).toContain("memcpy(data");
  });
});
