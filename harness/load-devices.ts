import type { DeviceClass, DeviceClasses } from "../core/board-devices/device.js";
import { InputError } from "../core/input-error.js";

/**
 * Loads the user's device classes, for `Machine`. This runs their code, so `modules` must be the `deviceModules` of
 * the user's own settings.
 */
export async function loadDeviceClasses(modules: Readonly<Record<string, string>> = {}): Promise<DeviceClasses> {
  const classes = new Map<string, DeviceClass>();
  for (const [name, path] of Object.entries(modules)) classes.set(name, await loadClass(path));
  return classes;
}

async function loadClass(path: string): Promise<DeviceClass> {
  // Only those who have a device of their own pay for loading the TypeScript loader.
  const { createJiti } = await import("jiti");
  const exported = await createJiti(import.meta.url)
    .import(path, { default: true })
    .catch((error: unknown) => {
      const [cause] = (error instanceof Error ? error.message : String(error)).split("\n");
      throw new InputError(`${path}: cannot be loaded: ${cause}`);
    });
  if (typeof exported !== "function") throw new InputError(`${path}: its default export must be the device's class`);
  return exported as DeviceClass;
}
