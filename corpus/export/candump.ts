import { hex } from "../../core/hex.js";
import type { CanEvent, CanFrame } from "../../core/inputs/events.js";
import { MICROSECOND } from "../../core/time.js";
import { MAX_CAN_BYTES } from "../limits.js";
import { formatHexBytes } from "../quantities/bytes.js";

const MICROSECONDS_PER_SECOND = 1e6;

/** A log for `canplayer`. CAN1 is `can0`, and times are rounded to the format's microsecond. */
export function formatCandump(frames: readonly CanEvent[]): string {
  return frames.map((frame) => `(${timeStampOf(frame)}) can${frame.unit - 1} ${formatCanFrame(frame)}\n`).join("");
}

function timeStampOf({ at }: CanEvent): string {
  return (Math.round(at / MICROSECOND) / MICROSECONDS_PER_SECOND).toFixed(6).padStart(17, "0");
}

/** `123#1122`, as `cansend` takes it. */
export function formatCanFrame(frame: CanFrame): string {
  const { id, extended, remote, dlc } = frame;
  const data = remote ? `R${Math.min(dlc, MAX_CAN_BYTES) || ""}` : formatHexBytes(bytesOnTheBus(frame), "");
  const longCode = dlc > MAX_CAN_BYTES ? `_${dlc.toString(16)}` : "";
  return `${hex(id, extended ? 8 : 3).slice("0x".length)}#${data}${longCode}`.toUpperCase();
}

/** The length code decides how many bytes travel. */
export function bytesOnTheBus({ remote, dlc, bytes }: CanFrame): Uint8Array {
  return Uint8Array.from({ length: remote ? 0 : Math.min(dlc, MAX_CAN_BYTES) }, (_, index) => bytes[index] ?? 0);
}
