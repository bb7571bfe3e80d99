import { describe, expect, it } from "vitest";
import { hexFile } from "../../core/image/testing/samples.js";
import { FAULT_NAMES } from "../../core/inputs/events.js";
import { MILLISECOND } from "../../core/time.js";
import { DEFAULT_SETTINGS, mergeSettings, type SettingsLayer } from "../../corpus/settings/settings.js";
import { loadTarget, readTarget } from "../target.js";
import { nameOf } from "./probe.js";
import { findReadyTime } from "./ready-point.js";
import { surveyOf } from "./survey.js";

const SLOW = "harness/survey/fixtures/slow.elf";
const targetOf = (image: string, settings: SettingsLayer = {}) => readTarget([image], mergeSettings(settings));

function targetOfCode(words: number[]) {
  const code = new Uint8Array(Uint32Array.from(words).buffer);
  return loadTarget({ files: [hexFile([0x1fc00000, [...code]])], settings: DEFAULT_SETTINGS });
}

function survey(name: string, faults = DEFAULT_SETTINGS.faults) {
  const target = targetOf(`examples/${name}.elf`);
  return surveyOf({ ...target, readyTime: findReadyTime(target) }, faults);
}

describe("the ready point", () => {
  it("lies behind a delay in start-up, although a handler takes input before", () => {
    const time = findReadyTime(targetOf(SLOW));
    expect(time).toBeGreaterThan(1500 * MILLISECOND);
    expect(time).toBeLessThan(1800 * MILLISECOND);
  });

  it("is where a button is first answered, in firmware that has no other input", () => {
    // biome-ignore format: a listing
    const target = targetOfCode([
      0x3c08bf86, 0xad000100,       //    lui t0, 0xbf86; sw zero, ANSELB
      0x8d090120, 0x31290001,       // 1: lw t1, PORTB; andi t1, t1, 1
      0x11200002, 0, 0,             //    beqz t1, 2f; nop; nop
      0x400a4800, 0x000a5682,       // 2: mfc0 t2, Count; srl t2, t2, 26
      0x1140fff8, 0, 0x1000fff6, 0, //    beqz t2, 1b; nop; b 1b; nop: a new edge after 0.67 s
    ]);
    expect(findReadyTime(target)).toBeLessThan(MILLISECOND);
  });

  it("is where the user says", () => {
    expect(findReadyTime(targetOf(SLOW, { ready: { time: 7 } }))).toBe(7);
    expect(findReadyTime(targetOf(SLOW, { ready: { location: "delay_us" } }))).toBeLessThan(MILLISECOND);
  });

  it("cannot be a place that the firmware does not reach, or does not have", () => {
    expect(() => findReadyTime(targetOf(SLOW, { ready: { location: "uart_print" } }))).toThrow("does not get there");
    expect(() => findReadyTime(targetOf(SLOW, { ready: { location: "mian" } }))).toThrow('did you mean "main"');
  });
});

describe("a survey", () => {
  it("tells what is amiss with start-up", () => {
    const overclocked = targetOf("examples/uart-shell.elf", { board: { crystalHertz: 28e6 } });
    expect(surveyOf({ ...overclocked, readyTime: MILLISECOND }, []).clockDoubt).toContain("233.333 MHz");
    // lui t0, 0xbf88; lw t1, 0x2000(t0); b .; nop
    const networked = targetOfCode([0x3c08bf88, 0x8d092000, 0x1000ffff, 0]);
    const { notices } = surveyOf({ ...networked, readyTime: MILLISECOND }, FAULT_NAMES);
    expect(notices.map(({ text }) => text)).toContain("ETHCON1 was used, but Ethernet is not modelled");
    expect(survey("uart-shell")).toMatchObject({ notices: [], clockDoubt: undefined });
  });

  it("finds the inputs that the firmware uses", () => {
    expect(survey("adc-ratio").sources.map(nameOf).sort()).toEqual(["AN12", "AN13", "UART2"]);
    expect(survey("can-dlc").sources.map(nameOf).sort()).toEqual(["CAN1", "UART2"]);
  });

  it("leaves out the default faults that the configuration words do not enable, but none that were asked for", () => {
    expect(survey("uart-shell").faultsLeftOut).toEqual(["ecc-single", "ecc-double"]);
    expect(survey("ecc-fallback").faultsLeftOut).toEqual([]);
    expect(survey("uart-shell", FAULT_NAMES).faultsLeftOut).toEqual([]);
  });
});
