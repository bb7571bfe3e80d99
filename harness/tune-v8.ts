import { setFlagsFromString } from "node:v8";

/** Later versions of V8 follow branch hints unasked, and complain of flags that they have dropped. */
const LAST_V8_THAT_NEEDS_THE_FLAG = 12;

/** Lets V8 follow the branch hints in compiled firmware. Call it before the first machine runs. */
export function tuneV8(): void {
  if (Number.parseInt(process.versions.v8, 10) > LAST_V8_THAT_NEEDS_THE_FLAG) return;
  setFlagsFromString("--experimental-wasm-branch-hinting");
}
