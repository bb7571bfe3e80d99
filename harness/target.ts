import { PARTS } from "../core/devices/parts.js";
import { type ImageFile, LARGEST_IMAGE_FILE } from "../core/image/firmware-file.js";
import { type Image, loadImage } from "../core/image/load-image.js";
import { InputError } from "../core/input-error.js";
import { Machine } from "../core/machine.js";
import type { Picoseconds } from "../core/time.js";
import { readBytes, sha256Of } from "../corpus/files.js";
import type { Reproduction } from "../corpus/reproduction.js";
import {
  type CodeLocation,
  type Settings,
  type TargetSettings,
  targetSettingsOf,
} from "../corpus/settings/settings.js";
import { loadDeviceClasses } from "./load-devices.js";

/** Paths of files that run as code. They come from this machine's flags and settings, never from a case or a queue. */
export type UserCode = Pick<Settings, "property" | "deviceModules">;

/** Firmware and the settings that it runs with, as plain data that can be sent to a worker. */
export interface TargetData extends UserCode {
  readonly files: readonly ImageFile[];
  readonly settings: TargetSettings;
  /** The ready point, where it is known for these very files. */
  readonly readyTime?: Picoseconds;
}

export interface Target extends TargetData {
  readonly image: Image;
}

export function readTarget(paths: readonly string[], settings: TargetSettings & UserCode): Target {
  const files = paths.map((name) => ({ name, bytes: readBytes(name, LARGEST_IMAGE_FILE) }));
  const { property, deviceModules } = settings;
  return loadTarget({ files, settings: targetSettingsOf(settings), property, deviceModules });
}

export function loadTarget(data: TargetData): Target {
  const { device } = data.settings;
  return { ...data, image: loadImage(data.files, device === undefined ? undefined : PARTS.get(device)) };
}

export function dataOf({ files, settings, readyTime, property, deviceModules }: Target): TargetData {
  return { files, settings, readyTime, property, deviceModules };
}

export function createMachine({ image, settings, deviceModules }: Target): Machine {
  return new Machine(image, settings.board, loadDeviceClasses(deviceModules));
}

/** What a reproduction file records of the target. */
export function subjectOf(target: Target): Pick<Reproduction, "images" | "target" | "readyTime"> {
  return {
    images: target.files.map(({ name, bytes }) => ({ path: name, sha256: sha256Of(bytes) })),
    target: { ...target.settings, device: target.image.part.name },
    readyTime: target.readyTime,
  };
}

/** `option` names the setting in the message. */
export function addressOf({ image, files }: Target, location: CodeLocation, option: string): number {
  const address = typeof location === "number" ? location : image.program.addressOf(location);
  if (address !== undefined) return address;
  const hint =
    image.program.names().length === 0 ? "; without symbols, give an address" : image.program.suggest(`${location}`);
  throw new InputError(`${option}: ${files.at(-1)?.name} has no symbol "${location}"${hint}`);
}
