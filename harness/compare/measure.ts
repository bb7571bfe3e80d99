import type { Case } from "../../corpus/case.js";
import type { Executor } from "../executor.js";
import { type Comparison, operandsOf } from "./comparison.js";

/** The operands that a comparison has in a changed case, if it is still made. */
export type Measure = (testCase: Case) => readonly [number, number] | undefined;

/** A changed value moves the comparison by no more instructions than this. */
const LEEWAY = 4000;

/** Interprets only the stretch around the time at which the comparison was made before. */
export function measure(executor: Executor, testCase: Case, { pc, time }: Comparison): ReturnType<Measure> {
  const { machine } = executor;
  const { signals, cpu, scheduler } = machine.chip;
  executor.start(testCase);
  const leeway = LEEWAY * scheduler.instructionTime;
  if (!machine.runUntil(time - leeway)) return undefined;

  let nearest: ReturnType<Measure>;
  let distance = Number.POSITIVE_INFINITY;
  const stopListening = signals.instruction.listen((instruction, at) => {
    if (at !== pc) return;
    if (Math.abs(machine.time - time) < distance) nearest = operandsOf(instruction, cpu.registers);
    distance = Math.min(distance, Math.abs(machine.time - time));
    if (machine.time >= time) machine.stop();
  });
  try {
    machine.runUntil(time + leeway);
  } finally {
    stopListening();
  }
  return nearest;
}
