// The entry point `mzfuzz/properties`. All that it exports is kept for good.

export type { Check, ChipView } from "../harness/view/chip-view.js";
export { schedule } from "./arbitraries/schedule.js";
export { boot } from "./boot.js";
export type { Chip, Duration } from "./chip.js";
export { picoseconds } from "./durations.js";
export { bytesOf } from "./events.js";
export { PropertyFailure } from "./failures/property-failure.js";
export type { BootOptions, Firmware } from "./firmware.js";
