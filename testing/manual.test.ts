import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { describe, expect, test } from "vitest";
import { MAIN, scratchFolder } from "../cli/testing/command-line.js";
import { codeBlocksOf } from "./code-blocks.mjs";
import { hasTool } from "./tools.js";

const PAGES = ["README.md", ...readdirSync("docs").map((name) => `docs/${name}`)].filter((name) =>
  name.endsWith(".md"),
);

/**
 * A finding is no failure here. A campaign that stops on one must find it, and any other is cut short.
 * `npm run check-install` tries what is left to npm.
 */
const PRELUDE = `set -e
npm() { :; }
npx() { if [ "$1" = mzfuzz ]; then "$@"; fi; }
mzfuzz() {
  local status=0 least=0 cut=()
  case " $* " in
    " worker "* | *" --redis"* | *" --gdb"*) echo "mark this block as manual: $*" >&2; exit 2 ;;
    " fuzz "*" --stop-on-finding "*) least=1 cut=(--seed 1) ;;
    " fuzz "*) cut=(--seed 1 --time 2s) ;;
  esac
  "$NODE" "$MAIN" "$@" "\${cut[@]}" || status=$?
  if [ $status -lt $least ] || [ $status -gt 1 ]; then echo "exit status $status: mzfuzz $*" >&2; exit 2; fi
}`;

function commandsOf(page: string): string[] {
  return codeBlocksOf(page)
    .filter(({ language, isManual }) => ["sh", "console"].includes(language) && !isManual)
    .flatMap(({ language, content }) => (language === "sh" ? content : (content.match(/(?<=^\$ ).*/gm) ?? [])));
}

/** Runs in a folder that serves both as a clone and as a project with mzfuzz installed. */
function runCommands(commands: readonly string[], files: Record<string, string> = {}) {
  const cwd = scratchFolder(files);
  mkdirSync(path.join(cwd, "node_modules"));
  symlinkSync(path.resolve("."), path.join(cwd, "node_modules", "mzfuzz"), "junction");
  symlinkSync(path.resolve("examples"), path.join(cwd, "examples"), "junction");
  const env = { ...process.env, NODE: process.execPath, MAIN };
  return spawnSync("bash", ["-c", [PRELUDE, ...commands].join("\n")], { cwd, env, encoding: "utf8" });
}

describe.skipIf(!hasTool("bash"))("the commands in the manual", () => {
  test.each(PAGES.filter((page) => commandsOf(page).length > 0))("work in %s", (page) => {
    const files = codeBlocksOf(page).flatMap(({ file, content }) => (file ? [[file, content]] : []));
    const { status, stderr } = runCommands(commandsOf(page), Object.fromEntries(files));
    expect(status, stderr).toBe(0);
  });

  test("would fail with a wrong option", () => {
    expect(runCommands(["npm ci && npx mzfuzz run examples/uart-shell.elf --fro 1s && true", "true"]).status).toBe(2);
  });
});

test.each(PAGES)("the links in %s lead somewhere", (page) => {
  const broken = [...readFileSync(page, "utf8").matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].filter(
    ([, file, anchor]) => {
      const target = file ? path.join(path.dirname(page), file) : page;
      return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    },
  );
  expect(broken.map(([link]) => link)).toEqual([]);
});

function anchorsOf(page: string): string[] {
  return [...readFileSync(page, "utf8").matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, "")
      .replaceAll(" ", "-"),
  );
}
