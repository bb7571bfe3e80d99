import { type Board, DEFAULT_BOARD } from "../board.js";
import type { DeviceClasses } from "../board-devices/device.js";
import { DEFAULT_PART_NAME, PARTS } from "../devices/parts.js";
import type { FlashSegment } from "../image/segment.js";
import type { InputEvent } from "../inputs/events.js";
import { Machine } from "../machine.js";
import type { Picoseconds } from "../time.js";

/** 200 MHz from a 24 MHz crystal, clock monitor on, watchdog and deadman timer off, ECC off, MIPS32 boot. */
const CONFIG_WORDS = { DEVCFG3: 0xc7ffffff, DEVCFG2: 0xfff9b11a, DEVCFG1: 0x5f6afc39, DEVCFG0: 0x7fffffff };
const ALIAS_OFFSETS: Record<string, number> = { CLR: 4, SET: 8, INV: 12 };

export interface BenchOptions {
  readonly part?: string;
  readonly board?: Partial<Board>;
  readonly deviceClasses?: DeviceClasses;
  readonly config?: Partial<typeof CONFIG_WORDS>;
  /** MIPS32 code for the reset vector. Without it the CPU is held, and the test plays the firmware. */
  readonly code?: readonly number[];
  readonly segments?: readonly FlashSegment[];
}

export function segmentOf(address: number, words: readonly number[]): FlashSegment {
  return { address, bytes: new Uint8Array(Uint32Array.from(words).buffer) };
}

/** A machine whose registers a test reads and writes by name, as firmware would. */
export class Bench extends Machine {
  private readonly events: InputEvent[] = [];

  constructor({ part = DEFAULT_PART_NAME, board, deviceClasses, config, code, segments = [] }: BenchOptions = {}) {
    const configWords = segmentOf(0x1fc0ffc0, Object.values({ ...CONFIG_WORDS, ...config }));
    super(
      { part: PARTS.get(part)!, segments: [configWords, segmentOf(0x1fc00000, code ?? []), ...segments] },
      { ...DEFAULT_BOARD, ...board },
      deviceClasses,
    );
    this.holdsCpu = code === undefined;
  }

  private readonly holdsCpu: boolean;

  override get isHalted(): boolean {
    return this.holdsCpu || super.isHalted;
  }

  read(name: string): number {
    return this.chip.bus.read(this.addressOf(name), 4)! >>> 0;
  }

  /** Also `U1STACLR` and the like. */
  write(name: string, value: number): void {
    this.chip.bus.write(this.addressOf(name), 4, value | 0);
    this.runFor(0);
  }

  runFor(duration: Picoseconds): void {
    this.runUntil(this.time + duration);
  }

  /** Adds events whose times count from now. */
  send(...events: InputEvent[]): void {
    this.events.push(...events.map((event) => ({ ...event, at: event.at + this.time })));
    this.chip.inputs.connect(this.events);
    this.runFor(0);
  }

  addressOf(name: string): number {
    const { byName } = this.chip.registers;
    const offset = byName.has(name) ? 0 : ALIAS_OFFSETS[name.slice(-3)];
    const register = byName.get(offset === 0 ? name : name.slice(0, -3));
    if (!register || offset === undefined) throw new Error(`no register ${name}`);
    return (register.address & 0x1fffffff) + offset;
  }
}
