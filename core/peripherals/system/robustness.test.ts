import fc from "fast-check";
import { expect, test } from "vitest";
import { CHIP_FAULTS, type InputEvent, MEMORY_FAULTS } from "../../inputs/events.js";
import { MICROSECOND } from "../../time.js";
import { ECC_DYNAMIC, EF_PART, SystemBench } from "./testing/system-bench.js";

const SYSTEM_REGISTER =
  /^(CFG|SYSKEY|PMD|NVM|WDT|DMT|OSC|SPLL|RCON|RSW|RNMI|PWRCON|REFO|PB\d|SLEW|PRE|INTCON|IPTMR|I(FS|EC|PC)[05]$)/;
const anyWord = fc.integer();
const address = fc.constantFrom(0x1d000000, 0x1d100010, 0x1fc0ffc0, 0x1fc2fff0, 0x100, 0x7fffffff);
const at = fc.nat(3000).map((microseconds) => microseconds * MICROSECOND);
const fault: fc.Arbitrary<InputEvent> = fc.oneof(
  fc.record({ kind: fc.constantFrom(...CHIP_FAULTS), at }),
  fc.record({ kind: fc.constantFrom(...MEMORY_FAULTS), at, address, bit: fc.nat(7) }),
);

test.each(["PIC32MZ1024ECH064", EF_PART])("%s: random writes and faults end alike from any snapshot", (part) => {
  const bench = new SystemBench({ part, config: ECC_DYNAMIC });
  const start = bench.snapshot();
  const names = [...bench.chip.registers.byName.keys()].filter((name) => SYSTEM_REGISTER.test(name));
  const action = fc.oneof(
    fc.tuple(fc.constantFrom(...names), anyWord).map(([name, value]) => () => {
      bench.writeUnlocked(name, value);
      bench.read(name);
    }),
    fc.tuple(fc.nat(8), address, anyWord).map(
      ([nvmop, to, word]) =>
        () =>
          bench.startFlash(nvmop, to, [word]),
    ),
    at.map((delay) => () => bench.runFor(delay / 10)),
  );
  const actions = fc.array(action, { maxLength: 30, size: "max" });
  const cells = (): string => bench.chip.state.words.subarray(0, bench.chip.state.chipCellCount).join();
  const flash = (): unknown[] => [0x1d000000, 0x1d100010].map((word) => bench.wordAt(word));

  const property = fc.property(fc.array(fault, { maxLength: 6 }), actions, actions, (faults, first, second) => {
    bench.restore(start);
    bench.chip.inputs.connect(faults.toSorted((a, b) => a.at - b.at));
    for (const act of first) act();
    const middle = bench.snapshot();
    const [once, again] = [0, 1].map(() => {
      bench.restore(middle);
      for (const act of second) act();
      bench.runFor(3000 * MICROSECOND);
      return [cells(), flash()];
    });
    expect(again).toEqual(once);
  });
  fc.assert(property, { seed: 1, numRuns: 40 });
});
