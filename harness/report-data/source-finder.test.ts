import { mkdirSync, writeFileSync } from "node:fs";
import path from "node:path";
import { expect, it } from "vitest";
import { scratchFolder } from "../../corpus/testing/helpers.js";
import { findSource } from "./source-finder.js";

function checkout(name: string, content: string | Uint8Array): string {
  const folder = scratchFolder();
  mkdirSync(path.join(folder, "src"));
  writeFileSync(path.join(folder, "src", name), content);
  return folder;
}

it.each(["C:\\Work\\App", "c:/work/app/"])("maps a Windows path by %s", (from) => {
  const to = checkout("main.c", Buffer.from("// 5 \xb5s\r\nint x;\r\n", "latin1"));
  const maps = [
    { from: "C:/Work", to: "elsewhere" },
    { from, to },
  ];
  const found = findSource("C:\\Work\\App\\demo.X\\../src/main.c", 2, maps, []);
  expect(found.lines).toEqual(["// 5 µs", "int x;"]);
  expect(path.resolve(found.path)).toBe(path.join(to, "src", "main.c"));
});

it("maps whole folder names only", () => {
  const maps = [{ from: "C:/Work/App", to: checkout("main.c", "int x;") }];
  expect(findSource("C:/Work/App2/src/main.c", 1, maps, [])).toEqual({
    path: "C:/Work/App2/src/main.c",
    lines: undefined,
  });
});

it("looks for a relative path above the image, and does not take a file that is too short", () => {
  const images = [path.join(checkout("main.c", "int x;\n"), "build", "app.elf")];
  expect(findSource("./src/main.c", 1, [], images).lines).toEqual(["int x;"]);
  expect(findSource("./src/main.c", 2, [], images).lines).toBeUndefined();
});

it("reads nothing but source code", () => {
  const file = path.join(checkout("notes.txt", "private"), "src", "notes.txt");
  expect(findSource(file, 1, [], []).lines).toBeUndefined();
});
