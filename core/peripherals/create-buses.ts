import type { Chip, Peripheral } from "../chip.js";
import { InputError } from "../input-error.js";
import { ExternalBus } from "./external-bus.js";
import { I2C_INSTANCES, I2c } from "./i2c/i2c.js";
import { ParallelPort } from "./parallel-port.js";
import type { Ports } from "./ports/ports.js";
import { SPI_INSTANCES, Spi } from "./spi/spi.js";

/** The I2C module that a part with only four goes without. */
const OPTIONAL_I2C = 2;

/** The modules that the board's devices hang on. */
export function createBuses(chip: Chip, ports: Ports): Peripheral[] {
  const { spiCount, i2cCount, pins } = chip.part;
  const i2cs = I2C_INSTANCES.filter(({ unit }) => i2cCount === I2C_INSTANCES.length || unit !== OPTIONAL_I2C);
  const buses = [
    ...SPI_INSTANCES.slice(0, spiCount).map((instance) => new Spi(chip, ports, instance)),
    ...i2cs.map((instance) => new I2c(chip, instance)),
    new ParallelPort(chip),
    ...(pins > 64 ? [new ExternalBus(chip)] : []),
  ];
  checkBoard(chip);
  return buses;
}

function checkBoard({ board, part, registers }: Chip): void {
  const used = [
    ...Object.keys(board.spi).map((unit) => `SPI${unit}`),
    ...Object.keys(board.i2c).map((unit) => `I2C${unit}`),
    ...Object.keys(board.externalRam),
  ];
  const missing = used.find((name) => !registers.modules.has(name) && !registers.byName.has(name));
  if (missing) throw new InputError(`the board uses ${missing}, which the ${part.name} does not have`);
}
