import { setFlagsFromString } from "node:v8";

/** Later versions of V8 follow branch hints unasked, and complain of flags that they have dropped. */
const LAST_V8_THAT_NEEDS_THE_FLAG = 12;

/** Call it before the first machine runs. */
export function tuneV8(): void {
  if (Number.parseInt(process.versions.v8, 10) > LAST_V8_THAT_NEEDS_THE_FLAG) return;
  setFlagsFromString("--experimental-wasm-branch-hinting");
}

/**
 * The chip is made of small getters, of which V8 by default inlines too few into one function. Inlining more keeps its
 * compiler busy for some seconds, so it pays only in a thread that runs cases by the thousand.
 */
export function tuneV8ForCampaigns(): void {
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=1800");
}
