import { WARNINGS } from "../core/notices.js";
import { atPlace } from "../corpus/messages.js";
import { parseChoice } from "../corpus/quantities/choice.js";
import type { CaseFile } from "../corpus/reproduction.js";
import { readSettingsFile, SETTINGS_FILE_NAME } from "../corpus/settings/load-settings.js";
import { mergeSettings, type Settings, type SettingsLayer } from "../corpus/settings/settings.js";
import { findImages, requireCheck, underRecorded, withRecordedReadyTime } from "../harness/recorded-target.js";
import { readTarget, type Target } from "../harness/target.js";
import type { TargetFlags } from "./options.js";
import { shortPath } from "./output.js";

/**
 * The settings file, under what a reproduction file has recorded, under the flags. `own` holds what the command's
 * own arguments and options say, such as `images`.
 */
export async function settingsOf(flags: TargetFlags, own: SettingsLayer = {}, recorded?: CaseFile): Promise<Settings> {
  const file = await readSettingsFile(flags.config);
  const promotedWarnings = atPlace(`${flags.config ?? SETTINGS_FILE_NAME}: promotedWarnings`, () =>
    file.promotedWarnings?.map((name) => parseChoice(name, WARNINGS, "warning")),
  );
  const below = underRecorded({ ...file, promotedWarnings }, recorded);
  return mergeSettings(below, layerOf(flags), { ...own, images: own.images?.length ? own.images : undefined });
}

function layerOf({ device, crystal, failAt, ready, disable, promote, property }: TargetFlags): SettingsLayer {
  const board = { crystalHertz: crystal };
  return { device, board, failAt, ready, disabledDetectors: disable, promotedWarnings: promote, property };
}

/** Loads the images that the settings name. */
export async function openTarget(settings: Settings, recorded?: CaseFile): Promise<Target> {
  const target = readTarget(settings.images.map(shortPath), settings);
  if (recorded) requireCheck(target, recorded);
  return recorded ? withRecordedReadyTime(target, recorded) : target;
}

/** The target that a reproduction file was recorded with, but for what the flags and `--image` change. */
export async function openRecordedTarget(
  file: string,
  recorded: CaseFile,
  flags: TargetFlags & { readonly image?: readonly string[] },
): Promise<Target> {
  const settings = await settingsOf(flags, { images: flags.image }, recorded);
  const usesSettings = flags.image !== undefined || (recorded.images === undefined && settings.images.length > 0);
  return openTarget(usesSettings ? settings : { ...settings, images: findImages(file, recorded) }, recorded);
}
