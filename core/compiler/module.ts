import { encode } from "./encoder.js";
import { unsigned, type Wasm } from "./wasm.js";

const Section = { custom: 0, type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
const Import = { function: 0, table: 1, memory: 2 } as const;
const HEADER = [0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0];
const I32 = 0x7f;
const F64 = 0x7c;
const PARAMETER_COUNT = 2;
const FUNCTION_TYPE = 0x60;
const FUNCTION_REFERENCE = 0x70;
const UNREACHABLE_END = [0x00, 0x0b];

/** Every function takes two words and gives one. */
export type WasmFunction = (first: number, second: number) => number;
export const TYPE_INDEX = 0;
/** The index of the one imported function. */
export const STEP_FUNCTION = 0;

/** The words come first, and begin with the parameters. */
export interface LocalCounts {
  readonly words: number;
  readonly doubles: number;
}
export const ONLY_PARAMETERS: LocalCounts = { words: PARAMETER_COUNT, doubles: 0 };

export interface Imports {
  readonly memory: WebAssembly.Memory;
  readonly step: WasmFunction;
  readonly table?: WebAssembly.Table;
}

/** Makes a function of `body`, which must end in a return. */
export function instantiate(body: Wasm, locals: LocalCounts, imports: Imports): WasmFunction {
  const declarations = list([
    [locals.words - PARAMETER_COUNT, I32],
    [locals.doubles, F64],
  ]);
  const { bytes: code, unlikely } = encode([declarations, body, UNREACHABLE_END]);
  const imported = [
    [name(""), name("step"), Import.function, TYPE_INDEX],
    [name(""), name("memory"), Import.memory, 0, 0],
    ...(imports.table ? [[name(""), name("table"), Import.table, FUNCTION_REFERENCE, 0, 0]] : []),
  ];
  const main = STEP_FUNCTION + 1;
  const hints = list(unlikely.map((offset) => [unsigned(offset), 1, 0]));
  const { bytes } = encode([
    HEADER,
    section(Section.type, list([[FUNCTION_TYPE, list([I32, I32]), list([I32])]])),
    section(Section.import, list(imported)),
    section(Section.function, list([TYPE_INDEX])),
    section(Section.export, list([[name("main"), Import.function, main]])),
    section(Section.custom, [name("metadata.code.branch_hint"), list([[main, hints]])]),
    section(Section.code, list([sized(code)])),
  ]);
  const instance = new WebAssembly.Instance(new WebAssembly.Module(bytes), { "": { ...imports } });
  return instance.exports.main as WasmFunction;
}

function sized(bytes: Uint8Array): Wasm {
  return [unsigned(bytes.length), bytes];
}

function list(items: readonly Wasm[]): Wasm {
  return [unsigned(items.length), items];
}

function name(text: string): Wasm {
  return list([...text].map((character) => character.charCodeAt(0)));
}

function section(id: number, content: Wasm): Wasm {
  return [id, sized(encode(content).bytes)];
}
