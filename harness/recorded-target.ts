import { statSync } from "node:fs";
import path from "node:path";
import { isDeepStrictEqual } from "node:util";
import { LARGEST_IMAGE_FILE } from "../core/image/firmware-file.js";
import { InputError } from "../core/input-error.js";
import { accessing, readBytes, sha256Of } from "../corpus/files.js";
import type { CaseFile, ImageReference } from "../corpus/reproduction.js";
import type { SettingsLayer } from "../corpus/settings/settings.js";
import { subjectOf, type Target } from "./target.js";

/** The very images that `file` was recorded with: where they were, else beside it or in the working folder. */
export function findImages(file: string, { images = [] }: Pick<CaseFile, "images">): string[] {
  if (images.length === 0) throw new InputError(`${file}: names no image; give one with --image`);
  return images.map((image) => findImage(file, image));
}

function findImage(file: string, image: ImageReference): string {
  const name = path.basename(image.path);
  const present = [image.path, path.join(path.dirname(file), name), name].filter(isFile);
  const found = present.find((candidate) => sha256Of(readBytes(candidate, LARGEST_IMAGE_FILE)) === image.sha256);
  if (found !== undefined) return found;
  const problem = present.length > 0 ? `${present[0]} has changed since` : `${image.path} is missing`;
  throw new InputError(`${file}: its image ${problem}; name the image to use with --image`);
}

function isFile(file: string): boolean {
  return accessing(file, () => statSync(file, { throwIfNoEntry: false })?.isFile() ?? false);
}

/** What a settings file says, under the settings that a case file has recorded. */
export function underRecorded(settings: SettingsLayer, recorded: CaseFile | undefined): SettingsLayer {
  return recorded?.target ? { ...settings, ready: undefined, ...recorded.target } : settings;
}

/** No case file names code to run, so without the check its finding would seem to be gone. */
export function requireCheck({ property, settings }: Target, { finding }: CaseFile): void {
  if (finding?.kind !== "property" || property !== undefined || settings.disabledDetectors.includes("property")) return;
  throw new InputError("this case failed a check of your own: name its file with --property, or in the settings");
}

/** Takes over the recorded ready point, if nothing that decides it has changed. */
export function withRecordedReadyTime(target: Target, recorded: CaseFile): Target {
  if (recorded.readyTime === undefined) return target;
  const isSame = isDeepStrictEqual(whatDecidesReadyTime(subjectOf(target)), whatDecidesReadyTime(recorded));
  return isSame ? { ...target, readyTime: recorded.readyTime } : target;
}

function whatDecidesReadyTime({ images, target }: Pick<CaseFile, "images" | "target">): unknown[] {
  return [images?.map(({ sha256 }) => sha256), target?.device, target?.board, target?.ready];
}
