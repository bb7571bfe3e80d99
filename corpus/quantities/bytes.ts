import { InputError } from "../../core/input-error.js";
import { quote } from "../messages.js";

/** `7e 03`, `7E03`, `0x7e, 0x03`, `7e:03` or `\x7e\x03`. */
export function parseHexBytes(text: string): Uint8Array {
  const bytes = Buffer.alloc(text.length);
  let length = 0;
  for (const [group] of text.matchAll(/\\?[^\s,:;.\\-]+|\\/g)) {
    const bare = group.replace(/^[0\\]x/i, "");
    const digits = bare.length === 1 && bare !== group ? `0${bare}` : bare;
    if (!/^[\da-f]+$/i.test(digits)) throw new InputError(`${quote(group)} is not hex: write bytes such as 7e 03`);
    if (digits.length % 2 !== 0) throw new InputError(`${quote(group)} has an odd number of digits: a byte takes two`);
    length += bytes.write(digits, length, "hex");
  }
  return new Uint8Array(bytes.subarray(0, length));
}

export function formatHexBytes(bytes: Uint8Array, separator = " "): string {
  const digits = Buffer.from(bytes).toString("hex");
  return digits.replace(/..(?!$)/g, `$&${separator}`);
}
