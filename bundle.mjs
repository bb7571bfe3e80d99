// Joins the modules into a few files in bundle/, which is what users run: loading them one by one would take most of
// a short run's time, and again in every worker thread.

import { readFileSync } from "node:fs";
import { build } from "rolldown";

const { dependencies, peerDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const INSTALLED_BESIDE = Object.keys({ ...dependencies, ...peerDependencies });

/** Libraries that are slow to load go into the bundle, and so are only devDependencies. */
const BUNDLED = ["zod"];

await build({
  input: {
    cli: "cli/main.ts",
    index: "index.ts",
    properties: "properties/index.ts",
    worker: "harness/campaign/worker.ts",
  },
  platform: "node",
  external: (id) => INSTALLED_BESIDE.some((name) => id === name || id.startsWith(`${name}/`)),
  // Workers compare a hash of the bundle, so it must hold nothing of the machine that built it.
  resolve: { symlinks: false },
  experimental: { attachDebugInfo: "none" },
  plugins: [{ name: "licenses", generateBundle: emitLicenses }],
  // One flat folder: each module is in exactly one file, and finds worker.js beside itself.
  output: { dir: "bundle", cleanDir: true, sourcemap: true, comments: false },
});

function emitLicenses() {
  const texts = BUNDLED.map((name) => `${name}\n\n${readFileSync(`node_modules/${name}/LICENSE`, "utf8")}`);
  this.emitFile({ type: "asset", fileName: "THIRD-PARTY-LICENSES.txt", source: texts.join("\n") });
}
