// The pins that modules take for themselves (data sheet, Tables 1-2 to 1-15).

import { bit, bits } from "../../bits.js";
import type { Chip } from "../../chip.js";
import { type PinSelect, selectedPin } from "./pin-select.js";
import { findPin, type Pin } from "./pins.js";

const ON = bit(15);
/** The values of OSCCON.COSC that may use the primary oscillator have one of these bits. */
const COSC_PRIMARY = bits(13, 12);
const SOSCEN = bit(1);

interface Claim {
  /** The module is in use while this register has a bit of the mask, which is ON if left out. */
  readonly register: string;
  readonly mask?: number;
  readonly inputs?: readonly string[];
  readonly pins?: readonly string[];
}

const SPI_CLOCKS = ["RD1", "RG6", "RB14", "RD10", "RF13", "RD15"];
const I2C_PINS = ["RA14 RA15", "RA2 RA3", "RF8 RF2", "RG8 RG7", "RF5 RF4"];
const I2C_PINS_OF_64 = ["RD10 RD9", "", "RD3 RD2", "RG8 RG7", "RF5 RF4"];

function claimsOf(i2cPins: readonly string[]): Claim[] {
  return [
    ...[1, 2, 3, 4, 5, 6].map((unit) => ({ register: `U${unit}MODE`, inputs: [`U${unit}RX`] })),
    ...[1, 2].map((unit) => ({ register: `C${unit}CON`, inputs: [`C${unit}RX`] })),
    ...SPI_CLOCKS.map((pin, index) => ({ register: `SPI${index + 1}CON`, inputs: [`SDI${index + 1}`], pins: [pin] })),
    ...i2cPins.map((pins, index) => ({ register: `I2C${index + 1}CON`, pins: pins.split(" ") })),
    { register: "PMCON", pins: ["RE0", "RE1", "RE2", "RE3", "RE4", "RE5", "RE6", "RE7", "RD4", "RD5"] },
    { register: "OSCCON", mask: COSC_PRIMARY, pins: ["RC12", "RC15"] },
    { register: "OSCCON", mask: SOSCEN, pins: ["RC13", "RC14"] },
  ];
}

const CLAIMS = { of64: claimsOf(I2C_PINS_OF_64), ofMore: claimsOf(I2C_PINS) };

/** The pins whose levels are not for `pin` events to choose, as they carry a bus, a clock or an output. */
export function busPins({ part, registers }: Chip, pinSelect: PinSelect): Pin[] {
  const claimed = (part.pins === 64 ? CLAIMS.of64 : CLAIMS.ofMore)
    .filter(({ register, mask = ON }) => registers.byName.get(register)?.has(mask))
    .flatMap(({ inputs = [], pins = [] }) => [
      ...inputs.map((input) => selectedPin(pinSelect.routeOf(input))),
      ...pins.map((name) => findPin(part, name)),
    ]);
  return [...claimed.filter((pin) => pin !== undefined), ...pinSelect.outputPins];
}
