import type { Program } from "../../core/image/program.js";
import type { Watch } from "./detector.js";

/** One program for each ELF file: a bootloader and its application each have their own routines, stack and heap. */
export function programsOf(program: Program): Program[] {
  return [...new Set(program.codeRanges().flatMap(({ address }) => program.owning(address) ?? []))];
}

/** Where the routines of this name start, by the symbol tables alone. */
export function routinesNamed(programs: readonly Program[], name: string): number[] {
  return programs.flatMap((program) => {
    const address = program.addressOfSymbol(name);
    return address !== undefined && program.owning(address) ? [address] : [];
  });
}

/** Calls `run` on entry to a routine, unless other code has been programmed in its place. */
export function watchRoutine({ machine, stacks }: Watch, address: number, run: () => void): void {
  const isInRam = machine.chip.bus.isRam(machine.chip.cpu.cp0.probe(address | 0) ?? -1);
  const original = stacks.memory.read(address & ~3);
  machine.hook(address, () => (isInRam || stacks.memory.read(address & ~3) === original) && run(), { isPassive: true });
}
