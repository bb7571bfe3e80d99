import { refuseNewerVersion, validate } from "../documents/document.js";
import { parseJson } from "../documents/json.js";
import { resolveFrom } from "../files.js";
import { settingsSchema } from "./schema.js";
import { type SettingsLayer, withoutUndefined } from "./settings.js";

export const SETTINGS_VERSION = 1;

/** Paths in the text count from `file`, and come out absolute. */
export function parseSettings(text: string, file: string): SettingsLayer {
  const document = parseJson(text, file);
  refuseNewerVersion(document, SETTINGS_VERSION);
  const layer = validate(document, settingsSchema);
  const resolve = (path: string): string => resolveFrom(file, path);
  return withoutUndefined({
    ...layer,
    images: layer.images?.map(resolve),
    dictionaries: layer.dictionaries?.map(resolve),
    sourcePaths: layer.sourcePaths?.map(({ from, to }) => ({ from, to: resolve(to) })),
    knownFindings: layer.knownFindings && resolve(layer.knownFindings),
    property: layer.property && resolve(layer.property),
    deviceModules:
      layer.deviceModules &&
      Object.fromEntries(Object.entries(layer.deviceModules).map(([name, path]) => [name, resolve(path)])),
    out: layer.out && resolve(layer.out),
  });
}
