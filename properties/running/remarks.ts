import { type FaultName, isFault } from "../../core/inputs/events.js";
import type { Executor } from "../../harness/executor.js";
import { formatNotice } from "../../reports/terminal/remarks.js";
import { PLAIN } from "../../reports/terminal/style.js";
import { harmless } from "../../reports/terminal/text.js";

/** Warns, once each, of what may make a property pass for the wrong reason. */
export class Remarks {
  private readonly pending = new Set<string>();
  private readonly told = new Set<string>();
  private readonly noticed = new Set<string>();
  /** The faults of the present property, each with why it has not fired, or null once it has. */
  private readonly faults = new Map<FaultName, string | null>();
  /** The detectors' own experiments are nothing to warn of. */
  private isNoting = false;

  constructor(private readonly executor: Executor) {
    const { notices, signals } = executor.machine.chip;
    for (const warning of executor.target.image.program.warnings()) this.pending.add(harmless(warning));
    for (const notice of notices.list()) this.pending.add(formatNotice(notice, PLAIN));
    notices.raised.listen((kind, text) => {
      if (!this.isNoting || this.noticed.has(text)) return;
      this.noticed.add(text);
      this.pending.add(formatNotice({ kind, text, count: 1 }, PLAIN));
    });
    signals.faultOutcome.listen(({ kind }, whyNotFired) => {
      if (this.isNoting && this.faults.get(kind) !== null) this.faults.set(kind, whyNotFired ?? null);
    });
  }

  noting<Result>(runCase: () => Result): Result {
    this.isNoting = true;
    const result = runCase();
    this.isNoting = false;
    for (const event of this.executor.machine.chip.inputs.events) {
      if (isFault(event) && !this.faults.has(event.kind)) this.faults.set(event.kind, "the firmware never met it");
    }
    return result;
  }

  /** At the end of a property. */
  tell(): void {
    for (const [fault, why] of this.faults) if (why !== null) this.pending.add(`${fault} fired in no case: ${why}`);
    for (const remark of this.pending) {
      if (!this.told.has(remark)) process.emitWarning(remark, "mzfuzz");
      this.told.add(remark);
    }
    this.faults.clear();
    this.pending.clear();
  }
}
