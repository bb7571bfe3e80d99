import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import { REGISTER_NAMES } from "../../core/cpu/table/operands.js";
import type { Machine } from "../../core/machine.js";
import type { CodeMap, CodeNode } from "../coverage/code-map.js";
import type { Condition, Relation } from "./report-data.js";

/** When each branch is taken. */
const TAKEN_IF: Readonly<Record<string, Relation>> = {
  beq: "==",
  bne: "!=",
  blez: "<=",
  bgtz: ">",
  bltz: "<",
  bgez: ">=",
};
/** When the result of each comparison is not zero. */
const SET_IF: Readonly<Record<string, Relation>> = {
  ...{ slt: "<", sltu: "<", slti: "<", sltiu: "<" },
  ...{ xor: "!=", xori: "!=", subu: "!=", andi: "!=" },
};
const OPPOSITE: Readonly<Record<Relation, Relation>> = {
  "==": "!=",
  "!=": "==",
  "<": ">=",
  ">=": "<",
  "<=": ">",
  ">": "<=",
};
const WITH_IMMEDIATE = /iu?$/;
const MAX_DISTANCE = 8;

/** The instruction whose result a branch tests, so many instructions before it. */
export interface Comparer {
  readonly pc: number;
  readonly instruction: Instruction;
  readonly distance: number;
}

/** MIPS has no flags: most conditions are worked out into a register, which the branch compares with zero. */
export function comparerOf(code: CodeMap, branch: CodeNode, earlierPcs: readonly number[]): Comparer | undefined {
  const { name, rs, rt } = branch.instruction;
  if ((name !== "beq" && name !== "bne") || (rs !== Gpr.zero && rt !== Gpr.zero)) return undefined;
  for (const [index, pc] of earlierPcs.slice(-MAX_DISTANCE).reverse().entries()) {
    const instruction = code.reader.instructionAt(pc);
    if (instruction?.rd !== (rs | rt)) continue;
    return instruction.name in SET_IF ? { pc, instruction, distance: index + 1 } : undefined;
  }
  return undefined;
}

/** Returns the function that stops watching, and tells how close the branch came to going the wanted way. */
export function watchCondition(
  machine: Machine,
  branch: CodeNode,
  comparer: Comparer | undefined,
  wantsTaken: boolean,
): () => Condition | undefined {
  const { registers } = machine.chip.cpu;
  const takenIf = TAKEN_IF[branch.instruction.name];
  if (!takenIf) return () => undefined;
  const wanted = wantsTaken ? takenIf : OPPOSITE[takenIf];
  let compared: { readonly condition: Condition; readonly branchIsDue: number } | undefined;
  let closest: Condition | undefined;

  const atComparer = ({ instruction, distance }: Comparer): void => {
    const setIf = SET_IF[instruction.name];
    const condition = conditionOf(instruction, wanted === "!=" ? setIf : OPPOSITE[setIf], registers);
    compared = { condition, branchIsDue: machine.instructions + distance };
  };
  const atBranch = (): void => {
    // Execution may have come another way than through the comparer.
    const isDue = compared?.branchIsDue === machine.instructions;
    const condition = compared && isDue ? compared.condition : conditionOf(branch.instruction, wanted, registers);
    if (!closest || distanceOf(condition) <= distanceOf(closest)) closest = condition;
  };
  const removers = [machine.hook(branch.pc, atBranch, { isPassive: true })];
  if (comparer) removers.push(machine.hook(comparer.pc, () => atComparer(comparer), { isPassive: true }));
  return () => {
    for (const remove of removers) remove();
    return closest;
  };
}

function distanceOf({ left, right, isSigned, relation }: Condition): number {
  return Math.abs(isSigned || relation === "==" ? left - right : (left >>> 0) - (right >>> 0));
}

function conditionOf({ name, rs, rt, immediate }: Instruction, relation: Relation, values: Int32Array): Condition {
  const isSigned = !name.endsWith("u") && relation !== "==" && relation !== "!=";
  const registers =
    rt === Gpr.zero ? ([REGISTER_NAMES[rs]] as const) : ([REGISTER_NAMES[rs], REGISTER_NAMES[rt]] as const);
  const common = { left: values[rs], relation, isSigned, registers };
  if (name === "andi") return { ...common, mask: immediate, right: 0 };
  return { ...common, right: WITH_IMMEDIATE.test(name) ? immediate : values[rt] };
}
