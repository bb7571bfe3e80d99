import type { Machine } from "../../../core/machine.js";
import type { Snapshot } from "../../../core/memory/state.js";

/** The bytes at a virtual address, up to the first that is not there. The chip does not notice. */
export function readMemory(machine: Machine, address: number, length: number): Buffer {
  const { bus, cpu } = machine.chip;
  let before: Snapshot | undefined;
  const readAndUndo = (physical: number): number | undefined => {
    before ??= machine.snapshot();
    const word = bus.read(physical, 4);
    machine.restore(before);
    return word;
  };
  const skipped = address & 3;
  const words: number[] = [];
  while (4 * words.length < skipped + length) {
    const physical = cpu.cp0.probe((address - skipped + 4 * words.length) | 0);
    const word = physical === undefined ? undefined : (bus.peek(physical, 4) ?? readAndUndo(physical));
    if (word === undefined) break;
    words.push(word);
  }
  return Buffer.from(Int32Array.from(words).buffer).subarray(skipped, skipped + length);
}

/** Stores as the CPU would, so a register acts on it. False at the first byte in flash or in no memory. */
export function writeMemory({ chip: { bus, cpu, flash } }: Machine, address: number, bytes: Buffer): boolean {
  const size = ([4, 2] as const).find((each) => (address | bytes.length) % each === 0) ?? 1;
  for (let offset = 0; offset < bytes.length; offset += size) {
    const physical = cpu.cp0.probe((address + offset) | 0);
    if (physical === undefined || flash.indexOf(physical) >= 0) return false;
    if (!bus.write(physical, size, bytes.readUIntLE(offset, size) | 0)) return false;
  }
  return true;
}
