import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";

/** There is no port I. */
const PIN = /^(?:RP?|PORT)?([A-HJK])\.?(0?\d|1[0-5])$/;

/** `RJ4`, `rj4` or the remappable `RPB3`, as the data sheet's `RJ4` and `RB3`. */
export function parsePin(text: string): string {
  const match = PIN.exec(text.trim().toUpperCase());
  if (!match) throw new InputError(`${quote(text)} is not a pin: write one from RA0 to RK15`);
  return `R${match[1]}${Number(match[2])}`;
}
