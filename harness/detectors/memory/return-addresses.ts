import { hex } from "../../../core/hex.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import type { Watch } from "../detector.js";

const MAX_FRAMES = 256;

/**
 * Judges a store to a word in which `ra` was once saved. `longjmp`, a deleted task or a jump to another program leaves
 * such marks behind, so it counts only if a call that is still running keeps its return address there.
 */
export function checkReturnAddress(watch: Watch, address: number, value: number): void {
  const slot = toPhysical(address) & ~3;
  const activations = watch.stacks.activations(MAX_FRAMES);
  const owner = activations.find(({ returnSlot }) => returnSlot !== undefined && toPhysical(returnSlot) === slot);
  if (!owner) return;
  // A bootloader may wipe all RAM, its own frame included, before it starts the application.
  if (!owner.returns && value === 0 && owner === activations[0]) return;
  const name = watch.target.image.program.functionAt(owner.pc)?.name ?? `the function at ${hex(owner.pc & ~1)}`;
  watch.raise({
    kind: "memory",
    message: `stack buffer overflow: a write to ${hex(address)} overwrites the return address of ${name}`,
    cause: "return address overwritten",
  });
}
