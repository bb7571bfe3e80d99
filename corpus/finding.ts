export const FINDING_KINDS = [
  "exception",
  "assertion",
  "memory",
  "hang",
  "watchdog",
  "cache",
  "unhandled-fault",
  "property",
] as const;

export type FindingKind = (typeof FINDING_KINDS)[number];

/** A place in the firmware. Without symbols, only `pc` is known. */
export interface StackFrame {
  readonly pc: number;
  readonly function: string | null;
  readonly file: string | null;
  readonly line: number | null;
}

/** A failure, as plain data. Its own place is the firmware's code that is to blame, not a library routine. */
export interface Finding extends StackFrame {
  readonly kind: FindingKind;
  readonly message: string;
  /** Innermost first. */
  readonly stack: readonly StackFrame[];
  /** The task or interrupt that was running. */
  readonly context: string | null;
  /** The same for the same bug, also after a rebuild. */
  readonly signature: string;
}
