import { wireOf } from "../../core/inputs/events.js";
import type { Case } from "../../corpus/case.js";
import type { Executor } from "../executor.js";
import { type Checksum, mendChecksum } from "./checksums.js";
import { operandsOf } from "./comparison.js";
import { bytesOf } from "./fields.js";
import type { Place } from "./labels.js";

interface Failure {
  readonly checksum: Checksum;
  readonly values: readonly number[];
  /** How many bytes or frames the firmware had taken from the checksum's wire. */
  readonly taken: number;
}

const MAX_FAILURES = 8;

/** Notes, at full speed, which known checksums a run has failed, and mends them. */
export class Mender {
  private readonly hooks = new Map<Checksum, () => void>();
  private failures: Failure[] = [];

  constructor(private readonly executor: Executor) {}

  /** Watches these checksums and no others. */
  watch(checksums: readonly Checksum[]): void {
    for (const [checksum, remove] of this.hooks) {
      if (checksums.includes(checksum)) continue;
      remove();
      this.hooks.delete(checksum);
    }
    for (const checksum of checksums) {
      if (!this.hooks.has(checksum))
        this.hooks.set(
          checksum,
          this.executor.machine.hook(checksum.pc, () => this.check(checksum)),
        );
    }
  }

  /** Must come before each run. */
  clear(): void {
    if (this.failures.length > 0) this.failures = [];
  }

  /** The case that has just run, with the checksums that it failed put right. Undefined if there were none. */
  mended(testCase: Case): Case | undefined {
    let result: Case | undefined;
    for (const { checksum, values, taken } of this.failures) {
      const place = placeOfTaken(testCase, checksum.wire, taken);
      result = (place && mendChecksum(result ?? testCase, checksum, values, place)) ?? result;
    }
    return result;
  }

  private check(checksum: Checksum): void {
    const { machine } = this.executor;
    const instruction = machine.engine.code.peek(machine.chip.cpu.pc)?.instruction;
    const values = instruction && operandsOf(instruction, machine.chip.cpu.registers);
    if (!values || values[0] === values[1] || this.failures.length === MAX_FAILURES) return;
    const source = machine.sources().find((each) => "unit" in each && `${each.kind}${each.unit}` === checksum.wire);
    if (source && "taken" in source) this.failures.push({ checksum, values, taken: source.taken });
  }
}

/** Where the last of so many bytes, or frames, of a wire lies. */
function placeOfTaken(testCase: Case, wire: string, taken: number): Place | undefined {
  let place: Place | undefined;
  let left = taken;
  for (const [event, each] of testCase.events.entries()) {
    const { length } = bytesOf(testCase, event);
    if (left <= 0 || wireOf(each) !== wire) continue;
    place = { event, offset: (each.kind === "can" ? length : Math.min(left, length)) - 1 };
    left -= each.kind === "can" ? 1 : length;
  }
  return place;
}
