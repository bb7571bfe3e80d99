import type { Program } from "../../core/image/program.js";
import type { MemoryReader } from "./memory-reader.js";

/** Offsets in a task control block of the PIC32MZ port. Its two list items point back at it, which proves the layout. */
const Block = { stateItemOwner: 16, eventItemOwner: 36, stackLimit: 48, name: 52 } as const;
const MAX_NAME_LENGTH = 32;

/** The tasks of FreeRTOS, each known by the address of its control block. */
export class Tasks {
  private readonly currentAddress: number | undefined;
  private readonly runningAddress: number | undefined;

  constructor(
    private readonly memory: MemoryReader,
    program: Program,
  ) {
    this.currentAddress = program.addressOfSymbol("pxCurrentTCB");
    this.runningAddress = program.addressOfSymbol("xSchedulerRunning");
  }

  get exist(): boolean {
    return this.currentAddress !== undefined;
  }

  /** Zero without FreeRTOS, until its scheduler runs, and where the control block is not as expected. */
  get current(): number {
    const { memory, currentAddress, runningAddress } = this;
    if (currentAddress === undefined || (runningAddress !== undefined && memory.read(runningAddress) !== 1)) return 0;
    const task = memory.read(currentAddress) ?? 0;
    return memory.read(task + Block.stateItemOwner) === task && memory.read(task + Block.eventItemOwner) === task
      ? task
      : 0;
  }

  nameOf(task: number): string | undefined {
    return task === 0 ? undefined : this.memory.text(task + Block.name, MAX_NAME_LENGTH);
  }

  /** The lowest address of its stack. */
  stackLimitOf(task: number): number | undefined {
    return task === 0 ? undefined : this.memory.read(task + Block.stackLimit);
  }
}
