import type { FaultName } from "../core/inputs/events.js";
import type { InputSource } from "../core/inputs/sources.js";
import { nameOf } from "../harness/survey/probe.js";

/** A scan may cover dozens, and the first few show how it is done. */
const MAX_ANALOG_INPUTS = 4;

/** The text of a vitest file for firmware with these sources. `images` count from that file. */
export function firstTest(
  images: readonly string[],
  sources: readonly InputSource[],
  faults: readonly FaultName[],
): string {
  const analog = sources.filter(({ kind }) => kind === "adc").slice(0, MAX_ANALOG_INPUTS);
  const inputs = [...sources.filter(({ kind }) => kind !== "adc"), ...analog].flatMap((source) => {
    const arbitrary = arbitraryFor(source);
    return arbitrary ? [{ name: nameOf(source), variable: nameOf(source).toLowerCase(), arbitrary }] : [];
  });
  const amidInput = (fault: string): string =>
    `schedule(${[...inputs.map(({ variable }) => variable), fault].join(", ")})`;
  const urls = images.map((image) => `new URL(${JSON.stringify(relativeUrl(image))}, import.meta.url)`);
  return [
    ...(inputs.some(({ arbitrary }) => arbitrary.startsWith("fc.")) ? ['import fc from "fast-check";'] : []),
    'import { boot, schedule } from "mzfuzz/properties";',
    'import { test } from "vitest";',
    "",
    `const firmware = boot(${urls.length === 1 ? urls[0] : `[${urls.join(", ")}]`});`,
    ...inputs.map(({ variable, arbitrary }) => `const ${variable} = ${arbitrary};`),
    "",
    "// A crash, a hang or any other finding fails these properties. Add what the firmware promises, with expect and",
    '// chip.uart(2).text, chip.read("a_global") or chip.call("a_function", 1, 2).',
    ...inputs.flatMap(({ name, variable }) => property(`survives any input on ${name}`, variable)),
    ...property("survives a power cut at any time", amidInput("firmware.powerCuts()")),
    ...(faults.includes("clock-fail")
      ? property("survives a clock failure", amidInput("firmware.clockFailures()"))
      : []),
    "",
  ].join("\n");
}

function arbitraryFor(source: InputSource): string | undefined {
  switch (source.kind) {
    case "uart":
      return `firmware.uartTraffic(${source.unit}, { lineErrors: true })`;
    case "can":
      return `firmware.canFrames(${source.unit}${source.filters.length > 0 ? "" : ', { ids: "any" }'})`;
    case "adc":
      return `firmware.adcWaveform(${source.channel})`;
    case "spi":
    case "i2c":
      return `fc.uint8Array().map((bytes) => [{ kind: "${source.kind}", at: 0, unit: ${source.unit}, bytes } as const])`;
    default:
      return undefined;
  }
}

/** Vitest allows a test five seconds, and shrinking on large firmware may take longer. */
function property(name: string, arbitrary: string): string[] {
  return [
    "",
    `test("${name}", { timeout: 120_000 }, ({ task }) => {`,
    `  firmware.assert(task.name, ${arbitrary}, (chip, events) => {`,
    "    chip.send(events).settle();",
    "  });",
    "});",
  ];
}

function relativeUrl(file: string): string {
  return file.split("/").map(encodeURIComponent).join("/");
}
