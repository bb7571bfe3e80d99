import type { Cpu } from "../cpu/cpu.js";
import { Gpr } from "../cpu/instruction.js";
import type { Site } from "../execution/site.js";
import type { Stepper } from "./prover.js";

const MIN_ARRIVALS = 2;

/**
 * Executes about `window` instructions, and stops at the head of the outermost loop that has come round in them: the
 * target of a backward jump that was reached least often. Undefined if there is none.
 */
export function findLoopHead(cpu: Cpu, stepper: Stepper, window: number): Site | undefined {
  const arrivals = new Map<number, number>();
  let head: number | undefined;
  for (let executed = 0; executed < 2 * window; executed++) {
    const site = stepper.next(ignore);
    if (!site) return undefined;
    if (executed === window) head = leastReached(arrivals);
    if (executed >= window && head === undefined) return undefined;
    if (site.pc === head && !cpu.isInDelaySlot) return site.firstOffset < 0 ? undefined : site;

    stepper.execute(site);
    const { flow, target, rd } = site.instruction;
    const goesBack = (flow === "branch" || flow === "jump") && rd === Gpr.zero && target <= site.pc;
    if (goesBack && cpu.destination === target) arrivals.set(target, (arrivals.get(target) ?? 0) + 1);
  }
  return undefined;
}

function leastReached(arrivals: ReadonlyMap<number, number>): number | undefined {
  const repeated = [...arrivals].filter(([, count]) => count >= MIN_ARRIVALS);
  return repeated.sort(([, first], [, second]) => first - second).at(0)?.[0];
}

function ignore(): void {}
