import { readdirSync, statSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { MZCASE_EXTENSION } from "../case-files/case-file.js";
import { accessing } from "../files.js";
import { FINDINGS_FOLDER, STATE_FILE } from "./layout.js";

/** A file itself, the `.mzcase` files in and below a folder, or the findings of a campaign's folder. */
export function findCaseFiles(source: string): string[] {
  if (!isFolder(source)) return [source];
  const isCampaign = namesIn(source, false).includes(STATE_FILE);
  const folder = isCampaign ? path.join(source, FINDINGS_FOLDER) : source;
  const names = namesIn(folder, true).filter((name) => name.toLowerCase().endsWith(MZCASE_EXTENSION));
  // A campaign that has found nothing is no mistake.
  const belongsToCampaign = isCampaign || namesIn(path.join(source, ".."), false).includes(STATE_FILE);
  if (names.length === 0 && !belongsToCampaign) throw new InputError(`${source}: holds no ${MZCASE_EXTENSION} files`);
  return names.sort().map((name) => path.join(folder, name));
}

function namesIn(folder: string, recursive: boolean): string[] {
  return accessing(folder, () => readdirSync(folder, { recursive, encoding: "utf8" }));
}

export function isFolder(source: string): boolean {
  return accessing(source, () => statSync(source).isDirectory());
}
