import { createRequire } from "node:module";
import path from "node:path";
import { InputError } from "../core/input-error.js";

/** Runs a JavaScript or TypeScript file of the user's own, and gives its exports. */
export function loadModule(file: string): Readonly<Record<string, unknown>> {
  // Only those who have such a file pay for loading the TypeScript loader.
  const { createJiti }: typeof import("jiti") = createRequire(import.meta.url)("jiti");
  try {
    const module = createJiti(import.meta.url)(path.resolve(file));
    return { ...module, default: module?.default ?? module };
  } catch (error) {
    const [cause] = (error instanceof Error ? error.message : String(error)).split("\n");
    throw new InputError(`${file}: cannot be loaded: ${cause}`);
  }
}
