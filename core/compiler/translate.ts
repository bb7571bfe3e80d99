import type { Instruction } from "../cpu/instruction.js";
import type { Site } from "../execution/site.js";
import { translateAccess } from "./accesses.js";
import { CONDITIONS, translateArithmetic } from "./arithmetic.js";
import { fpuUnusable } from "./cells.js";
import { translateFpuArithmetic } from "./fpu-arithmetic.js";
import { floatCondition, translateFpuTransfer } from "./fpu-transfers.js";
import { translatePrivileged } from "./privileged.js";
import type { BranchCondition, Target, Translation } from "./translation.js";
import { i32 } from "./wasm.js";

/** Undefined for what only the interpreter can do. */
export function translate(site: Site, target: Target): Translation | undefined {
  const { instruction } = site;
  return (
    translateArithmetic(instruction, target) ??
    translateAccess(site, target) ??
    translatePrivileged(instruction, target) ??
    translateFpuTransfer(instruction, target) ??
    translateFpuArithmetic(instruction, target)
  );
}

export function translateCondition(instruction: Instruction, target: Target): BranchCondition | undefined {
  const { name } = instruction;
  if (name in CONDITIONS) return { holds: CONDITIONS[name](instruction) };
  if (name !== "bc1t" && name !== "bc1f") return undefined;
  const isSet = floatCondition(instruction, target);
  return { holds: name === "bc1t" ? isSet : i32.eqz(isSet), unless: fpuUnusable(target, false) };
}
