import type { Cpu } from "../../core/cpu/cpu.js";
import { usesFpu } from "./o32.js";

const FPU_REGISTERS = Array.from({ length: 32 }, (_, register) => register);

/** Saves all that a C function may change in the CPU. Returns the function that restores it. */
export function saveContext(cpu: Cpu): () => void {
  const { fpu } = cpu;
  const registers = cpu.registers.slice();
  const dspControl = cpu.dspControl.value;
  const fcsr = fpu.fcsr.value;
  const floats = usesFpu(cpu) ? FPU_REGISTERS.map((register) => [fpu.low(register), fpu.high(register)]) : [];
  return () => {
    cpu.registers.set(registers);
    cpu.dspControl.value = dspControl;
    fpu.fcsr.value = fcsr;
    for (const [register, [low, high]] of floats.entries()) {
      fpu.setLow(register, low);
      fpu.setHigh(register, high);
    }
    // As after an interrupt, the `sc` of an interrupted pair must fail.
    cpu.cp0.isLinked.value = false;
  };
}
