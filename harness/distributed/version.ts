import { readdirSync, readFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { sha256Of } from "../../corpus/files.js";

const BUILD_FOLDER = fileURLToPath(new URL("../..", import.meta.url));
const FOLDERS_THAT_DECIDE_RESULTS = ["core", "corpus", "harness"];
const BUILD_DIGITS = 8;

/** The release and a hash of the code, since two builds between releases may search differently under one number. */
export function versionOf(release: string): string {
  const hashes = FOLDERS_THAT_DECIDE_RESULTS.flatMap((folder) => hashesOfCode(path.join(BUILD_FOLDER, folder)));
  return `${release} (build ${sha256Of(hashes.sort().join()).slice(0, BUILD_DIGITS)})`;
}

function hashesOfCode(folder: string): string[] {
  return readdirSync(folder, { recursive: true, encoding: "utf8" })
    .filter((name) => name.endsWith(".js"))
    .map((name) => sha256Of(readFileSync(path.join(folder, name), "utf8").replaceAll("\r", "")));
}
