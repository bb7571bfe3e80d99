import { createRequire } from "node:module";
import type { DeviceClass, DeviceClasses } from "../core/board-devices/device.js";
import { InputError } from "../core/input-error.js";

/**
 * Loads the user's device classes, for `Machine`. This runs their code, so `modules` must be the `deviceModules` of
 * the user's own settings.
 */
export function loadDeviceClasses(modules: Readonly<Record<string, string>> = {}): DeviceClasses {
  return new Map(Object.entries(modules).map(([name, path]) => [name, loadClass(path)]));
}

function loadClass(path: string): DeviceClass {
  const exported = loadDefaultExport(path);
  if (typeof exported !== "function") throw new InputError(`${path}: its default export must be the device's class`);
  return exported as DeviceClass;
}

function loadDefaultExport(path: string): unknown {
  // Only those who have a device of their own pay for loading the TypeScript loader.
  const { createJiti }: typeof import("jiti") = createRequire(import.meta.url)("jiti");
  try {
    const module = createJiti(import.meta.url)(path);
    return module?.default ?? module;
  } catch (error) {
    const [cause] = (error instanceof Error ? error.message : String(error)).split("\n");
    throw new InputError(`${path}: cannot be loaded: ${cause}`);
  }
}
