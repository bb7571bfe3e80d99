import { ControlWord, CpuWord, DISPATCH_ENTRIES, Layout } from "../memory/layout.js";
import type { State } from "../memory/state.js";
import { Leave } from "./emit-block.js";
import { instantiate, ONLY_PARAMETERS, STEP_FUNCTION, TYPE_INDEX, type WasmFunction } from "./module.js";
import { MAX_ENTRIES } from "./region.js";
import {
  call,
  callFromTable,
  constant,
  getLocal,
  getWord,
  i32,
  jump,
  loop,
  rarely,
  returnWith,
  setLocal,
  type Wasm,
} from "./wasm.js";

export const MAX_REGIONS = 8192;

/** Names one entry of one region. */
export function entryNumber(region: number, entry: number): number {
  return region * MAX_ENTRIES + entry;
}

/** Goes from region to region without leaving WebAssembly, for as long as the next one is in its table. */
export class Dispatcher {
  /** Runs from an entry on. Returns `Leave.toNextRegion` if it stopped only for want of compiled code. */
  readonly run: (entry: number, unused: number) => number;
  /** The host's `step` as a WebAssembly function: importing that costs a region no wrapper of its own. */
  readonly step: WasmFunction;

  private readonly table = new WebAssembly.Table({ element: "anyfunc", initial: MAX_REGIONS });
  private readonly words: Int32Array;

  constructor({ memory, words }: State, step: WasmFunction) {
    this.words = words;
    this.step = instantiate(returnWith(call(STEP_FUNCTION, getLocal(0), getLocal(1))), ONLY_PARAMETERS, {
      memory,
      step,
    });
    this.run = instantiate(dispatchLoop(), ONLY_PARAMETERS, { memory, step: this.step, table: this.table });
    // An empty row reads as a program counter of 0.
    this.unlist(0);
  }

  install(region: number, code: WasmFunction | undefined): void {
    this.table.set(region, code ?? null);
  }

  list(pc: number, entry: number): void {
    this.words[rowOf(pc)] = pc;
    this.words[rowOf(pc) + 1] = entry;
  }

  unlist(pc: number): void {
    // The complement belongs in another row, so it matches nothing.
    if (this.words[rowOf(pc)] === pc) this.words[rowOf(pc)] = ~pc;
  }
}

function rowOf(pc: number): number {
  return Layout.dispatch / 4 + 2 * ((pc >> 1) & (DISPATCH_ENTRIES - 1));
}

function dispatchLoop(): Wasm {
  const [entry, row] = [0, 1];
  const top = {};
  const pc = getWord(CpuWord.pc);
  const runRegion = callFromTable(
    i32.shrU(getLocal(entry), constant(Math.log2(MAX_ENTRIES))),
    TYPE_INDEX,
    i32.and(getLocal(entry), constant(MAX_ENTRIES - 1)),
    getWord(ControlWord.budget),
  );
  return loop(top, [
    rarely(i32.eq(runRegion, constant(Leave.toHost)), returnWith(constant(Leave.toHost))),
    setLocal(row, i32.shl(i32.and(pc, constant(2 * (DISPATCH_ENTRIES - 1))), constant(2))),
    rarely(i32.ne(i32.load(getLocal(row), Layout.dispatch), pc), returnWith(constant(Leave.toNextRegion))),
    setLocal(entry, i32.load(getLocal(row), Layout.dispatch + 4)),
    jump(top),
  ]);
}
