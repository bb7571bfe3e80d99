import { readdirSync, readFileSync } from "node:fs";
import { sha256Of } from "../../corpus/files.js";

/** All of the bundle lies in one folder. */
const BUNDLE_FOLDER = new URL(".", import.meta.url);
const BUILD_DIGITS = 8;

/** The release and a hash of the code, since two builds between releases may search differently under one number. */
export function versionOf(release: string): string {
  const hashes = readdirSync(BUNDLE_FOLDER)
    .filter((name) => name.endsWith(".js"))
    .map((name) => sha256Of(readFileSync(new URL(name, BUNDLE_FOLDER), "utf8").replaceAll("\r", "")));
  return `${release} (build ${sha256Of(hashes.sort().join()).slice(0, BUILD_DIGITS)})`;
}
