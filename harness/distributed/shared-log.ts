// The campaign's discoveries, the corpus among them, lie in Redis as a list of parts. Each part extends a chain of
// hashes, so one hash in a job vouches for all that its batch knows.

import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { sha256Of } from "../../corpus/files.js";
import type { Discovery } from "../search/knowledge.js";
import { type Assignment, readMessage } from "./messages.js";
import { encode } from "./plain-data.js";

type LogMark = Assignment["log"];

const EMPTY: LogMark = { parts: 0, hash: "" };
const MAX_DISCOVERIES_PER_PART = 256;
const MAX_PARTS_PER_FETCH = 64;
const partSchema = z.array(z.custom<Discovery>());

function extended({ parts, hash }: LogMark, part: string): LogMark {
  return { parts: parts + 1, hash: sha256Of(hash + part) };
}

export class LogWriter {
  mark = EMPTY;
  private written = 0;

  /** The parts to append, so that the list holds at least the first `known` discoveries. */
  extend(log: readonly Discovery[], known: number): string[] {
    const parts: string[] = [];
    while (this.written < known) {
      const end = Math.min(known, this.written + MAX_DISCOVERIES_PER_PART);
      const part = encode(log.slice(this.written, end));
      parts.push(part);
      this.mark = extended(this.mark, part);
      this.written = end;
    }
    return parts;
  }
}

export class LogReader {
  private readonly log: Discovery[] = [];
  private mark = EMPTY;
  private lastRead: Promise<unknown> = Promise.resolve();

  /** `fetch` gives the parts from `first` to `last`, both included. */
  constructor(private readonly fetch: (first: number, last: number) => Promise<string[]>) {}

  /** The discoveries, at least up to the mark. Calls end in the order in which they are made. */
  async read(wanted: LogMark): Promise<readonly Discovery[]> {
    this.lastRead = this.lastRead.then(() => this.catchUp(wanted));
    await this.lastRead;
    return this.log;
  }

  private async catchUp(wanted: LogMark): Promise<void> {
    if (wanted.parts <= this.mark.parts) return;
    const parts: string[] = [];
    for (let first = this.mark.parts; first < wanted.parts; first += MAX_PARTS_PER_FETCH) {
      parts.push(...(await this.fetch(first, Math.min(wanted.parts, first + MAX_PARTS_PER_FETCH) - 1)));
    }
    if (parts.reduce(extended, this.mark).hash !== wanted.hash) {
      throw new InputError("the corpus in Redis does not match its hash");
    }
    for (const part of parts) this.log.push(...readMessage(part, partSchema));
    this.mark = wanted;
  }
}
