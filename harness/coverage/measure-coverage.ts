import type { Program } from "../../core/image/program.js";
import type { Machine } from "../../core/machine.js";
import type { Picoseconds } from "../../core/time.js";
import { createMachine, type Target } from "../target.js";
import { coverageByFile } from "./by-source.js";
import type { CodeMap } from "./code-map.js";
import { type FirmwareCoverage, type RoutineCoverage, sumOf, tallyOf } from "./firmware-coverage.js";
import type { Hits } from "./hits.js";
import { mapCode } from "./map-code.js";
import { NodeCounts } from "./node-counts.js";
import { type Routine, routinesOf } from "./routines.js";

/** The firmware's code, with how often each instruction ran. */
export interface CountedCode {
  readonly code: CodeMap;
  readonly counts: NodeCounts;
  readonly routines: readonly Routine[];
}

export function countCode(target: Target, hits: Hits): CountedCode {
  const code = mapCode(target.image, startedMachine(target, target.readyTime ?? 0), hits);
  const counts = new NodeCounts(code, hits);
  return { code, counts, routines: routinesOf(code, counts) };
}

/** `coverageOf(countCode(target, hits))` is all that it takes. */
export function coverageOf({ code: { program }, routines: counted }: CountedCode): FirmwareCoverage {
  const files = coverageByFile(counted, program);
  const routines = counted.map((routine) => summaryOf(routine, program));
  const totals = {
    lines: sumOf(files.map((file) => file.totals.lines)),
    functions: tallyOf(routines.map(({ calls }) => calls)),
    branches: sumOf(routines.map(({ branches }) => branches)),
    instructions: sumOf(routines.map(({ instructions }) => instructions)),
  };
  return { totals, files, routines };
}

/** Functions that run from RAM are there only once start-up has copied them. */
function startedMachine(target: Target, readyTime: Picoseconds): Machine {
  const machine = createMachine(target);
  machine.runUntil(readyTime);
  return machine;
}

function summaryOf({ name, address, calls, instructions }: Routine, program: Program): RoutineCoverage {
  const { file = null, line = null } = program.locate(address).at(-1) ?? {};
  return {
    name,
    address,
    file,
    line,
    calls,
    instructions: tallyOf(instructions.map(({ count }) => count)),
    branches: tallyOf(instructions.flatMap(({ branch }) => (branch ? [branch.taken, branch.notTaken] : []))),
  };
}
