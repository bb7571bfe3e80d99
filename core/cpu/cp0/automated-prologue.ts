// The MCU ASE's interrupt prologue and epilogue in hardware, which IntCtl.APE turns on.

import { field } from "../../bits.js";
import type { AccessSize } from "../../memory/address-map.js";
import type { Cp0 } from "../cp0.js";
import { CpuException } from "../exception.js";
import { Gpr } from "../instruction.js";
import { Cause, IntCtl, SrsCtl, Status } from "./fields.js";
import type { Cp0Registers } from "./registers.js";

/** What the hardware uses of the CPU. */
interface Cpu {
  readonly cp0: Cp0;
  readonly cp0Registers: Cp0Registers;
  readonly registers: Int32Array;
  load(address: number, size: AccessSize, base: number, destination: number): number;
  store(address: number, size: AccessSize, value: number, base: number, source: number): void;
}

/** Offsets from the stack pointer. */
const Frame = { epc: 0, status: 4, srsCtl: 8 } as const;
const SMALLEST_FRAME_WORDS = 3;
/** With IntCtl.UseKStk, an interrupt from user mode takes its stack pointer from this set. */
const KERNEL_STACK_SET = 1;

/** Follows the entry to an interrupt. */
export function runPrologue(cpu: Cpu): void {
  if (!isAutomated(cpu)) return;
  const { cp0, registers } = cpu;
  const { status, cause, intCtl, srsCtl } = cp0;
  const usesKernelStack = intCtl.has(IntCtl.USEKSTK) && status.has(Status.UM);
  const stack = cp0.shadowSets.read(usesKernelStack ? KERNEL_STACK_SET : srsCtl.field(SrsCtl.PSS), Gpr.sp);
  const frame = (stack - frameSize(cpu)) | 0;
  cause.turn(Cause.AP, false);
  try {
    cpu.store((frame + Frame.epc) | 0, 4, cp0.epc.value, Gpr.sp, Gpr.zero);
    cpu.store((frame + Frame.status) | 0, 4, status.value, Gpr.sp, Gpr.zero);
    cpu.store((frame + Frame.srsCtl) | 0, 4, srsCtl.value, Gpr.sp, Gpr.zero);
  } catch (thrown) {
    if (!(thrown instanceof CpuException)) throw thrown;
    cause.turn(Cause.AP, true);
    cp0.takeException(thrown);
    return;
  }
  registers[Gpr.sp] = frame;
  status.setField(Status.IPL, cause.field(Cause.RIPL));
  if (intCtl.has(IntCtl.CLREXL)) status.turn(Status.EXL | Status.UM, false);
  cp0.interruptsChanged();
}

/** `iret`. Returns where to go on. A waiting interrupt is not chained: it is entered anew, with the same effect. */
export function returnFromInterrupt(cpu: Cpu): number {
  const { cp0, cp0Registers, registers } = cpu;
  if (isAutomated(cpu)) {
    const saved = (offset: number): number => cpu.load((registers[Gpr.sp] + offset) | 0, 4, Gpr.sp, Gpr.zero);
    const [epc, status, srsCtl] = [saved(Frame.epc), saved(Frame.status), saved(Frame.srsCtl)];
    registers[Gpr.sp] += frameSize(cpu);
    cp0.epc.value = epc;
    cp0.srsCtl.setField(SrsCtl.PSS, field(srsCtl, SrsCtl.PSS));
    cp0Registers.writeStatus(status);
  }
  return cp0.returnFromException();
}

function isAutomated({ cp0 }: Cpu): boolean {
  return cp0.intCtl.has(IntCtl.APE) && !cp0.status.has(Status.BEV | Status.ERL);
}

function frameSize({ cp0 }: Cpu): number {
  return 4 * Math.max(cp0.intCtl.field(IntCtl.STKDEC), SMALLEST_FRAME_WORDS);
}
