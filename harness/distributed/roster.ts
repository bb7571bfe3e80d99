import { InputError } from "../../core/input-error.js";
import { type Notify, type Presence, presenceSchema, readMessage } from "./messages.js";
import { Timing } from "./timing.js";

/** Follows which workers serve a campaign, to tell its user. The work itself does not depend on it. */
export class Roster {
  private readonly workers = new Map<string, { readonly threads: number; readonly seenAt: number }>();
  private readonly refusals = new Map<string, string>();
  /** When there last was a worker, unless the user has been told since that there is none. */
  private servedAt: number | undefined;

  constructor(
    private readonly notify: Notify,
    now: number,
  ) {
    this.servedAt = now;
  }

  get threads(): number {
    return [...this.workers.values()].reduce((sum, { threads }) => sum + threads, 0);
  }

  /** `signs` holds what each worker has said since the last call, by its name. */
  update(signs: Readonly<Record<string, string>>, now: number): void {
    for (const [name, text] of Object.entries(signs)) this.hear(name, presenceOf(text), now);
    for (const [name, { seenAt }] of this.workers) {
      if (now - seenAt > Timing.workerLifetime) this.remove(name, "has stopped answering");
    }
    if (this.workers.size > 0) this.servedAt = now;
    else if (this.servedAt !== undefined && now - this.servedAt > Timing.workerLifetime) {
      this.servedAt = undefined;
      this.notify("no worker serves this campaign; waiting for one (mzfuzz worker --redis URL)");
    }
  }

  private hear(name: string, { threads, refusal }: Presence, now: number): void {
    if (refusal !== undefined) {
      if (this.refusals.get(name) !== refusal) this.notify(`worker ${name} refuses this campaign: ${refusal}`);
      this.refusals.set(name, refusal);
      this.workers.delete(name);
    } else if (threads === 0) this.remove(name, "has left");
    else {
      if (!this.workers.has(name)) this.notify(`worker ${name} has joined with --jobs ${threads}`);
      this.workers.set(name, { threads, seenAt: now });
    }
  }

  private remove(name: string, why: string): void {
    if (this.workers.delete(name)) this.notify(`worker ${name} ${why}`);
  }
}

function presenceOf(text: string): Presence {
  try {
    return readMessage(text, presenceSchema);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { threads: 0, refusal: "its message cannot be read" };
  }
}
