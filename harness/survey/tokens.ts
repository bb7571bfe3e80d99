import type { Image } from "../../core/image/load-image.js";
import { isPrintable } from "../../corpus/payload.js";

const MIN_LENGTH = 2;
/** Without symbols, code passes for text now and then, but seldom for this long. */
const MIN_LENGTH_AMONG_CODE = 4;
const MAX_LENGTH = 32;
const MAX_TOKENS = 512;

/** The strings in an image, the shortest first: commands are shorter than messages. */
export function tokensOf({ program, segments }: Image): Uint8Array[] {
  const constants = program.readOnlyData();
  const minLength = constants.length > 0 ? MIN_LENGTH : MIN_LENGTH_AMONG_CODE;
  const tokens = new Map<string, Uint8Array>();
  for (const { bytes } of constants.length > 0 ? constants : segments) {
    let start = 0;
    bytes.forEach((byte, end) => {
      if (isPrintable(byte) || byte === 0x0d || byte === 0x0a) return;
      const token =
        byte === 0 && end - start >= minLength && end - start <= MAX_LENGTH ? bytes.slice(start, end) : undefined;
      if (token) tokens.set(`${token}`, token);
      start = end + 1;
    });
  }
  return [...tokens.values()].sort((first, second) => first.length - second.length).slice(0, MAX_TOKENS);
}
