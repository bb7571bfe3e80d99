// Where the manual leaves a result unpredictable, no outside tool can judge, but both engines must still agree.

import { expect, test } from "vitest";
import { CpuWord } from "../memory/layout.js";
import { Status } from "./cp0.js";
import { Gpr } from "./instruction.js";
import type { Encoding } from "./table/encoding.js";
import { INSTRUCTION_TABLE } from "./table/table.js";
import { integer } from "./testing/operands.js";
import { DATA, ELSEWHERE, Rig } from "./testing/rig.js";
import { assemble, keyOf, Random, randomLetters } from "./testing/samples.js";

const SAMPLES = 5;
const S0 = 16;
const rig = new Rig("EF");

/** Runs an instruction whose registers overlap, such as `jalr ra,ra` or `lwm s0-s3,0(s0)`, in a delay slot or not. */
function outcome(encoding: Encoding, sample: number, compiles: boolean): number[] {
  const random = new Random(keyOf(encoding) + sample);
  const shared = random.pick([Gpr.zero, S0, Gpr.sp, Gpr.ra]);
  const letters = randomLetters(encoding, random);
  for (const letter of "dst") if (!random.oneIn(4)) letters[letter] = shared;
  if (encoding.syntax.includes("(")) letters.i = 4 * random.below(4);
  letters.o = 2;

  rig.restart(encoding.isa, compiles).set({ Status: random.oneIn(4) ? 0 : Status.MX });
  for (let register = 1; register < CpuWord.pc; register++) {
    rig.registers[register] = random.pick([DATA, DATA, rig.inIsa(ELSEWHERE), integer(random)]);
  }
  const offsets = Array.from({ length: 16 }, (_, word) => 4 * word);
  for (const offset of offsets) rig.chip.bus.write((DATA & 0xffff) + offset, 4, DATA + 4 * random.below(8));
  rig.run(random.oneIn(3) ? ["bne", { s: shared, o: 2 }] : ["nop"], assemble(encoding, letters), ["nop"], ["nop"]);
  return [...rig.registers, ...offsets.map((offset) => rig.word(DATA + offset)), rig.get("EPC"), rig.get("Cause")];
}

test.each(["mips32", "micromips"])("the engines agree on unpredictable %s instructions", (isa) => {
  for (const encoding of INSTRUCTION_TABLE.base.filter((row) => row.isa === isa)) {
    for (let sample = 0; sample < SAMPLES; sample++) {
      expect(outcome(encoding, sample, true), keyOf(encoding)).toEqual(outcome(encoding, sample, false));
    }
  }
});
