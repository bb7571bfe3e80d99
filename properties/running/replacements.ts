import { Gpr } from "../../core/cpu/instruction.js";
import type { Signature } from "../../core/image/c-types.js";
import { atPlace } from "../../corpus/messages.js";
import type { Memory } from "../../harness/view/memory.js";
import { type CFunction, INT } from "./functions.js";
import { CallFrame } from "./o32.js";
import type { RunControl } from "./run-control.js";

type Replacement = (...values: never[]) => unknown;

/** Where the signature leaves it open, a replacement gets this many words. */
const OPEN_ARGUMENTS = 4;

/** TypeScript functions that stand in for C functions. */
export class Replacements {
  private readonly active = new Map<number, Replacement>();
  private readonly hookRemovers = new Map<number, () => void>();

  constructor(
    private readonly control: RunControl,
    private readonly memory: Memory,
  ) {}

  /** A hook stays while each case uses it, since every change of hooks discards compiled code. */
  clear(): void {
    for (const [entry, remove] of this.hookRemovers) {
      if (this.active.has(entry)) continue;
      remove();
      this.hookRemovers.delete(entry);
    }
    this.active.clear();
  }

  add(original: CFunction, replacement: Replacement): void {
    const { control } = this;
    const { entry } = original;
    this.active.set(entry, replacement);
    if (this.hookRemovers.has(entry)) return;
    const frame = new CallFrame(control.machine.chip.cpu, this.memory, withOpenArguments(original.signature));
    this.hookRemovers.set(
      entry,
      control.machine.hook(entry, () => control.protect(() => this.standIn(original, frame))),
    );
  }

  private standIn({ name, entry, signature }: CFunction, frame: CallFrame): void {
    const replacement = this.active.get(entry);
    if (!replacement) return;
    const { cpu } = this.control.machine.chip;
    const result = replacement(...(frame.arguments() as never[]));
    // Without debug information, a function that returns nothing is taken for one that returns an int.
    const value = signature.returns === INT ? (result ?? 0) : result;
    atPlace(`the result of the replacement for ${name}`, () => frame.setResult(value));
    this.control.divert(() => {
      cpu.pc = cpu.registers[Gpr.ra];
    });
  }
}

function withOpenArguments(signature: Signature): Signature {
  if (!signature.isVariadic) return signature;
  const open = Array.from({ length: OPEN_ARGUMENTS }, () => ({ name: "...", type: INT }));
  return { ...signature, parameters: [...signature.parameters, ...open] };
}
