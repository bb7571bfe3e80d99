/** Bytes that a programmer writes to flash, at a physical address. */
export interface FlashSegment {
  readonly address: number;
  readonly bytes: Uint8Array;
}
