import type { DeviceClass, DeviceClasses } from "../core/board-devices/device.js";
import { InputError } from "../core/input-error.js";
import { loadModule } from "./load-module.js";

/**
 * Loads the user's device classes, for `Machine`. This runs their code, so `modules` must be the `deviceModules` of
 * the user's own settings.
 */
export function loadDeviceClasses(modules: Readonly<Record<string, string>> = {}): DeviceClasses {
  return new Map(Object.entries(modules).map(([name, path]) => [name, loadClass(path)]));
}

function loadClass(path: string): DeviceClass {
  const exported = loadModule(path).default;
  if (typeof exported !== "function") throw new InputError(`${path}: its default export must be the device's class`);
  return exported as DeviceClass;
}
