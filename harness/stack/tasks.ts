import { lazy } from "../../core/image/lazy.js";
import type { Program } from "../../core/image/program.js";
import type { MemoryReader } from "./memory-reader.js";

/** Where the name lies in a task control block of the PIC32MZ port, unless the debug information knows better. */
const USUAL_NAME_OFFSET = 52;
const MAX_NAME_LENGTH = 32;

/** The tasks of FreeRTOS, each known by the address of its control block. */
export class Tasks {
  private readonly currentAddress: number | undefined;
  private readonly runningAddress: number | undefined;

  constructor(
    private readonly memory: MemoryReader,
    private readonly program: Program,
  ) {
    this.currentAddress = program.addressOfSymbol("pxCurrentTCB");
    this.runningAddress = program.addressOfSymbol("xSchedulerRunning");
  }

  /** Zero without FreeRTOS, and until its scheduler runs. */
  get current(): number {
    const { memory, currentAddress, runningAddress } = this;
    if (currentAddress === undefined || (runningAddress !== undefined && memory.read(runningAddress) !== 1)) return 0;
    return memory.read(currentAddress) ?? 0;
  }

  nameOf(task: number): string | undefined {
    return task === 0 ? undefined : this.memory.text(task + this.nameOffset(), MAX_NAME_LENGTH);
  }

  private readonly nameOffset = lazy(() => {
    const block = this.program.typeNamed("tskTaskControlBlock");
    const name = block?.kind === "struct" ? block.members.find((member) => member.name === "pcTaskName") : undefined;
    return name?.offset ?? USUAL_NAME_OFFSET;
  });
}
