import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { InputError } from "../../core/input-error.js";
import { validate } from "../../corpus/documents/document.js";
import { readText } from "../../corpus/files.js";
import { MAX_SETTINGS_FILE_SIZE } from "../../corpus/limits.js";
import type { CaseFile } from "../../corpus/reproduction.js";
import { SETTINGS_FILE_NAME } from "../../corpus/settings/load-settings.js";
import { settingsSchema } from "../../corpus/settings/schema.js";
import { mergeSettings, type SettingsLayer, withoutUndefined } from "../../corpus/settings/settings.js";
import { parseSettings } from "../../corpus/settings/settings-file.js";
import { requireCheck, underRecorded, withRecordedReadyTime } from "../recorded-target.js";
import { readTarget, type Target } from "../target.js";
import type { FilePath, Options } from "./types.js";

export function pathOf(file: FilePath): string {
  return typeof file === "string" ? file : fileURLToPath(file);
}

/** The settings file, under what a case file has recorded, under the options. Without images, the settings' own. */
export function openTarget(images: FilePath | readonly FilePath[], options: Options, recorded?: CaseFile): Target {
  const { config, property, ...written } = options;
  const value = withoutUndefined({ ...written, property: property && pathOf(property) });
  const given = validate({ value, placeOf: () => "options" }, settingsSchema);
  const settings = mergeSettings(underRecorded(settingsIn(config), recorded), given);
  const named = [images].flat().map(pathOf);
  const paths = named.length > 0 ? named : settings.images;
  if (paths.length === 0) throw new InputError(`name an image, here or in ${SETTINGS_FILE_NAME}`);
  const target = readTarget(paths, settings);
  if (!recorded) return target;
  requireCheck(target, recorded);
  return withRecordedReadyTime(target, recorded);
}

function settingsIn(config: FilePath | undefined): SettingsLayer {
  if (config === undefined && !existsSync(SETTINGS_FILE_NAME)) return {};
  const file = pathOf(config ?? SETTINGS_FILE_NAME);
  return parseSettings(readText(file, MAX_SETTINGS_FILE_SIZE), file);
}
