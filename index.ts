// The entry point `mzfuzz`. All that it exports is kept for good.

export type {
  DeviceCell,
  DeviceClass,
  DeviceContext,
  DeviceMemory,
  I2cDevice,
  SpiDevice,
} from "./core/board-devices/device.js";
export { InputError } from "./core/input-error.js";
export type {
  AdcEvent,
  CanEvent,
  CanFrame,
  FaultEvent,
  I2cTransferEvent,
  InputEvent,
  PinEvent,
  ReplyEvent,
  UartEvent,
} from "./core/inputs/events.js";
export type { Case } from "./corpus/case.js";
export type { Finding, FindingKind, StackFrame } from "./corpus/finding.js";
export { replay, run } from "./harness/api/run.js";
export type { Options, ReplayResult, RunResult } from "./harness/api/types.js";
