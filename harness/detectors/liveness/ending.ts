import type { Instruction } from "../../../core/cpu/instruction.js";
import type { FirmwareFunction } from "../../../core/image/program-types.js";
import type { CallStack } from "../../stack/call-stack.js";
import type { Watch } from "../detector.js";
import { isConditional } from "./branches.js";

/** An instruction with its line in the function that holds it. Inlined code has the line of its call. */
interface Statement {
  readonly pc: number;
  readonly instruction: Instruction;
  readonly line: number | undefined;
}

const EXIT_ROUTINE = /^_*(crt0_)?exit$/;

/**
 * Whether a loop without a way out is simply where the program ends: `main` has returned, or the loop is the last thing
 * that `main` does, and that each function on the way to it does. What cannot be told counts as an end.
 */
export function isEndOfProgram(watch: Watch, { pcs, task }: CallStack, loop: ReadonlySet<number>): boolean {
  const { program } = watch.target.image;
  const names = pcs.map((pc) => program.functionAt(pc)?.name);
  if (names[0] === undefined || names.some((name) => EXIT_ROUTINE.test(name ?? ""))) return true;
  // A tail call leaves no frame, so without `main` on the stack the start-up code is judged in its place.
  const outermost = names.includes("main") ? names.indexOf("main") : task === 0 ? 0 : names.length - 1;
  return pcs
    .slice(0, outermost + 1)
    .every((pc, depth) => isLastStatement(watch, pc, depth === 0 ? loop : new Set([pc])));
}

function isLastStatement(watch: Watch, pc: number, own: ReadonlySet<number>): boolean {
  const range = watch.target.image.program.functionAt(pc);
  const statements = range ? statementsOf(watch, range, pc & 1) : [];
  const ownLines = statements.flatMap((each) => (own.has(each.pc) ? (each.line ?? []) : []));
  if (ownLines.length === 0) return true;
  const [first, last] = [Math.min(...ownLines), Math.max(...ownLines)];
  const laterLines = new Set(statements.flatMap(({ line = 0 }) => (line > last ? line : [])));
  // The closing brace has a line if the function can return.
  const returns = statements.some(({ instruction }) => instruction.flow === "indirect" && instruction.rd === 0);
  const others = statements.filter((each) => !own.has(each.pc));
  return laterLines.size <= Number(returns) && !isCondition(others, first - 1) && !isCondition(others, first);
}

/** Whether a line is an `if`: it branches, but not to itself, as the head of a loop would. */
function isCondition(statements: readonly Statement[], line: number): boolean {
  const onLine = statements.filter((each) => each.line === line);
  const branches = onLine.filter(({ instruction }) => isConditional(instruction));
  const loops = onLine.some(({ pc, instruction }) =>
    onLine.some((each) => each.pc === instruction.target && each.pc <= pc),
  );
  return branches.length > 0 && !loops;
}

function statementsOf({ stacks, target }: Watch, { address, size }: FirmwareFunction, isaBit: number): Statement[] {
  const statements: Statement[] = [];
  for (let offset = 0; offset < size; ) {
    const pc = (address + offset) | isaBit;
    const instruction = stacks.memory.instructionAt(pc);
    const line = target.image.program.locate(pc).at(-1)?.line ?? undefined;
    if (instruction) statements.push({ pc, instruction, line });
    offset += instruction?.size ?? 4;
  }
  return statements;
}
