import { InputError } from "../core/input-error.js";
import { type Picoseconds, SECOND } from "../core/time.js";

// Well above real use. Beyond them a file is refused at once, rather than after it has filled the memory.
export const MEGABYTE = 1024 * 1024;
export const MAX_CASE_FILE_SIZE = 64 * MEGABYTE;
export const MAX_CAPTURE_SIZE = 16 * MEGABYTE;
export const MAX_SETTINGS_FILE_SIZE = 4 * MEGABYTE;
export const MAX_EVENTS = 500_000;
export const MAX_JOBS = 1024;
export const MAX_NESTING = 32;
export const MAX_DURATION: Picoseconds = 3600 * SECOND;

export const UART_COUNT = 6;
export const CAN_COUNT = 2;
export const SPI_COUNT = 6;
export const I2C_COUNT = 5;
export const MAX_BAUD = 100_000_000;
export const MAX_STANDARD_CAN_ID = 0x7ff;
export const MAX_EXTENDED_CAN_ID = 0x1fff_ffff;
export const MAX_CAN_BYTES = 8;
export const MAX_CAN_DLC = 15;
export const MAX_ADC_CHANNEL = 63;
export const MAX_ADC_CODE = 0xffff;
export const MAX_VOLTS = 50;
export const MAX_WORD = 0xffff_ffff;

export function checkEventCount(count: number): void {
  if (count > MAX_EVENTS) throw new InputError(`a case holds at most ${MAX_EVENTS} events`);
}
