import { InputError } from "../input-error.js";
import type { DeviceCell, DeviceClasses, DeviceContext, DeviceMemory, I2cDevice, SpiDevice } from "./device.js";
import type { CustomSettings } from "./settings.js";

const REQUIRED_METHODS = { SPI: ["exchange"], I2C: ["start", "write", "read"] } as const;
/** Each cell is copied at every restore. */
const MAX_CELLS = 256;

type Methods = SpiDevice & I2cDevice;

/** Stands between a bus and a class of the user's, whose mistakes become input errors that name it. */
export class CustomDevice implements SpiDevice, I2cDevice {
  private readonly name: string;
  private readonly device: Methods;

  constructor(
    context: DeviceContext,
    { name, options = {} }: CustomSettings,
    classes: DeviceClasses,
    bus: keyof typeof REQUIRED_METHODS,
  ) {
    this.name = JSON.stringify(name);
    const Class = classes.get(name);
    if (!Class)
      throw new InputError(`the board has the device ${this.name}: name its file in the settings' deviceModules`);
    const guarded = guard(context, options);
    // Frozen, so that state in a field, which no snapshot would hold, fails at once rather than spoil replays.
    this.device = this.call("constructor", () => Object.freeze(new Class(guarded.context)) as Methods);
    guarded.seal();
    const missing = REQUIRED_METHODS[bus].find((method) => typeof this.device[method] !== "function");
    if (missing) throw new InputError(`the device ${this.name} is on an ${bus} bus, but has no method ${missing}()`);
  }

  powerOn(): void {
    this.call("powerOn", () => this.device.powerOn?.());
  }

  select(): void {
    this.call("select", () => this.device.select?.());
  }

  exchange(byte: number): number {
    return this.call("exchange", () => asByte(this.device.exchange(byte)));
  }

  deselect(): void {
    this.call("deselect", () => this.device.deselect?.());
  }

  start(isRead: boolean, address: number): boolean {
    return this.call("start", () => asAcknowledge(this.device.start(isRead, address)));
  }

  write(byte: number): boolean {
    return this.call("write", () => asAcknowledge(this.device.write(byte)));
  }

  read(): number {
    return this.call("read", () => asByte(this.device.read()));
  }

  stop(): void {
    this.call("stop", () => this.device.stop?.());
  }

  private call<Result>(method: string, run: () => Result): Result {
    try {
      return run();
    } catch (error) {
      const [cause] = (error instanceof Error ? error.message : String(error)).split("\n");
      const hint = /read only property|not extensible/.test(cause) ? ": keep state in cell() or memory()" : "";
      throw new InputError(`the device ${this.name} failed in ${method}(): ${cause}${hint}`);
    }
  }
}

function asByte(result: unknown): number {
  if (!Number.isInteger(result)) throw new TypeError(`it returned ${String(result)}, not a byte`);
  return Number(result) & 0xff;
}

function asAcknowledge(result: unknown): boolean {
  if (typeof result !== "boolean") throw new TypeError(`it returned ${String(result)}, not true or false`);
  return result;
}

/** A context that checks what it is asked for, and gives no more state once it is sealed. */
function guard(inner: DeviceContext, options: DeviceContext["options"]): { context: DeviceContext; seal(): void } {
  let isSealed = false;
  let cellCount = 0;
  const allow = (): void => {
    if (isSealed) throw new Error("only the constructor can ask for cells and memories");
    if (++cellCount > MAX_CELLS) throw new Error(`a device has at most ${MAX_CELLS} cells and memories`);
  };
  const context: DeviceContext = {
    options,
    get timeNs() {
      return inner.timeNs;
    },
    cell: (initial): DeviceCell => {
      allow();
      return inner.cell(initial);
    },
    memory: (size, initial): DeviceMemory => {
      allow();
      if (!Number.isInteger(size) || size < 1) throw new RangeError(`a memory cannot have ${size} bytes`);
      return inner.memory(size, initial);
    },
    nextReply: inner.nextReply,
  };
  return {
    context,
    seal: () => {
      isSealed = true;
    },
  };
}
