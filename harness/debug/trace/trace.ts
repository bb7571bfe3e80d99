import { disassemble } from "../../../core/cpu/disassemble.js";
import { ExceptionCode } from "../../../core/cpu/exception.js";
import { Gpr, type Instruction } from "../../../core/cpu/instruction.js";
import { vectorName } from "../../../core/devices/vectors.js";
import { hex } from "../../../core/hex.js";
import { unaliased, withoutIsaBit } from "../../../core/image/addresses.js";
import type { Program } from "../../../core/image/program.js";
import type { Machine } from "../../../core/machine.js";
import type { AccessSize } from "../../../core/memory/address-map.js";
import type { Observer } from "../../replay.js";
import { selection, type TraceFilter } from "./filter.js";
import { TraceLog } from "./log.js";

interface Scene {
  readonly machine: Machine;
  readonly program: Program;
  readonly filters: readonly TraceFilter[];
  readonly log: TraceLog;
}

type Remover = () => void;

const PLACE_WIDTH = 28;

/** Writes a line for each thing that the filters choose. Lines hold the firmware's names as they are. */
export function trace(filters: readonly TraceFilter[], write: (line: string) => void): Observer {
  return ({ machine, target }) => {
    const scene = { machine, program: target.image.program, filters, log: new TraceLog(machine, write) };
    // Interrupts alone can be traced at the speed of compiled code.
    const followsCpu = filters.some(({ kind }) => kind !== "interrupts");
    const tracers = followsCpu ? [traceInstructions, traceCalls, traceRegisters, traceInterrupts] : [traceInterrupts];
    const removers = tracers.flatMap((tracer) => tracer(scene));
    return () => {
      scene.log.interrupt();
      for (const remove of removers) remove();
    };
  };
}

function traceInstructions({ machine, program, filters, log }: Scene): Remover[] {
  const { signals, bus, cpu, part } = machine.chip;
  const isChosen = selection(filters, "instructions", "function", () => functionCatalogue(program));
  const halfAt = (address: number): number => bus.peek(cpu.cp0.probe(address & ~1) ?? -1, 2) ?? 0;
  const textAt = (pc: number): string =>
    `${placeOf(program, pc).padEnd(PLACE_WIDTH)}  ${disassemble(pc, halfAt(pc), halfAt(pc + 2), part.family)}`;
  return [
    signals.instruction.listen((_instruction, pc) => {
      log.instruction(pc);
      if (isChosen?.(program.functionAt(pc)?.address)) log.line(hex(withoutIsaBit(pc)), () => textAt(pc));
    }),
  ];
}

function traceCalls({ machine, program, filters, log }: Scene): Remover[] {
  const isChosen = selection(filters, "calls", "function", () => functionCatalogue(program));
  if (!isChosen) return [];
  const { signals, cpu } = machine.chip;
  const nameOf = (pc: number): string => program.functionAt(pc)?.name ?? hex(withoutIsaBit(pc));
  const tell = (label: string, subject: number, from: number, to: number): void => {
    if (isChosen(program.functionAt(subject)?.address)) log.line(label, () => `${nameOf(from)} -> ${nameOf(to)}`);
  };
  return [
    signals.instruction.listen((instruction, pc) => {
      const to = destinationOf(instruction, cpu.registers);
      if (to === undefined) return;
      if (instruction.rd !== Gpr.zero) tell("call", to, pc, to);
      else if (instruction.flow === "indirect" && instruction.rs === Gpr.ra) tell("return", pc, pc, to);
      else if (isTailCall(program, pc, to)) tell("tail call", to, pc, to);
    }),
  ];
}

/** Of a jump or call that is about to be taken. */
function destinationOf({ flow, name, rd, rs, target }: Instruction, registers: Int32Array): number | undefined {
  if (flow === "indirect") return registers[rs];
  const isTakenCall = flow === "branch" && rd !== Gpr.zero && registers[rs] < 0 === (name === "bltz");
  return flow === "jump" || isTakenCall ? target : undefined;
}

function isTailCall(program: Program, from: number, to: number): boolean {
  const callee = program.functionAt(to);
  return callee !== undefined && callee !== program.functionAt(from) && offsetIn(callee.address, to) === 0;
}

function traceRegisters({ machine, program, filters, log }: Scene): Remover[] {
  const { signals, bus, cpu, registers } = machine.chip;
  const isChosen = selection(filters, "registers", "register", () =>
    [...registers.byName].map(([name, register]) => [name, register]),
  );
  const listener = (label: string) => (address: number, size: AccessSize, value: number) => {
    const physical = cpu.cp0.probe(address) ?? 0;
    if (!bus.isRegister(physical)) return;
    const register = registers.at(physical);
    const shown = size === 4 ? value : value & ((1 << (8 * size)) - 1);
    // A loop that waits on a counter reads another value in each turn.
    log.step(label === "read" && register?.ramp ? address : address ^ Math.imul(shown, 0x9e3779b1));
    if (!isChosen?.(register)) return;
    const name = `${registers.nameAt(physical) ?? hex(address & ~3)}${address & 3 ? `+${address & 3}` : ""}`;
    log.line(label, () => `${name} = ${hex(shown, 2 * size)}  in ${placeOf(program, cpu.pc)}`);
  };
  return [signals.load.listen(listener("read")), signals.store.listen(listener("write"))];
}

function traceInterrupts({ machine, program, filters, log }: Scene): Remover[] {
  const { signals, cpu, part, interrupts } = machine.chip;
  const names = Array.from({ length: interrupts.vectorCount }, (_, vector) => vectorName(part.family, vector));
  const isChosen = selection<number | string>(filters, "interrupts", "interrupt", () => [
    ...names.flatMap((name, vector) => [name, `_${name}_VECTOR`, `${vector}`].map((each) => [each, vector] as const)),
    ...["NMI", "exception", "reset"].map((name) => [name, name] as const),
  ]);
  const enter = (item: number | string, label: string, text: string): void => {
    log.interrupt();
    if (isChosen?.(item)) log.line(label, () => `${text}  in ${placeOf(program, cpu.pc)}`);
  };
  return [
    signals.interrupt.listen((vector) => enter(vector, "interrupt", `${names[vector]} (${vector})`)),
    signals.nmi.listen(() => enter("NMI", "interrupt", "NMI")),
    signals.exception.listen((code) => enter("exception", "exception", exceptionName(code))),
    signals.reset.listen((cause) => enter("reset", "reset", cause)),
    signals.exceptionReturn.listen((resumeAt) => {
      if (isChosen?.(undefined)) log.line("eret", () => `to ${placeOf(program, resumeAt)}`);
    }),
  ];
}

function exceptionName(code: ExceptionCode): string {
  const [name] = Object.entries(ExceptionCode).find(([, value]) => value === code) ?? [];
  return `${name} (${code})`;
}

function functionCatalogue(program: Program): [name: string, address: number][] {
  return program.functions().map(({ name, address }) => [name, address]);
}

function placeOf(program: Program, pc: number): string {
  const found = program.functionAt(pc);
  return found ? `${found.name}+${hex(offsetIn(found.address, pc), 1)}` : hex(withoutIsaBit(pc));
}

function offsetIn(start: number, pc: number): number {
  return unaliased(withoutIsaBit(pc)) - unaliased(start);
}
