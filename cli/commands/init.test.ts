import { copyFileSync, readFileSync } from "node:fs";
import path from "node:path";
import { expect, test } from "vitest";
import { example, mzfuzz, mzfuzzJson, scratchFolder } from "../testing/command-line.js";

test("init writes settings that the other commands take, and a test of the inputs in use; it overwrites nothing", () => {
  const folder = scratchFolder();
  const read = (name: string): string => readFileSync(path.join(folder, name), "utf8");
  copyFileSync(example("drivers/drivers.elf"), path.join(folder, "my #1.elf"));

  expect(mzfuzzJson(["init", "my #1.elf", "--fail-at", "store_save", "--ready", "2ms"], folder)).toMatchObject({
    status: 0,
    json: {
      inputs: expect.arrayContaining(["UART2", "CAN1", "AN12"]),
      written: ["mzfuzz.config.json", "firmware.test.ts"],
    },
  });
  const [settings, firstTest] = [read("mzfuzz.config.json"), read("firmware.test.ts")];
  expect(JSON.parse(settings)).toMatchObject({
    images: ["my #1.elf"],
    device: "PIC32MZ2048ECH144",
    crystal: "24MHz",
    failAt: ["store_save"],
    ready: "2ms",
  });
  for (const part of ['"my%20%231.elf"', "uartTraffic(2", "canFrames(1)", "adcWaveform(12)", "clockFailures()"]) {
    expect(firstTest).toContain(part);
  }

  expect(mzfuzz(["init"], folder)).toMatchObject({ status: 2, stderr: expect.stringContaining("exists already") });
  expect(mzfuzzJson(["init", "--test", "second.test.ts"], folder).json).toMatchObject({ written: ["second.test.ts"] });
  expect([read("mzfuzz.config.json"), read("second.test.ts")]).toEqual([settings, firstTest]);
});
