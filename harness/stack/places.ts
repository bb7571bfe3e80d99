import { createHash } from "node:crypto";
import { Gpr, type Instruction } from "../../core/cpu/instruction.js";
import { withoutIsaBit } from "../../core/image/addresses.js";
import type { Program } from "../../core/image/program.js";
import type { FirmwareFunction } from "../../core/image/program-types.js";
import type { StackFrame } from "../../corpus/finding.js";
import type { MemoryReader } from "./memory-reader.js";
import { isCall } from "./walk-code.js";

/** Routines that only do what their caller asks, so that a failure in them is the caller's. */
const LIBRARY_ROUTINE = new RegExp(
  `^_*(${[
    "mem(cpy|move|set|cmp|chr|pcpy|ccpy)|b(copy|zero)",
    "str(n?(cpy|cat|cmp|len|casecmp|dup)|l(cpy|cat)|r?chr|str|c?spn|tok|to(u?ll?|d|f))|stpn?cpy|ato(i|ll?|f)",
    "v?(f|s|sn|as)?i?(print|scan)f|f?(puts|gets)",
    "(m|c|re)alloc|free|pvPortMalloc|vPortFree",
    "u?(div|mod|divmod)[sd]i[34]|l{0,2}div",
    "assert|assert_fail|assert_func|fassert|abort|raise",
  ].join("|")})(_r|_chk|_[cdeEfFgGnopsuxX]+)?(\\..*)?$`,
);
const LOAD_OR_STORE = /^[ls][bhw][ulrxmps]*$/;
const FINGERPRINT_LENGTH = 16;

/** Compilers number their clones of a function and their static variables: `parse.part.0`, `frame.1`. */
export function sourceNameOf(symbol: string): string {
  return symbol.replace(/(?<=.)\..*/, "");
}

/** Names places in the code, for people and for signatures. */
export class Places {
  private readonly routines = new Map<FirmwareFunction, boolean>();
  private readonly origins = new Map<number, "library" | "unknown" | "own">();

  constructor(
    private readonly memory: MemoryReader,
    private readonly program: Program,
  ) {}

  /** Innermost first: an inlined function comes before the place that calls it. */
  framesAt(address: number): StackFrame[] {
    const pc = withoutIsaBit(address);
    const frames = this.program.locate(pc).map((frame) => ({ pc, ...frame }));
    return frames.length > 0 ? frames : [{ pc, function: null, file: null, line: null }];
  }

  /** The innermost frame that is not an inlined library routine. */
  ownFrameAt(pc: number): StackFrame {
    const frames = this.framesAt(pc);
    return frames.find((frame) => !LIBRARY_ROUTINE.test(frame.function ?? "")) ?? frames[0];
  }

  /** By the symbol table alone where it can, so that no debug information is read. */
  isInLibraryRoutine(pc: number): boolean {
    const routine = this.program.functionAt(pc);
    if (!routine) return false;
    if (!this.routines.has(routine)) this.routines.set(routine, LIBRARY_ROUTINE.test(routine.name));
    return this.routines.get(routine) === true;
  }

  areInOneFunction(first: number, second: number): boolean {
    return first === second || this.program.functionAt(first) === this.program.functionAt(second);
  }

  isOwnCode(pc: number): boolean {
    return this.originOf(pc) === "own";
  }

  /** Of the places on a stack, the innermost that is the firmware's own code. Libraries have no source lines. */
  blame(pcs: readonly number[]): number | undefined {
    const callers = pcs.slice(0, pcs.findIndex((pc, index) => !this.mayAnswerFor(pc, pcs[index + 1])) + 1);
    const own = callers.find((pc) => this.isOwnCode(pc));
    return own ?? callers[callers.findLastIndex((pc) => this.originOf(pc) === "library") + 1] ?? callers.at(-1);
  }

  /** The function, by a name that a rebuild keeps. Without symbols, a fingerprint of the code. */
  functionSignature(pc: number): string {
    const name = this.ownFrameAt(pc).function;
    return name === null ? this.fingerprint(pc) : sourceNameOf(name);
  }

  /** `parse#2` is the second line of `parse` that does what this instruction does, such as dividing. */
  placeSignature(pc: number): string {
    const name = this.functionSignature(pc);
    const rank = this.rankInFunction(pc);
    return rank > 1 ? `${name}#${rank}` : name;
  }

  /** Start-up code does not answer for `main`, nor a bootloader for its application, nor interrupted code for a handler. */
  private mayAnswerFor(pc: number, caller: number | undefined): boolean {
    const { memory, program } = this;
    if (caller === undefined || memory.instructionAt(caller)?.flow === "next") return false;
    return program.functionAt(pc)?.name !== "main" && program.owning(pc) === program.owning(caller);
  }

  private originOf(pc: number): "library" | "unknown" | "own" {
    let origin = this.origins.get(pc);
    if (!origin) {
      const frame = this.ownFrameAt(pc);
      origin = LIBRARY_ROUTINE.test(frame.function ?? "") ? "library" : frame.line === null ? "unknown" : "own";
      this.origins.set(pc, origin);
    }
    return origin;
  }

  /** Without lines, each instruction counts as one. */
  private rankInFunction(pc: number): number {
    const range = this.program.functionAt(pc);
    const action = actionOf(this.memory.instructionAt(pc));
    if (!range) return 1;
    const own = this.ownFrameAt(pc);
    const earlier = new Set<number>();
    for (let offset = 0; offset < range.size; ) {
      const at = (range.address + offset) | (pc & 1);
      const instruction = this.memory.instructionAt(at);
      const frame = actionOf(instruction) === action ? this.ownFrameAt(at) : undefined;
      if (frame?.function === own.function && (frame.line ?? frame.pc) < (own.line ?? own.pc)) {
        earlier.add(frame.line ?? frame.pc);
      }
      offset += instruction?.size ?? 4;
    }
    return earlier.size + 1;
  }

  /** It leaves out the constants, since addresses are among them. */
  private fingerprint(start: number): string {
    const hash = createHash("sha256");
    for (let count = 0, pc = start; count < FINGERPRINT_LENGTH; count++) {
      const instruction = this.memory.instructionAt(pc);
      if (!instruction) break;
      hash.update(`${instruction.name} ${instruction.rd} ${instruction.rs} ${instruction.rt};`);
      pc += instruction.size;
    }
    return `code-${hash.digest("hex").slice(0, 8)}`;
  }
}

/** What an instruction does, in terms that hold at any level of optimization. */
function actionOf(instruction: Instruction | undefined): string | undefined {
  if (!instruction) return undefined;
  const { name, rs, target } = instruction;
  if (isCall(instruction)) return `call ${target}`;
  if (!LOAD_OR_STORE.test(name)) return name;
  return rs === Gpr.sp || rs === Gpr.fp ? "frame access" : name.startsWith("l") ? "load" : "store";
}
