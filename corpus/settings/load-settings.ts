import { existsSync } from "node:fs";
import { readText } from "../files.js";
import { MAX_SETTINGS_FILE_SIZE } from "../limits.js";
import { mergeSettings, type Settings, type SettingsLayer } from "./settings.js";

export const SETTINGS_FILE_NAME = "mzfuzz.config.json";

/** The defaults, under the settings file, under the flags. */
export async function loadSettings(flags: SettingsLayer, file?: string): Promise<Settings> {
  return mergeSettings(await readSettingsFile(file), flags);
}

/** Reads `file` or, without one, the working folder's settings file if it has one. */
export async function readSettingsFile(file?: string): Promise<SettingsLayer> {
  if (file === undefined) return existsSync(SETTINGS_FILE_NAME) ? readSettingsFile(SETTINGS_FILE_NAME) : {};
  // The schema library takes longer to load than a short run takes, so only a file pays for it.
  const { parseSettings } = await import("./settings-file.js");
  return parseSettings(readText(file, MAX_SETTINGS_FILE_SIZE), file);
}
