import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { parseJsonCase } from "../../../corpus/case-files/case-file.js";
import { DEFAULT_SETTINGS } from "../../../corpus/settings/settings.js";
import { examine } from "../../examine.js";
import { Executor } from "../../executor.js";
import { readTarget } from "../../target.js";
import { BUILDS, benchOf, blamedPlace, placeOf, ScenarioBench } from "../testing/scenarios.js";

/** What the scenarios with a receive interrupt are sent. */
const STREAM = `${"x".repeat(23)}!`;
/** Empty lines, which may be lost while the firmware starts again. */
const PAUSE = "\r".repeat(16);
const OVERRUNS = [
  ["copy_past_end", "global buffer overflow: a write at offset 16 of first (16 bytes)"],
  ["string_past_end", "global buffer overflow: a write at offset 5 of odd (5 bytes)"],
  ["copy_at_offset", "global buffer overflow: a write at offset 16 of second (16 bytes)"],
  ["uncached_copy", "global buffer overflow: a write at offset 16 of first (16 bytes)"],
  ["loop_by_pointer", "global buffer overflow: a write at offset 16 of first (16 bytes)"],
  ["loop_of_words", "global buffer overflow: a write at offset 24 of words (24 bytes)"],
  ["cursor_in_interrupt", "global buffer overflow: a write at offset 16 of first (16 bytes)"],
  ["busy_then_overrun", "global buffer overflow: a write at offset 16 of first (16 bytes)"],
  ["heap_copy", "heap buffer overflow: a write at offset 10 of a heap block of 10 bytes"],
  ["heap_loop", "heap buffer overflow: a write at offset 16 of a heap block of 16 bytes"],
  ["smash_by_library", "overwrites the return address of take_name"],
  ["smash_by_loop", "overwrites the return address of smash_by_loop"],
  ["large_frame", "stack overflow by the frame of large_frame"],
];
const SOUND =
  `bounded_recursion long_jump tail_calls stack_painting nested_interrupts shadow_set other_stack task_switches
  tasks_on_heap double_buffer heap_neighbours heap_reuse neighbours_by_library neighbours_by_routine neighbours_by_table
  neighbours_by_loops neighbours_in_one_loop neighbours_by_biased_index neighbours_by_element stream_split_in_two
  copy_to_neighbour members clear_section clear_section_slowly`.split(/\s+/);

describe.each(BUILDS)("memory errors at %s", (build) => {
  it.each(OVERRUNS)("finds %s at its line", (scenario, message) => {
    const finding = benchOf(build).run(scenario, STREAM);
    expect(finding).toMatchObject({ kind: "memory", message: expect.stringContaining(message) });
    expect(placeOf(finding)).toEqual(blamedPlace(scenario));
  });

  it.each([
    ["recursion", "overflow of the stack by recursion in descend", null],
    ["variable_array", "overflow of the stack by the frame of variable_array", null],
    [
      "recursion_under_interrupts",
      "overflow of the stack by recursion in descend_and_interrupt",
      "interrupt CORE_SOFTWARE_0",
    ],
    ["other_stack_overflows", "overflow of the stack in stacks by recursion in descend", null],
    ["task_overflows", 'overflow of the stack of task "Worker" by recursion in descend', 'task "Worker"'],
    ["smash_from_elsewhere", "return address overwritten in take_name", null],
    ["smash_in_task", "return address overwritten in take_name", 'task "Worker"'],
  ])("signs %s by its cause", (scenario, signature, context) => {
    expect(benchOf(build).run(scenario)).toMatchObject({ signature: `memory: ${signature}`, context });
  });

  // Behind a section anchor, an indexed store does not show which object it is meant for.
  it.skipIf(build.includes("anchors")).each([
    ["append_records", "overflow of records in append"],
    ["terminator", "overflow of second in terminator"],
    ["index_in_interrupt", "overflow of line in store_by_index"],
  ])("finds %s", (scenario, signature) => {
    expect(benchOf(build).run(scenario, STREAM)?.signature).toBe(`memory: ${signature}`);
  });

  it.each(SOUND)("lets %s pass", (scenario) => {
    expect(benchOf(build).run(scenario, STREAM)).toBeUndefined();
    expect(benchOf(build).printed).toMatch(/^ok/);
  });

  it.each(["reset", "restart"])("lets start-up code run again after a %s, and goes on watching", (scenario) => {
    const bench = benchOf(build);
    expect(bench.run(scenario, `${PAUSE}members\r`)).toBeUndefined();
    expect(bench.printed).toMatch(/^ok/);
    expect(bench.run(scenario, `${PAUSE}copy_past_end\r`)?.function).toBe("copy_past_end");
    expect(bench.run(scenario, `${PAUSE}recursion\r`)?.function).toBe("descend");
  });
});

it.each(["O0", "O2-micromips"])("guards return addresses without symbols at %s", (build) => {
  const bare = new ScenarioBench(build, { symbolsOf: [] });
  expect(bare.run("smash_by_loop")).toMatchObject({ kind: "memory", pc: benchOf(build).run("smash_by_loop")?.pc });
  expect(["long_jump", "task_switches", "other_stack"].filter((scenario) => bare.run(scenario))).toEqual([]);
});

it("finds an overrun of any length into the padding at the end of a section", () => {
  const image = fileURLToPath(new URL("../../../examples/can-dlc.elf", import.meta.url));
  const executor = new Executor(readTarget([image], { ...DEFAULT_SETTINGS, disabledDetectors: ["hang", "cache"] }));
  const overruns = [8, 9, 10, 11, 12, 13, 14, 15].filter((dlc) => {
    const events = [{ at: "1ms", can: 1, id: "0x18EF2A91", extended: true, hex: "5a 00 00 00 00 00 00 00", dlc }];
    const incident = examine(executor, parseJsonCase(JSON.stringify({ events, duration: "2ms" }), "case"));
    return incident?.finding().signature === "memory: overflow of setpoints in store_setpoints";
  });
  expect(overruns).toEqual([9, 10, 11, 12, 13, 14, 15]);
});

describe("a bootloader and its application", () => {
  it.each([[["O2", "application"]], [["O2"]], [["application"]]])(
    "raise no alarm with the symbols of %j",
    (symbolsOf) => {
      const bench = new ScenarioBench("O2", { beside: "application", symbolsOf });
      expect(bench.run("start_application")).toBeUndefined();
      expect(bench.printed).toMatch(/^ok/);
    },
  );

  it("are each held to their own objects", () => {
    const bench = new ScenarioBench("O2", { beside: "application" });
    expect(bench.run("start_application", "x")?.signature).toBe("memory: overflow of buffer in fill");
    expect(bench.run("copy_past_end")?.signature).toBe("memory: overflow of first in copy_past_end");
  });
});

describe("the verdict", () => {
  const scenarios = [
    "index_in_interrupt",
    "heap_loop",
    "task_overflows",
    "smash_by_library",
    "double_buffer",
    "null_read",
  ];
  const verdicts = (bench: ScenarioBench): unknown[] =>
    scenarios.map((scenario) => [bench.run(scenario, STREAM, "ready"), bench.executor.detectors.incident?.time]);

  it.each([
    ["from power-on", { usesSnapshots: false }, {}],
    ["interpreted", {}, { compiles: false }],
    ["compiled at once, without idle skipping", {}, { compileThreshold: 0, skipsIdleLoops: false }],
  ])("is the same %s", (_way, options, engine) => {
    const bench = new ScenarioBench("O2", options);
    Object.assign(bench.executor.machine.engine, engine);
    expect(verdicts(bench)).toEqual(verdicts(benchOf("O2")));
  });

  it("needs no second pass where a library routine fills neighbours one after the other", () => {
    benchOf("O2").run("neighbours_by_library");
    expect(
      [...benchOf("O2").executor.detectors.suspicions.keys()].filter((reason) => reason.includes("overflow")),
    ).toEqual([]);
  });

  it("leaves no trace in the state hash", () => {
    const unwatched = new ScenarioBench("O2", {
      settings: { disabledDetectors: ["memory", "exception", "assertion", "hang"] },
    });
    const hashes = [benchOf("O2"), unwatched].map(
      (bench) => bench.run("tasks_on_heap") ?? bench.executor.machine.stateHash(),
    );
    expect(hashes[0]).toBe(hashes[1]);
  });
});
