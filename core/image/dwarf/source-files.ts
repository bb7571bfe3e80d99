import type { ByteReader } from "../byte-reader.js";
import { readValue, textOf } from "./forms.js";
import type { DwarfSections } from "./sections.js";

const Content = { path: 1, directoryIndex: 2 } as const;
const ABSOLUTE_PATH = /^([a-z]:)?[\\/]/i;
const MOST_FILES = 65_536;

/** The file table of DWARF 2 to 4, which counts from 1. */
export function readOldFileTable(header: ByteReader, compilationDirectory: string): (string | undefined)[] {
  const directories = [compilationDirectory];
  for (let path = header.string(); path !== ""; path = header.string()) {
    directories.push(joinPaths(compilationDirectory, path));
  }
  const files: (string | undefined)[] = [undefined];
  for (let path = header.string(); path !== ""; path = header.string()) {
    const [directory] = [header.uleb128(), header.uleb128(), header.uleb128()]; // The others are time and size.
    files.push(joinPaths(directories[directory] ?? "", path));
  }
  return files;
}

/** The file table of DWARF 5, whose first directory is that of the compilation. */
export function readFileTable(header: ByteReader, sections: DwarfSections): string[] {
  const directories = readRows(header, sections).map(({ path }, index, [first]) =>
    index === 0 ? path : joinPaths(first.path, path),
  );
  return readRows(header, sections).map(({ path, directory }) => joinPaths(directories[directory] ?? "", path));
}

function readRows(header: ByteReader, sections: DwarfSections): { path: string; directory: number }[] {
  const columns = Array.from({ length: header.u8() }, () => ({ content: header.uleb128(), form: header.uleb128() }));
  const count = header.uleb128();
  if (count > Math.min(MOST_FILES, header.end - header.offset)) header.fail(`claims ${count} files`);
  return Array.from({ length: count }, () => {
    const row = { path: "", directory: 0 };
    for (const { content, form } of columns) {
      const value = readValue(header, form);
      if (content === Content.path) row.path = textOf(value, sections) ?? "";
      if (content === Content.directoryIndex) row.directory = Number(value.raw);
    }
    return row;
  });
}

/** Keeps the spelling of the machine that built the firmware, which may run Windows. */
export function joinPaths(directory: string, path: string): string {
  if (directory === "" || directory === "." || ABSOLUTE_PATH.test(path)) return path;
  if (directory.endsWith("/") || directory.endsWith("\\")) return directory + path;
  return directory + (directory.includes("\\") && !directory.includes("/") ? "\\" : "/") + path;
}
