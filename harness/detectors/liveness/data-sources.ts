import type { Program } from "../../../core/image/program.js";
import type { Machine } from "../../../core/machine.js";
import { toPhysical } from "../../../core/memory/address-map.js";
import { isLocal } from "../../stuck.js";

/**
 * Who can change what a loop reads:
 * - `own`: only the loop itself: flash, locals and arrays;
 * - `chip`: a module that needs nothing from outside to finish its work;
 * - `shared`: a variable, which a handler may set;
 * - `event`: a register that input may change;
 * - `level`: a pin or an analog input, which may have any level next;
 * - `unknown`: a module without a model.
 */
export type DataSource = "own" | "chip" | "shared" | "event" | "level" | "unknown";

const CHIP_REGISTER = /^(OSCCON|CLKSTAT|SPLLCON|PB\dDIV|REFO\dCON|NVMCON|TMR\d|(LAT|TRIS)[A-K]|WDTCON|DMT\w+)$/;
const I2C_REGISTER = /^I2C(\d)(CON|STAT)$/;
const LEVEL_REGISTER = /^((PORT|CNSTAT|CNF)[A-K]$|AD[1C](DATA|FLTR|CMPCON)|CM(STAT|\dCON)|IC\d|PMR?DIN)/;
const UNMODELLED_REGISTER = /^(USB|ETH|EMAC|SQI|CE|SB)/;

/** For a load that the CPU is making just now. */
export function sourceOfLoad(machine: Machine, program: Program, address: number): DataSource {
  const isOwn = isLocal(machine, address) || machine.chip.flash.indexOf(toPhysical(address)) >= 0;
  return isOwn ? "own" : sourceOf(machine, program, address);
}

/** For a register or a variable. */
export function sourceOf({ chip }: Machine, program: Program, address: number): DataSource {
  if (!chip.bus.isRegister(toPhysical(address))) return isInByteArray(program, address) ? "own" : "shared";
  const name = chip.registers.at(address)?.name;
  if (name === undefined || UNMODELLED_REGISTER.test(name)) return "unknown";
  if (LEVEL_REGISTER.test(name)) return "level";
  const i2c = I2C_REGISTER.exec(name);
  const isMaster = i2c !== null && chip.registers.named(`I2C${i2c[1]}ADD`).value === 0;
  return isMaster || CHIP_REGISTER.test(name) ? "chip" : "event";
}

/** Whether no input can change it. */
export function isClosed(source: DataSource): boolean {
  return source === "own" || source === "chip";
}

/** A buffer that a loop works through, as against the flags and indices that it would wait on. */
function isInByteArray(program: Program, address: number): boolean {
  const object = program.objectAt(address);
  const type = object && program.variable(object.name)?.type;
  return type?.kind === "array" && type.element.size === 1;
}
