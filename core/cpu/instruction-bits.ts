/** The size of the instruction at `pc` that begins with this halfword. */
export function instructionSize(pc: number, firstHalf: number): 2 | 4 {
  const lowOpcodeBits = (firstHalf >> 10) & 7;
  return pc & 1 && lowOpcodeBits >= 1 && lowOpcodeBits <= 3 ? 2 : 4;
}

/** The instruction's bits as the manual draws them. In memory, microMIPS has the high half first. */
export function instructionBits(pc: number, firstHalf: number, secondHalf: number): number {
  if ((pc & 1) === 0) return (secondHalf << 16) | firstHalf;
  return instructionSize(pc, firstHalf) === 2 ? firstHalf : (firstHalf << 16) | secondHalf;
}
