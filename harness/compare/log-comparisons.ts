import type { Chip } from "../../core/chip.js";
import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import type { Case } from "../../corpus/case.js";
import type { Executor } from "../executor.js";
import { listening } from "../observe.js";
import { Arrivals } from "./arrivals.js";
import { type Comparison, type Expectation, isZeroTest, operandsOf, RELATIONS, type Relation } from "./comparison.js";
import { firstOf, lastOf, NO_LABEL, Units, widthOf } from "./labels.js";
import { Taint } from "./taint.js";

/** Of the executions of one instruction, the first few and the last few are kept. */
const KEPT_FIRST = 3;
const KEPT_LAST = 5;
const EXPECTED_BYTES = 48;
const MAX_EXTENT = 256;
const DIFFERENCES = new Set(["xor", "xori", "subu"]);

/** Runs a case in the interpreter, and gives the comparisons that depend on its input. */
export function logComparisons(executor: Executor, testCase: Case): Comparison[] {
  const { chip } = executor.machine;
  executor.start(testCase);
  const arrivals = new Arrivals(chip, testCase.events, executor.origin, new Units(testCase.events));
  const taint = new Taint(chip, arrivals);
  const log = new ComparisonLog(chip, taint, arrivals);
  const stopLogging = chip.signals.instruction.listen((instruction, pc) => log.see(instruction, pc));
  listening([stopLogging, ...taint.listen()], () => executor.finish(testCase));
  return log.list();
}

class ComparisonLog {
  private readonly byPc = new Map<number, Comparison[]>();
  /** For each register, the comparison that it holds the result of. */
  private readonly results = new Array<Comparison | undefined>(32);

  constructor(
    private readonly chip: Chip,
    private readonly taint: Taint,
    private readonly arrivals: Arrivals,
  ) {}

  list(): Comparison[] {
    return [...this.byPc.values()].flat().sort((first, second) => first.time - second.time);
  }

  see(instruction: Instruction, pc: number): void {
    const { name, flow, rd, rs, rt } = instruction;
    const relation = flow === "indirect" ? "switch" : RELATIONS.get(name);
    if (relation === undefined) {
      const condition = name === "movn" || name === "movz" ? this.results[rt] : undefined;
      if (condition) this.keep(condition);
      this.results[rd] = undefined;
      return;
    }
    const testsForZero = isZeroTest(instruction) || ((flow === "branch" || name === "sltu") && (rs === 0 || rt === 0));
    const tested = testsForZero ? this.results[rs | rt] : undefined;
    const comparison = tested ?? this.compare(instruction, pc, isZeroTest(instruction) ? "equal" : relation);
    if (comparison && flow === "branch") comparison.branch = pc;
    if (comparison && !DIFFERENCES.has(name)) this.keep(comparison);
    if (rd !== Gpr.zero) this.results[rd] = flow === "next" ? comparison : undefined;
  }

  private compare(instruction: Instruction, pc: number, relation: Relation): Comparison | undefined {
    const { labels } = this.taint;
    const { rs, rt } = instruction;
    const { registers } = this.chip.cpu;
    const differs = relation === "equal" && registers[rs] !== registers[rt] && rs !== Gpr.zero && rt !== Gpr.zero;
    const expectation = differs ? (this.expectation(rs, rt) ?? this.expectation(rt, rs)) : undefined;
    if (labels[rs] === NO_LABEL && labels[rt] === NO_LABEL && !expectation) return undefined;
    return {
      pc,
      time: this.chip.scheduler.time,
      relation,
      values: operandsOf(instruction, registers),
      labels: [labels[rs], labels[rt]],
      expectation,
      newest: this.arrivals.newest,
      branch: undefined,
    };
  }

  /** Sees `strcmp`, `memcmp` and their inlined kin alike: input is compared with something loaded from memory. */
  private expectation(input: number, expected: number): Expectation | undefined {
    const { taint } = this;
    const { bus, cpu, state } = this.chip;
    const [buffer, label] = [taint.origins[input], taint.labels[input]];
    if (taint.labels[expected] !== NO_LABEL || taint.origins[expected] < 0 || widthOf(label) > 4) return undefined;
    const before = label === NO_LABEL && cpu.registers[input] === 0 ? taint.labelAt(buffer - 1) : NO_LABEL;
    const offset = bus.offsetOf(taint.origins[expected]);
    if (offset < 0 || (label === NO_LABEL && before === NO_LABEL)) return undefined;

    let extent = 0;
    while (
      extent < MAX_EXTENT &&
      label !== NO_LABEL &&
      firstOf(taint.labelAt(buffer + extent)) === firstOf(label) + extent
    )
      extent++;
    const bytes = state.bytes.slice(offset, offset + EXPECTED_BYTES);
    return { bytes, unit: label === NO_LABEL ? lastOf(before) : firstOf(label), extent, isPastEnd: label === NO_LABEL };
  }

  private keep(comparison: Comparison): void {
    const kept = this.byPc.get(comparison.pc) ?? [];
    this.byPc.set(comparison.pc, kept);
    if (kept.some((other) => isRepeat(other, comparison))) return;
    if (kept.length === KEPT_FIRST + KEPT_LAST) kept.splice(KEPT_FIRST, 1);
    kept.push(comparison);
  }
}

function isRepeat({ values, labels, expectation }: Comparison, other: Comparison): boolean {
  const hasSameValues = values[0] === other.values[0] && values[1] === other.values[1];
  return (
    hasSameValues &&
    labels[0] === other.labels[0] &&
    labels[1] === other.labels[1] &&
    expectation?.unit === other.expectation?.unit
  );
}
