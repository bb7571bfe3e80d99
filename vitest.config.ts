import { fileURLToPath } from "node:url";
import { defineConfig } from "vitest/config";
import { builtModules } from "./testing/built-modules.js";

export default defineConfig(({ mode }) => ({
  // `npm test` has just built, so it can use the build. A plain `vitest` reads the sources, and follows edits.
  plugins: mode === "built" ? [builtModules()] : [],
  // The examples import the package by its name, as users do.
  resolve: { alias: { "mzfuzz/properties": fileURLToPath(new URL("properties/index.ts", import.meta.url)) } },
  test: {
    include: ["**/*.test.ts"],
    exclude: ["node_modules", "dist", "bundle"],
    server: { deps: { external: [/\/dist\/.*\.js$/] } },
    setupFiles: ["testing/seed-properties.ts", "testing/flush-coverage.ts"],
    isolate: false,
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
