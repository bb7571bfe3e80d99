// The code around an instruction under test. `k1` holds where to return, and `k0` records the path that was taken.

import type { Encoding, Isa } from "../table/encoding.js";
import { assemble, emit, type Letters } from "./samples.js";

export const K0 = 26;
export const K1 = 27;
/** Byte offsets within a stub. */
export const Stub = { backward: 0, entry: 12, instruction: 16, forward: 40, otherIsa: 52, size: 64 } as const;

function markAndReturn(isa: Isa, mark: number): number[] {
  return [...emit(isa, "addiu", { d: K0, s: K0, i: mark }), ...emit(isa, "jr", { s: K1 }), ...emit(isa, "nop")];
}

/** The halfwords of a stub. */
export function stubFor(encoding: Encoding, letters: Letters): Uint16Array {
  const { isa, mnemonic, slotSize } = encoding;
  const stub = new Uint16Array(Stub.size / 2);
  const prelude = mnemonic === "sc" ? emit(isa, "ll", { ...letters, d: 0 }) : emit(isa, "nop");
  const slot = emit(isa, "addiu", { d: K0, s: K0, i: 1 }, slotSize === 2 ? "rds,rds,imm" : undefined);
  stub.set(markAndReturn(isa, 8), Stub.backward / 2);
  stub.set([...prelude, ...assemble(encoding, letters), ...slot, ...markAndReturn(isa, 2)], Stub.entry / 2);
  stub.set(markAndReturn(isa, 4), Stub.forward / 2);
  stub.set(markAndReturn(isa === "mips32" ? "micromips" : "mips32", 16), Stub.otherIsa / 2);
  return stub;
}

/** The letters with a branch or jump aimed at `landing`, from the stub at `address`. */
export function aimed(
  { isa, syntax, template }: Encoding,
  letters: Letters,
  address: number,
  landing: number,
): Letters {
  const shift = isa === "mips32" ? 2 : 1;
  if (syntax.includes("label")) return { ...letters, o: (landing - Stub.instruction - template.size) >> shift };
  if (syntax === "region") return { o: (address + landing) >> shift };
  return syntax === "otherIsa" ? { o: (address + Stub.otherIsa) >> 2 } : letters;
}
