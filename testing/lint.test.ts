import { spawnSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { expect, test } from "vitest";
import { scratchFolder } from "../cli/testing/command-line.js";

const BIOME = createRequire(import.meta.url).resolve("@biomejs/biome/bin/biome");
const LAYERS = ["core", "corpus", "harness", "properties", "reports", "cli"];

/** Each file that the project's rules refuse, with the rule. */
function complaintsAbout(files: Record<string, string>): string[] {
  const cwd = scratchFolder({ "biome.json": readFileSync("biome.json"), ".gitignore": "dist\n" });
  for (const [name, text] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(cwd, name)), { recursive: true });
    writeFileSync(path.join(cwd, name), text);
  }
  const words = [BIOME, "lint", "--reporter=github", "--max-diagnostics=none"];
  const { stdout } = spawnSync(process.execPath, words, { cwd, encoding: "utf8" });
  return [...stdout.matchAll(/^::error title=lint\/\w+\/(\w+),file=(?:.*[/\\])?(\w+)[/\\]([\w-]+)\.ts,/gm)]
    .map(([, rule, folder, name]) => `${folder}/${name}: ${rule}`)
    .sort();
}

test("the linter refuses every import against the layers' direction, and no other", () => {
  const pairs = LAYERS.flatMap((from, index) => LAYERS.map((to, other) => ({ from, to, isUp: other > index })));
  const files = pairs.flatMap(({ from, to }) => [
    [`${to}/value.ts`, "export const value = 1;\n"],
    [`${from}/uses-${to}.ts`, `export { value } from "../${to}/value.js";\n`],
  ]);
  // properties/ may use reports/, which therefore may not use it.
  const refused = pairs.filter(({ from, to, isUp }) =>
    [from, to].sort().join() === "properties,reports" ? !isUp : isUp,
  );
  expect(complaintsAbout(Object.fromEntries(files))).toEqual(
    refused.map(({ from, to }) => `${from}/uses-${to}: noRestrictedImports`).sort(),
  );
});

test("the linter refuses a cycle, `any`, and Node.js in the chip", () => {
  expect(
    complaintsAbout({
      "harness/first.ts": 'import { second } from "./second.js";\nexport const first = () => second;\n',
      "harness/second.ts": 'import { first } from "./first.js";\nexport const second = () => first;\n',
      "cli/loose.ts": "export const loose: any = 1;\n",
      "core/files.ts": 'export { readFileSync } from "node:fs";\n',
    }),
  ).toEqual([
    "cli/loose: noExplicitAny",
    "core/files: noRestrictedImports",
    "harness/first: noImportCycles",
    "harness/second: noImportCycles",
  ]);
});
