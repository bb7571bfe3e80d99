import { type BootOptions, boot, type Firmware, PropertyFailure } from "../index.js";

export type Variant = "mips32" | "micromips" | "fpu";

export function bootCalls(variant: Variant = "mips32", options: BootOptions = {}): Firmware {
  const image = new URL(`../fixtures/calls.${variant}.elf`, import.meta.url);
  const device = variant === "fpu" ? "PIC32MZ2048EFM144" : undefined;
  return boot(image, { device, ready: "1ms", failures: false, ...options });
}

export function failureOf(property: () => unknown): PropertyFailure {
  try {
    property();
  } catch (error) {
    if (error instanceof PropertyFailure) return error;
    throw error;
  }
  throw new Error("the property holds");
}
