// The port pins of each package (data sheet, Table 1-6).

import type { Part } from "../../devices/parts.js";

/** Sixteen times the index of a port, plus the bit. */
export type Pin = number;

export const PINS_PER_PORT = 16;

export interface PortLayout {
  readonly letter: string;
  /** The pins that exist, by the package's pin count. */
  readonly pins: Readonly<Record<number, number>>;
  readonly analog: number;
  /** EF only: the pins with slew rate control. */
  readonly slew?: number;
}

export const PORTS: readonly PortLayout[] = [
  { letter: "A", pins: { 64: 0x0000, 100: 0xc6ff, 124: 0xc6ff, 144: 0xc6ff }, analog: 0x0623, slew: 0x00c0 },
  { letter: "B", pins: { 64: 0xffff, 100: 0xffff, 124: 0xffff, 144: 0xffff }, analog: 0xffff, slew: 0x4728 },
  { letter: "C", pins: { 64: 0xf000, 100: 0xf01e, 124: 0xf01e, 144: 0xf01e }, analog: 0x001e },
  { letter: "D", pins: { 64: 0x0e3f, 100: 0xfe3f, 124: 0xfeff, 144: 0xfeff }, analog: 0xc000 },
  { letter: "E", pins: { 64: 0x00ff, 100: 0x03ff, 124: 0x03ff, 144: 0x03ff }, analog: 0x03f0, slew: 0x000f },
  { letter: "F", pins: { 64: 0x003b, 100: 0x313f, 124: 0x313f, 144: 0x313f }, analog: 0x3000, slew: 0x0003 },
  { letter: "G", pins: { 64: 0x03c0, 100: 0xf3c3, 124: 0xf3c3, 144: 0xf3c3 }, analog: 0x83c0, slew: 0x7240 },
  { letter: "H", pins: { 64: 0x0000, 100: 0x0000, 124: 0x3773, 144: 0xffff }, analog: 0x0073 },
  { letter: "J", pins: { 64: 0x0000, 100: 0x0000, 124: 0x0b17, 144: 0xffff }, analog: 0x0b00 },
  { letter: "K", pins: { 64: 0x0000, 100: 0x0000, 124: 0x0000, 144: 0x00ff }, analog: 0x0000 },
];

/** Such as `RJ4`, by pin. */
export const PIN_NAMES: readonly string[] = PORTS.flatMap(({ letter }) =>
  Array.from({ length: PINS_PER_PORT }, (_, position) => `R${letter}${position}`),
);

const PINS_BY_NAME = new Map(PIN_NAMES.map((name, pin) => [name, pin]));

export function portOf(pin: Pin): number {
  return Math.floor(pin / PINS_PER_PORT);
}

export function maskOf(pin: Pin): number {
  return 1 << (pin % PINS_PER_PORT);
}

/** Undefined if the part's package has no such pin. */
export function findPin(part: Part, name: string): Pin | undefined {
  const pin = PINS_BY_NAME.get(name);
  return pin !== undefined && PORTS[portOf(pin)].pins[part.pins] & maskOf(pin) ? pin : undefined;
}
