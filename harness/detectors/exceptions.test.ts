import { describe, expect, it } from "vitest";
import { BUILDS, benchOf, blamedPlace, placeOf, ScenarioBench } from "./testing/scenarios.js";

const WILD_JUMPS = ["jump_to_null", "jump_to_erased_flash", "jump_to_nowhere", "jump_into_ram"];

describe.each(BUILDS)("exceptions and assertions at %s", (build) => {
  it.each([
    ["divide", "exception", "division by zero"],
    ["second_division", "exception", "division by zero"],
    ["null_read", "exception", "null pointer read of 0x00000004"],
    ["null_write_then_reset", "exception", "null pointer write to 0x00000000"],
    ["misaligned", "exception", "misaligned write to 0x80000002"],
    ["copy_from_nowhere", "exception", "bus error on a read of 0x88000000"],
    ["jump_to_null", "exception", "jump through a null pointer to 0x00000000"],
    ["jump_to_erased_flash", "exception", "wild jump to 0x9D080000"],
    ["asserts", "assertion", "assertion failed: hidden(3) < 2"],
    ["newlib_assertion", "assertion", "assertion failed: size > 0"],
    ["xc32_assertion", "assertion", "assertion failed: ready"],
    ["rtos_assertion", "assertion", "assertion failed at queue.c:77"],
    ["rtos_stack_hook", "assertion", 'FreeRTOS found that the stack of task "Shell" has overflowed'],
    ["aborts", "assertion", "abort() was called"],
    ["breakpoint", "assertion", "software breakpoint (sdbbp)"],
  ])("finds %s at its line", (scenario, kind, message) => {
    const finding = benchOf(build).run(scenario);
    expect(finding).toMatchObject({ kind, message, context: null });
    expect(placeOf(finding)).toEqual(blamedPlace(scenario));
  });

  it.each(["system_call", "lazy_dsp", "paged_memory", "exits", "gives_up"])("lets %s pass", (scenario) => {
    expect(benchOf(build).run(scenario)).toBeUndefined();
    expect(benchOf(build).printed).toMatch(/^ok/);
  });

  it("unwinds through inlined code and an interrupt", () => {
    const finding = benchOf(build).run("divide_in_interrupt");
    expect(finding?.context).toBe("interrupt CORE_SOFTWARE_0");
    const functions = finding?.stack.map((frame) => frame.function);
    expect(functions?.slice(0, 5)).toEqual([
      "ratio",
      "dividing_handler",
      "interrupt_with",
      "divide_in_interrupt",
      "main",
    ]);
  });

  it("gives one bug one signature and two bugs two, in every build", () => {
    const signatures = (...scenarios: string[]): unknown[] => [
      ...new Set(scenarios.map((scenario) => benchOf(build).run(scenario)?.signature)),
    ];
    expect(signatures("divide", "divide_elsewhere", "divide_in_interrupt")).toEqual([
      "exception: division by zero in ratio",
    ]);
    expect(signatures(...WILD_JUMPS)).toEqual(["exception: wild jump in call"]);
    expect(signatures("first_division", "second_division")).toEqual([
      "exception: division by zero in divide_twice",
      "exception: division by zero in divide_twice#2",
    ]);
  });
});

it.each(["O0", "O2-micromips"])("finds the same callers without symbols at %s", (build) => {
  const bare = new ScenarioBench(build, { symbolsOf: [] });
  const [named, unnamed] = [benchOf(build), bare].map((bench) => bench.run("copy_from_nowhere"));
  expect(unnamed).toMatchObject({ kind: "exception", function: null, file: null, line: null });
  expect(unnamed?.stack.slice(0, 3).map(({ pc }) => pc)).toEqual(named?.stack.slice(0, 3).map(({ pc }) => pc));
  expect(new Set(WILD_JUMPS.map((scenario) => bare.run(scenario)?.signature ?? scenario)).size).toBe(1);
});

describe("settings", () => {
  it("blames the caller of a function that the user names", () => {
    const finding = new ScenarioBench("O2", { settings: { failAt: ["give_up"] } }).run("gives_up");
    expect(finding).toMatchObject({ kind: "assertion", message: "reached give_up" });
    expect(placeOf(finding)).toEqual(blamedPlace("gives_up"));
  });

  it("refuses a name that the image lacks", () => {
    expect(() => new ScenarioBench("O2", { settings: { failAt: ["give_upp"] } })).toThrow(
      /no symbol "give_upp".*give_up/,
    );
  });

  it("switches each kind off on its own", () => {
    const bench = new ScenarioBench("O2", { settings: { disabledDetectors: ["assertion", "memory", "hang"] } });
    expect(["asserts", "copy_past_end", "divide"].map((scenario) => bench.run(scenario)?.kind)).toEqual([
      undefined,
      undefined,
      "exception",
    ]);
  });
});
