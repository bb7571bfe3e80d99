import { InputError } from "../../core/input-error.js";
import type { InputEvent } from "../../core/inputs/events.js";
import { type Picoseconds, SECOND } from "../../core/time.js";
import { atPlace } from "../../corpus/messages.js";
import { formatDuration } from "../../corpus/quantities/duration.js";
import { parsePin } from "../../corpus/quantities/pin.js";
import { View } from "../../harness/view/view.js";
import type { Chip, Duration, PinChange, WrittenEvent } from "../chip.js";
import { picoseconds } from "../durations.js";
import { eventFrom } from "../events.js";
import { type CallOutcome, Calls, stepAfter } from "./calls.js";
import { Functions } from "./functions.js";
import { Replacements } from "./replacements.js";
import type { RunControl } from "./run-control.js";
import { Scratch } from "./scratch.js";

const DEFAULT_TIME_LIMIT = SECOND;

export class LiveChip extends View implements Chip {
  timeLimit: Duration = DEFAULT_TIME_LIMIT;

  private readonly functions: Functions;
  private readonly scratch: Scratch;
  private readonly calls: Calls;
  private readonly replacements: Replacements;
  private readonly watchedPins: { readonly pin: string; readonly changes: PinChange[] }[] = [];
  /** Set while `runUntil` waits for a condition. */
  private stopsAtOutput = false;

  constructor(private readonly control: RunControl) {
    const { machine, executor } = control;
    const { program } = executor.target.image;
    super(machine.chip, program);
    this.functions = new Functions(program);
    this.scratch = new Scratch(executor.detectors);
    this.calls = new Calls(control, this.memory, this.scratch);
    this.replacements = new Replacements(control, this.memory);
    this.listenToOutputs();
  }

  /** Whether the firmware is left to take its input by itself. */
  get takesOwnInput(): boolean {
    return !this.calls.hasTakenInput;
  }

  /** Starts a case at the ready point. */
  begin(): void {
    this.timeLimit = DEFAULT_TIME_LIMIT;
    this.watchedPins.length = 0;
    this.replacements.clear();
    this.scratch.clear();
    this.control.begin();
    this.calls.clear();
  }

  send(events: InputEvent | WrittenEvent | readonly (InputEvent | WrittenEvent)[]): this {
    const { time } = this;
    this.control.add([events].flat().map((event) => eventFrom(event, time)));
    return this;
  }

  runFor(duration: Duration): this {
    this.control.runUntil(this.control.machine.time + picoseconds(duration));
    return this;
  }

  runUntil(goal: string | (() => unknown)): this {
    const limit = picoseconds(this.timeLimit);
    const isMet = typeof goal === "string" ? this.runToFunction(goal, limit) : this.runToCondition(goal, limit);
    if (isMet) return this;
    const failure = typeof goal === "string" ? `${goal} was not reached` : "the condition did not come true";
    throw new Error(`${failure} within ${formatDuration(limit)}`);
  }

  settle(quietTime: Duration = this.control.executor.settleTime): this {
    this.control.settle(picoseconds(quietTime));
    return this;
  }

  call<Value>(name: string, ...values: unknown[]): Value {
    const outcome = this.attempt(name, values);
    if (outcome.returned) return outcome.value as Value;
    throw new Error(`a ${outcome.reset} reset cut the call of ${name} short; use tryCall where that may happen`);
  }

  tryCall<Value>(name: string, ...values: unknown[]): { returned: true; value: Value } | { returned: false } {
    const outcome = this.attempt(name, values);
    return outcome.returned ? { returned: true, value: outcome.value as Value } : { returned: false };
  }

  replace<Values extends unknown[]>(name: string, replacement: (...values: Values) => unknown): this {
    this.replacements.add(this.functions.named(name), replacement as () => unknown);
    return this;
  }

  write(name: string, value: unknown): this {
    this.control.isOnlyInput = false;
    this.variables.write(name, value);
    return this;
  }

  writeBytes(where: string | number, bytes: Uint8Array): this {
    const { address, size = bytes.length } = this.contentOf(where);
    if (bytes.length > size) throw new InputError(`${where} has ${size} bytes, not ${bytes.length}`);
    this.control.isOnlyInput = false;
    this.memory.write(address, bytes);
    return this;
  }

  allocate(content: number | Uint8Array): number {
    const address = this.scratch.lend(typeof content === "number" ? content : content.length, "an allocated buffer");
    this.writeBytes(address, typeof content === "number" ? new Uint8Array(content) : content);
    return address;
  }

  watchPin(name: string): readonly PinChange[] {
    const changes: PinChange[] = [];
    this.watchedPins.push({ pin: parsePin(name), changes });
    return changes;
  }

  private attempt(name: string, values: readonly unknown[]): CallOutcome {
    const callee = this.functions.named(name);
    const signature = atPlace(name, () => this.functions.signatureFor(callee, values));
    return this.calls.call(callee, signature, values, picoseconds(this.timeLimit));
  }

  private runToFunction(name: string, limit: Picoseconds): boolean {
    const { machine } = this.control;
    const removeHook = machine.hook(this.functions.named(name).entry, () => machine.stop());
    try {
      return !this.control.runUntil(machine.time + limit);
    } finally {
      removeHook();
    }
  }

  private runToCondition(holds: () => unknown, limit: Picoseconds): boolean {
    const { machine } = this.control;
    const start = machine.time;
    while (!holds()) {
      if (machine.time >= start + limit) return false;
      this.stopsAtOutput = true;
      try {
        this.control.runUntil(Math.min(machine.time + stepAfter(machine.time - start), start + limit));
      } finally {
        this.stopsAtOutput = false;
      }
    }
    return true;
  }

  private listenToOutputs(): void {
    const { signals, state } = this.chip;
    // A change in the chip's own state keeps a loop that toggles a watched pin from being skipped as idle.
    const watchedChanges = state.word(0, "board");
    const noteOutput = (): unknown => this.stopsAtOutput && this.control.machine.stop();
    signals.uartSent.listen(noteOutput);
    signals.canSent.listen(noteOutput);
    signals.pinChanged.listen((changed, level) => {
      for (const { pin, changes } of this.watchedPins) {
        if (pin !== changed) continue;
        changes.push({ at: this.time, level });
        watchedChanges.value++;
        noteOutput();
      }
    });
  }
}
