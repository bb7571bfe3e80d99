import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { Guard } from "../memory/guards.js";
import { Bench } from "../testing/bench.js";
import { randomPrograms } from "../testing/random-programs.js";
import { MICROSECOND, SECOND } from "../time.js";

const RUNS = Number(process.env.ENGINE_RUNS ?? 40);
const RAM = 0x80001000 | 0;

function benchFor(code: number[], { compiles = false, skipsIdleLoops = false, compileThreshold = 1 } = {}) {
  const bench = new Bench({ code });
  Object.assign(bench.engine, { compiles, skipsIdleLoops, compileThreshold });
  return bench;
}

function outcomeOf(bench: Bench) {
  const { coverage, guards, notices } = bench.chip;
  const returnAddresses = Array.from({ length: 16 }, (_, word) => guards.at(0x1fc0 + 4 * word) & Guard.returnAddress);
  const { instructions } = bench;
  return { hash: bench.stateHash(), instructions, edges: coverage.edges(), notices: notices.list(), returnAddresses };
}

function poke(bench: Bench, address: number, words: number[]) {
  for (const [index, word] of words.entries()) bench.chip.bus.write((address & 0x1fffffff) + 4 * index, 4, word);
}

describe("compiling and skipping", () => {
  it("leave the state and coverage of random programs as interpreting does", () => {
    let skippedSomething = 0;
    fc.assert(
      fc.property(
        randomPrograms,
        fc.integer({ min: 1, max: 200 * MICROSECOND }),
        fc.nat(3),
        (code, pause, compileThreshold) => {
          const reference = benchFor(code);
          const quick = benchFor(code, { compiles: true, skipsIdleLoops: true, compileThreshold });
          quick.runUntil(pause);
          for (const bench of [reference, quick]) bench.runUntil(250 * MICROSECOND);
          expect(outcomeOf(quick)).toEqual(outcomeOf(reference));
          if (quick.engine.effort < reference.engine.effort / 2) skippedSomething++;
        },
      ),
      { numRuns: RUNS },
    );
    expect(skippedSomething).toBeGreaterThan(RUNS / 4);
  });
});

describe("idle skipping", () => {
  const loops = {
    "a jump to itself": [0x1000ffff, 0],
    // lui v1, 0xbf82; 1: lw v0, U2STA(v1); andi v0, 1; beqz v0, 1b
    "a poll of a register": [0x3c03bf82, 0x8c622210, 0x30420001, 0x1040fffd, 0],
    // lui v1, 0x4000; 1: mfc0 v0, Count; sltu v0, v0, v1; bnez v0, 1b; nop; nop
    "a wait on the core timer, of an odd length": [0x3c034000, 0x40024800, 0, 0x0043102b, 0x1440fffc, 0],
    // lui v1, 0x8000; 1: lw v0, 0(v1); addiu v0, 1; bgtz v0, 1b; sw v0, 0(v1)
    "a counter in RAM": [0x3c038000, 0x8c620000, 0x24420001, 0x1c40fffd, 0xac620000],
    // 1: xori v0, 1; b 1b
    "a loop with two states": [0x38420001, 0x1000fffe, 0],
    // 1: di; ei; b 1b
    "a critical section": [0x41606000, 0x41606020, 0x1000fffd, 0],
  };
  it.each(Object.entries(loops))("gets through a second of %s with little work", (_name, code) => {
    const bench = benchFor(code, { compiles: true, skipsIdleLoops: true });
    bench.runUntil(SECOND);
    expect(bench.instructions).toBe(200e6);
    expect(bench.engine.effort).toBeLessThan(100_000);
  });
});

describe("an idle loop that polls a count", () => {
  // lui v1, 0x8000; 1: LOAD v0, 0(v1); slti v0, v0, 100; bnez v0, 1b; nop; b 1b; addiu a0, a0, 1
  const polling = (load: number) => [
    0x3c038000,
    (load << 26) | 0x620000,
    0x28420064,
    0x1440fffd,
    0,
    0x1000fffb,
    0x24840001,
  ];
  const ticked = (bench: Bench, step: number) => {
    for (let tick = 0; tick < 300; tick++) {
      poke(bench, 0, [tick * step]);
      bench.runFor(5 * MICROSECOND);
    }
    return outcomeOf(bench);
  };

  it.each([
    ["lw", 0x23, 1],
    ["lw", 0x23, -3],
    ["lb", 0x20, 1],
    ["lbu", 0x24, -1],
    ["lhu", 0x25, 700],
  ])("notices when %s (opcode %i) finds it past a limit, in steps of %i", (_name, load, step) => {
    const quick = benchFor(polling(load), { compiles: true, skipsIdleLoops: true });
    expect(ticked(quick, step)).toEqual(ticked(benchFor(polling(load)), step));
  });
});

describe("an idle loop that clears the watchdog", () => {
  // lui v1, 0xbf80; li a0, ON; sw a0, WDTCONSET(v1); li a0, KEY; lui a1, 0x8000
  // 1: lw v0, 0(a1); bnez v0, 1b; nop; b 1b; sh a0, WDTCON + 2(v1)
  const code = [
    ...[0x3c03bf80, 0x34048000, 0xac640808, 0x34045743, 0x3c058000],
    ...[0x8ca20000, 0x1440fffe, 0, 0x1000fffc, 0xa4640802],
  ];

  it("is reset only if it pauses for the whole time-out, as when interpreted", () => {
    const [quick, reference] = [true, false].map((isQuick) => {
      // The shortest time-out: about 1 ms.
      const bench = new Bench({ code, config: { DEVCFG1: 0x5f60fc39 } });
      Object.assign(bench.engine, { compiles: isQuick, skipsIdleLoops: isQuick });
      const resets: number[] = [];
      bench.chip.signals.reset.listen(() => resets.push(bench.time));
      const outcomes = [100, 100, 100, 900, 1100, 100].map((pause) => {
        poke(bench, 0, [0]);
        bench.runFor(1200 * MICROSECOND);
        poke(bench, 0, [1]);
        bench.runFor(pause * MICROSECOND);
        return outcomeOf(bench);
      });
      return { resets, outcomes };
    });
    expect(reference.resets).toHaveLength(1);
    expect(quick).toEqual(reference);
  });
});

describe("compiled code", () => {
  // 1: addiu v0, v0, step; b 1b; nop
  const countingBy = (step: number) => [0x24420000 | step, 0x1000fffe, 0];
  const counted = (bench: Bench) => {
    bench.chip.cpu.registers[2] = 0;
    bench.runFor(300 * bench.chip.scheduler.instructionTime);
    return bench.chip.cpu.registers[2];
  };

  it("follows code in RAM as it is rewritten and restored", () => {
    const bench = benchFor([0], { compiles: true });
    poke(bench, RAM, countingBy(1));
    bench.chip.cpu.pc = RAM;
    const before = bench.snapshot();
    expect(counted(bench)).toBe(100);
    poke(bench, RAM, countingBy(2));
    expect(counted(bench)).toBe(200);
    bench.restore(before);
    expect(counted(bench)).toBe(100);
  });

  it("sees an instruction that it has just overwritten itself", () => {
    const bench = benchFor([0], { compiles: true, compileThreshold: 0 });
    // 1: sb v0, 4(v1); addiu v0, v0, 1; b 1b; nop: the step doubles with the sum.
    poke(bench, RAM, [0xa0620004, 0x24420001, 0x1000fffd, 0]);
    bench.chip.cpu.registers.set([1, RAM], 2);
    bench.chip.cpu.pc = RAM;
    bench.runFor(4 * 7 * bench.chip.scheduler.instructionTime);
    expect(bench.chip.cpu.registers[2]).toBe(2 ** 7);
  });

  it("follows flash as it is programmed anew", () => {
    const bench = benchFor(countingBy(1), { compiles: true });
    expect(counted(bench)).toBe(100);
    bench.chip.flash.edit(bench.chip.flash.indexOf(0x1fc00000), 1)[0] = 3;
    expect(counted(bench)).toBe(300);
  });

  it("calls a hook that is added later before every execution of its instruction, until it is removed", () => {
    const bench = benchFor(countingBy(1), { compiles: true, skipsIdleLoops: true });
    counted(bench);
    let calls = 0;
    const remove = bench.hook(0x9fc00004, () => calls++);
    counted(bench);
    remove();
    counted(bench);
    expect(calls).toBe(100);
  });

  it("calls a hook that returns, soon or much later, to an idle loop", () => {
    const bench = benchFor([0, 0x1000fffe, 0], { compiles: true, skipsIdleLoops: true });
    const callsAfter = (turns: number) => {
      let calls = 0;
      bench.runFor(3 * turns * bench.chip.scheduler.instructionTime);
      const remove = bench.hook(0x9fc00004, () => calls++);
      counted(bench);
      remove();
      return calls;
    };
    const soon = [callsAfter(10_000), callsAfter(10_000), callsAfter(10_000)];
    bench.engine.skipsIdleLoops = false;
    expect([...soon, callsAfter(60_000)]).toEqual([100, 100, 100, 100]);
  });
});
