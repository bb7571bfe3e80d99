// Just enough of the WebAssembly binary format, written as nested expressions.

export type Label = object;

/** Bytes, in nested lists. Structured instructions stay symbolic until their depths are known. */
export type Wasm = number | Uint8Array | readonly Wasm[] | Scope | Jump;

export interface Scope {
  readonly opcode: number;
  readonly label: Label;
  readonly body: Wasm;
  readonly isUnlikely: boolean;
}

export interface Jump {
  readonly to: Label;
}

export function unsigned(value: number): number[] {
  const bytes = [];
  let rest = value >>> 0;
  for (; rest >= 0x80; rest >>>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest);
  return bytes;
}

function signed(value: number): number[] {
  const bytes = [];
  let rest = value | 0;
  for (; rest >= 0x40 || rest < -0x40; rest >>= 7) bytes.push((rest & 0x7f) | 0x80);
  bytes.push(rest & 0x7f);
  return bytes;
}

export type Unary = (value: Wasm) => Wasm;
export type Binary = (left: Wasm, right: Wasm) => Wasm;
export type Load = (address: Wasm, offset: number) => Wasm;
export type Store = (address: Wasm, offset: number, value: Wasm) => Wasm;

function unary(opcode: number): Unary {
  return (value) => [value, opcode];
}

function binary(opcode: number): Binary {
  return (left, right) => [left, right, opcode];
}

function load(opcode: number): Load {
  return (address, offset) => [address, opcode, 0, unsigned(offset)];
}

function store(opcode: number): Store {
  return (address, offset, value) => [address, value, opcode, 0, unsigned(offset)];
}

export function constant(value: number): Wasm {
  return [0x41, signed(value)];
}

export const i32 = {
  load: load(0x28),
  load8s: load(0x2c),
  load8u: load(0x2d),
  load16s: load(0x2e),
  load16u: load(0x2f),
  store: store(0x36),
  store8: store(0x3a),
  store16: store(0x3b),
  eqz: unary(0x45),
  eq: binary(0x46),
  ne: binary(0x47),
  ltS: binary(0x48),
  ltU: binary(0x49),
  gtS: binary(0x4a),
  leS: binary(0x4c),
  geS: binary(0x4e),
  geU: binary(0x4f),
  clz: unary(0x67),
  add: binary(0x6a),
  sub: binary(0x6b),
  mul: binary(0x6c),
  divS: binary(0x6d),
  divU: binary(0x6e),
  remS: binary(0x6f),
  remU: binary(0x70),
  and: binary(0x71),
  or: binary(0x72),
  xor: binary(0x73),
  shl: binary(0x74),
  shrS: binary(0x75),
  shrU: binary(0x76),
  rotr: binary(0x78),
  extend8: unary(0xc0),
  extend16: unary(0xc1),
  fromDouble: unary(0xaa),
};

export const i64 = {
  load: load(0x29),
  store: store(0x37),
  add: binary(0x7c),
  sub: binary(0x7d),
  mul: binary(0x7e),
  fromSigned: unary(0xac),
  fromUnsigned: unary(0xad),
};

export const f32 = { load: load(0x2a), store: store(0x38), fromDouble: unary(0xb6) };

export const f64 = {
  constant: (value: number): Wasm => [0x44, new Uint8Array(Float64Array.of(value).buffer)],
  load: load(0x2b),
  store: store(0x39),
  eq: binary(0x61),
  ne: binary(0x62),
  lt: binary(0x63),
  abs: unary(0x99),
  neg: unary(0x9a),
  trunc: unary(0x9d),
  nearest: unary(0x9e),
  sqrt: unary(0x9f),
  add: binary(0xa0),
  sub: binary(0xa1),
  mul: binary(0xa2),
  div: binary(0xa3),
  fromSigned: unary(0xb7),
  fromSingle: unary(0xbb),
};

export const ZERO = constant(0);

export function not(value: Wasm): Wasm {
  return i32.xor(value, constant(-1));
}

export function masked(value: Wasm, mask: number): Wasm {
  return i32.and(value, constant(mask));
}

/** Not zero if one of the conditions is. At least one must be given. */
export function anyOf(...conditions: readonly (Wasm | undefined)[]): Wasm {
  return conditions.filter((each) => each !== undefined).reduce((all, each) => i32.or(all, each));
}

export function getLocal(local: number): Wasm {
  return [0x20, local];
}

export function setLocal(local: number, value: Wasm): Wasm {
  return [value, 0x21, local];
}

/** A word of the linear memory, by its index. */
export function getWord(index: number): Wasm {
  return i32.load(ZERO, 4 * index);
}

export function setWord(index: number, value: Wasm): Wasm {
  return i32.store(ZERO, 4 * index, value);
}

export function select(condition: Wasm, ifTrue: Wasm, ifFalse: Wasm): Wasm {
  return [ifTrue, ifFalse, condition, 0x1b];
}

/** A jump to the label goes to the end of the block. */
export function block(label: Label, body: Wasm): Wasm {
  return { opcode: 0x02, label, body, isUnlikely: false };
}

/** A jump to the label goes to the start of the loop. */
export function loop(label: Label, body: Wasm): Wasm {
  return { opcode: 0x03, label, body, isUnlikely: false };
}

export function when(condition: Wasm, body: Wasm): Wasm {
  return [condition, { opcode: 0x04, label: {}, body, isUnlikely: false }];
}

/** Like `when`, with a hint that moves the body out of the hot path. */
export function rarely(condition: Wasm, body: Wasm): Wasm {
  return [condition, { opcode: 0x04, label: {}, body, isUnlikely: true }];
}

export function jump(to: Label): Wasm {
  return [0x0c, { to }];
}

export function jumpByIndex(index: Wasm, labels: readonly Label[]): Wasm {
  return [index, 0x0e, unsigned(labels.length - 1), labels.map((to) => ({ to }))];
}

export function returnWith(value: Wasm): Wasm {
  return [value, 0x0f];
}

export function call(functionIndex: number, ...parameters: Wasm[]): Wasm {
  return [parameters, 0x10, functionIndex];
}

export function callFromTable(slot: Wasm, typeIndex: number, ...parameters: Wasm[]): Wasm {
  return [parameters, slot, 0x11, typeIndex, 0];
}
