// Installs the package as users do, outside the checkout, and tries it. It needs git and the npm registry.
// The git URL gives the last commit, not the working tree. Run it as `npm run check-install`.

import { deepStrictEqual, match, strictEqual } from "node:assert";
import { spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { codeBlocksOf } from "./code-blocks.mjs";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const { devDependencies } = JSON.parse(readFileSync(path.join(ROOT, "package.json"), "utf8"));
const USERS_OWN = ["vitest", "fast-check", "typescript", "@types/node"].map(
  (name) => `${name}@${devDependencies[name]}`,
);
const NOT_FOR_USERS = /\.test\.|(^|\/)(testing|fixtures|bench)\//;
const SHELL = "node_modules/mzfuzz/examples/uart-shell.elf";

const ENTRY_POINTS_TEST = `import { type Finding, InputError, run } from "mzfuzz";
import { boot } from "mzfuzz/properties";
import { expect, test } from "vitest";

test("run gives a finding", () => {
  const bytes = new TextEncoder().encode("login tr0ub4dor\\rdivider 0\\rrate\\r");
  const events = [{ kind: "uart", at: 0, unit: 2, bytes }] as const;
  const finding: Finding | null = run("${SHELL}", { origin: "ready", events }).finding;
  expect(finding?.function).toBe("print_rate");
});

test("both entry points have types, and share their classes", () => {
  // @ts-expect-error: an image is a path
  expect(() => run(1, "case.json")).toThrow();
  // @ts-expect-error: there is no such option
  expect(() => boot("none.elf", { colour: "red" })).toThrow(InputError);
});
`;

function npm(cwd, words, expectedStatus = 0) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [process.env.npm_execpath, ...words], {
    cwd,
    encoding: "utf8",
  });
  strictEqual(status, expectedStatus, `npm ${words.join(" ")} ended with ${status}:\n${stdout}${stderr}`);
  return stdout;
}

const install = (cwd, ...packages) => npm(cwd, ["install", "--prefer-offline", "--no-audit", "--no-fund", ...packages]);
const npx = (cwd, command, status) => npm(cwd, ["exec", "--no", "--", ...command.split(" ")], status);

function pack(folder) {
  const [{ filename, files }] = JSON.parse(npm(ROOT, ["pack", "--json", "--silent", "--pack-destination", folder]));
  deepStrictEqual(
    files.map((file) => file.path).filter((file) => NOT_FOR_USERS.test(file)),
    [],
  );
  return path.join(folder, filename);
}

function tryPackage(project, source) {
  mkdirSync(project);
  writeFileSync(path.join(project, "package.json"), JSON.stringify({ private: true, type: "module" }));
  install(project, source);
  match(
    npx(project, `mzfuzz fuzz ${SHELL} --faults none --seed 1 --stop-on-finding`, 1),
    /division by zero\s+in print_rate/,
  );

  // Only now, because the command line must do without the peer dependencies.
  install(project, "--save-dev", ...USERS_OWN);
  const guides = codeBlocksOf(path.join(ROOT, "docs", "properties.md")).filter(({ file }) => file?.endsWith(".ts"));
  const files = [...guides, { file: "entry-points.test.ts", content: ENTRY_POINTS_TEST }];
  for (const { file, content } of files) writeFileSync(path.join(project, file), content);
  const compilerOptions = { strict: true, module: "NodeNext", target: "ES2023", types: ["node"], noEmit: true };
  writeFileSync(path.join(project, "tsconfig.json"), JSON.stringify({ compilerOptions }));
  npx(project, "tsc");
  match(npx(project, "vitest run --reporter=tap-flat"), /^ok .*serial\.test\.ts/m);
  console.log(`ok: ${path.basename(project)}`);
}

const folder = mkdtempSync(path.join(tmpdir(), "mzfuzz-"));
try {
  tryPackage(path.join(folder, "from the tarball"), pack(folder));
  tryPackage(path.join(folder, "from git"), `git+${pathToFileURL(path.resolve(ROOT))}`);
} finally {
  rmSync(folder, { recursive: true, force: true });
}
