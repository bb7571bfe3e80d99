import { KSEG0, toPhysical } from "../../memory/address-map.js";
import { CpuWord, Layout } from "../../memory/layout.js";
import { Bench, segmentOf } from "../../testing/bench.js";
import { MICROSECOND } from "../../time.js";
import { Cause, Status } from "../cp0.js";
import { ExceptionCode } from "../exception.js";
import { K0, K1 } from "./stubs.js";
import { At, DATA_ADDRESS, normalize, type Trials, type Variant } from "./trials.js";

const WAIT = 0x42000020;
const GENERAL_VECTOR = 0xbfc00380 | 0;

/** The numbers of Linux on MIPS. */
const Signal = { SIGILL: 4, SIGTRAP: 5, SIGFPE: 8, SIGBUS: 10 } as const;
const SIGNALS = new Map<number, number>([
  [ExceptionCode.reservedInstruction, Signal.SIGILL],
  [ExceptionCode.trap, Signal.SIGTRAP],
  [ExceptionCode.breakpoint, Signal.SIGTRAP],
  [ExceptionCode.overflow, Signal.SIGFPE],
  [ExceptionCode.floatingPoint, Signal.SIGFPE],
  [ExceptionCode.addressLoad, Signal.SIGBUS],
  [ExceptionCode.addressStore, Signal.SIGBUS],
]);

/** A chip with the stubs of all trials in its RAM. A stub returns to the exception vector, where the CPU waits. */
export class TrialMachine extends Bench {
  constructor(trials: readonly Trials[], engine: "interpreter" | "compiler") {
    super({
      part: "PIC32MZ2048EFH144",
      code: [],
      segments: [segmentOf(toPhysical(GENERAL_VECTOR), [WAIT])],
    });
    for (const { address, ours } of trials.flatMap(({ variants }) => variants)) {
      this.chip.state.halves.set(ours.stub, (Layout.ram + address) / 2);
    }
    this.engine.compiles = engine === "compiler";
    this.engine.compileThreshold = 0;
    this.engine.skipsIdleLoops = false;
  }

  /** The final states. */
  runTrials({ variants }: Trials): Int32Array[] {
    return variants.flatMap((variant) =>
      variant.states.map((state) => {
        this.load(variant, state);
        this.runFor(MICROSECOND);
        return normalize(variant, this.save());
      }),
    );
  }

  private get data(): Int32Array {
    const start = (Layout.ram + DATA_ADDRESS) / 4;
    return this.chip.state.words.subarray(start, start + At.end - At.memory);
  }

  private load({ model, addresses, ours }: Variant, state: Int32Array): void {
    const { cpu } = this.chip;
    const { cp0, fpu, registers } = cpu;
    cp0.setWaiting(false);
    cp0.status.value = Status.BEV | Status.CU1 | Status.FR | (model === "74Kf" ? Status.MX : 0);
    registers.set(state.subarray(0, At.dspControl));
    for (let register = 1; register < 32; register++) if ((addresses >>> register) & 1) registers[register] |= KSEG0;
    registers[K0] = 0;
    registers[K1] = GENERAL_VECTOR;
    registers[CpuWord.pc] = ours.entry | KSEG0;
    cpu.dspControl.value = state[At.dspControl];
    fpu.fcsr.value = state[At.fcsr];
    for (let register = 0; register < 32; register++) {
      fpu.setLow(register, state[At.fpu + 2 * register]);
      fpu.setHigh(register, state[At.fpu + 2 * register + 1]);
    }
    cp0.status.turn(Status.FR, model !== "P5600 with pairs");
    this.data.set(state.subarray(At.memory));
  }

  private save(): Int32Array {
    const { cp0, fpu, registers, dspControl } = this.chip.cpu;
    const state = new Int32Array(At.end);
    state.set(registers.subarray(0, At.dspControl));
    if (cp0.status.has(Status.EXL)) state[At.signal] = SIGNALS.get(cp0.cause.field(Cause.EXCCODE)) ?? -1;
    state[At.dspControl] = dspControl.value;
    state[At.fcsr] = fpu.fcsr.value;
    for (let register = 0; register < 32; register++) {
      state[At.fpu + 2 * register] = fpu.low(register);
      state[At.fpu + 2 * register + 1] = fpu.high(register);
    }
    state.set(this.data, At.memory);
    return state;
  }
}
