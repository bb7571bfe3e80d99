import type { Case } from "../../corpus/case.js";
import { lengthOf } from "../../corpus/mutators/mutator.js";
import type { Executor } from "../executor.js";
import { listening } from "../observe.js";
import { type Comparison, operandsOf } from "./comparison.js";
import type { Subject } from "./guesses.js";

/** The operands that a comparison has in a changed case, if it is still made. */
export type Measure = (testCase: Case) => readonly [number, number] | undefined;

/** A changed value moves the comparison by no more instructions than this. */
const LEEWAY = 4000;

/** Measures a comparison in cases like the subject. Only the stretch around the time that it was made is interpreted. */
export function measuring(
  executor: Executor,
  { testCase: original, sources }: Subject,
  { pc, time }: Comparison,
): Measure {
  const { machine } = executor;
  const { signals, cpu, scheduler } = machine.chip;
  const lineTimeOf = ({ events }: Case): number => events.reduce((sum, event) => sum + lengthOf(event, sources), 0);

  return (testCase) => {
    // A message of another length may move it.
    const times = [time, time + lineTimeOf(testCase) - lineTimeOf(original)];
    executor.start(testCase);
    const leeway = LEEWAY * scheduler.instructionTime;
    if (!machine.runUntil(Math.min(...times) - leeway)) return undefined;

    let nearest: ReturnType<Measure>;
    let leastDistance = Number.POSITIVE_INFINITY;
    const stopListening = signals.instruction.listen((instruction, at) => {
      if (at !== pc) return;
      const distance = Math.min(...times.map((each) => Math.abs(machine.time - each)));
      if (distance < leastDistance) nearest = operandsOf(instruction, cpu.registers);
      leastDistance = Math.min(distance, leastDistance);
      if (machine.time >= Math.max(...times)) machine.stop();
    });
    listening([stopListening], () => machine.runUntil(Math.max(...times) + leeway));
    return nearest;
  };
}
