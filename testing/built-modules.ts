import { existsSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type { Plugin } from "vitest/config";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/**
 * Gives tests tsc's output in place of each source file, for Node.js to load itself. vitest would turn every imported
 * name into a getter, which slows the emulator several times.
 */
export function builtModules(): Plugin {
  return {
    name: "built-modules",
    enforce: "pre",
    async resolveId(id, importer, options) {
      const source = await this.resolve(id, importer, options);
      if (!source?.id.endsWith(".ts")) return source;
      const built = path.join(ROOT, "dist", path.relative(ROOT, source.id)).replace(/\.ts$/, ".js");
      return existsSync(built) ? built.replaceAll(path.sep, "/") : source;
    },
  };
}
