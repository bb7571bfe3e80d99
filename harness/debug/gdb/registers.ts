import type { Chip } from "../../../core/chip.js";
import { CpuWord } from "../../../core/memory/layout.js";

interface Cell {
  read(): number;
  write(value: number): void;
}

/** A register as GDB knows it. Its place in the list is its number. */
export interface GdbRegister {
  readonly feature: string;
  readonly name: string;
  readonly type: string;
  /** The low word first. */
  readonly words: readonly Cell[];
}

const CP0_REGISTERS = { status: 12, badvaddr: 8, cause: 13, epc: 14, errorepc: 30, count: 9, compare: 11 };
const FIR = 0;

export function gdbRegisters(chip: Chip): GdbRegister[] {
  const { cpu } = chip;
  const word = (index: number): Cell => ({
    read: () => cpu.registers[index],
    write: (value) => (cpu.registers[index] = index === 0 ? 0 : value),
  });
  const system = Object.entries(CP0_REGISTERS).map(([name, number]) =>
    integer("cp0", name, {
      read: () => cpu.cp0Registers.read(number, 0),
      write: (value) => cpu.cp0Registers.write(number, 0, value),
    }),
  );
  const accumulator = (feature: string, number: number): GdbRegister[] => [
    integer(feature, `lo${number || ""}`, word(CpuWord.lo + 2 * number)),
    integer(feature, `hi${number || ""}`, word(CpuWord.hi + 2 * number)),
  ];
  return [
    ...Array.from({ length: 32 }, (_, number) => integer("cpu", `r${number}`, word(number))),
    ...accumulator("cpu", 0),
    integer("cpu", "pc", programCounter(chip)),
    ...system,
    ...floatRegisters(chip),
    ...[1, 2, 3].flatMap((number) => accumulator("dsp", number)),
    integer("dsp", "dspctl", cellOf(cpu.dspControl)),
  ];
}

function programCounter({ cpu }: Chip): Cell {
  return {
    read: () => cpu.pc,
    write: (value) => {
      cpu.pc = value;
      cpu.registers[CpuWord.branchSize] = 0;
      cpu.registers[CpuWord.branchTarget] = 0;
    },
  };
}

/** GDB insists on them, also where the part has no FPU. */
function floatRegisters({ cpu: { fpu }, part }: Chip): GdbRegister[] {
  const hasFpu = part.family === "EF";
  const ifPresent = (cell: Cell): Cell => (hasFpu ? cell : { read: () => 0, write: () => {} });
  const data = Array.from({ length: 32 }, (_, number): GdbRegister => {
    const low: Cell = { read: () => fpu.low(number), write: (value) => fpu.setLow(number, value) };
    const high: Cell = { read: () => fpu.high(number), write: (value) => fpu.setHigh(number, value) };
    return { feature: "fpu", name: `f${number}`, type: "ieee_double", words: [low, high].map(ifPresent) };
  });
  return [
    ...data,
    integer("fpu", "fcsr", ifPresent(cellOf(fpu.fcsr))),
    integer("fpu", "fir", ifPresent({ read: () => fpu.readControl(FIR), write: () => {} })),
  ];
}

function integer(feature: string, name: string, cell: Cell): GdbRegister {
  return { feature, name, type: "int", words: [cell] };
}

function cellOf(word: { value: number }): Cell {
  return { read: () => word.value, write: (value) => (word.value = value) };
}

export function readRegister({ words }: GdbRegister): string {
  return Buffer.from(Int32Array.from(words, (word) => word.read()).buffer).toString("hex");
}

/** `bytes` must be of the register's size. */
export function writeRegister({ words }: GdbRegister, bytes: Buffer): void {
  for (const [index, word] of words.entries()) word.write(bytes.readInt32LE(4 * index));
}

/** With no operating system named, GDB would take the firmware for Linux and step it by setting breakpoints. */
export function targetDescription(registers: readonly GdbRegister[]): string {
  const features = [...new Set(registers.map(({ feature }) => feature))].map((feature) => {
    const own = registers.filter((register) => register.feature === feature);
    const tags = own.map(
      ({ name, type, words }) => `<reg name="${name}" bitsize="${32 * words.length}" type="${type}"/>`,
    );
    return `<feature name="org.gnu.gdb.mips.${feature}">${tags.join("")}</feature>`;
  });
  const head = "<architecture>mips:isa32r2</architecture><osabi>none</osabi>";
  return `<?xml version="1.0"?><target version="1.0">${head}${features.join("")}</target>`;
}
