import { writeSync } from "node:fs";
import path from "node:path";
import { isatty } from "node:tty";
import { InputError } from "../core/input-error.js";
import { COLOURED, PLAIN, type Style } from "../reports/terminal/style.js";

export const ExitStatus = { nothingFound: 0, finding: 1, badInput: 2, ownFailure: 3 } as const;

const FULL_PIPE_PAUSE_MILLISECONDS = 2;
const READER_IS_GONE = ["EPIPE", "EOF", "ECONNRESET"];

/** Writes at once and in full: a run never returns to the event loop, where a stream would pile its text up. */
export class Channel {
  readonly isTerminal: boolean;
  readonly style: Style;
  /** Its reader has left, as `head` does. Further text is dropped. */
  isClosed = false;
  isUnused = true;

  constructor(
    private readonly descriptor: 1 | 2,
    private readonly name: string,
  ) {
    this.isTerminal = isatty(descriptor);
    this.style = this.isTerminal && !process.env.NO_COLOR && process.env.TERM !== "dumb" ? COLOURED : PLAIN;
  }

  /** Writes each text as a line. Whatever comes from firmware or files must have been made `harmless`. */
  print(...lines: readonly string[]): void {
    if (lines.length > 0) this.write(`${lines.join("\n")}\n`);
  }

  write(content: string | Uint8Array): void {
    this.isUnused = false;
    // Only Node's own stream speaks the Windows console's encoding.
    if (this.isTerminal) (this.descriptor === 1 ? process.stdout : process.stderr).write(content);
    else
      for (let rest = Buffer.from(content); rest.length > 0 && !this.isClosed; )
        rest = rest.subarray(this.writeSome(rest));
  }

  private writeSome(bytes: Uint8Array): number {
    try {
      return writeSync(this.descriptor, bytes);
    } catch (error) {
      const { code = "" } = error as NodeJS.ErrnoException;
      if (code === "EAGAIN") Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, FULL_PIPE_PAUSE_MILLISECONDS);
      else this.isClosed = true;
      if (this.isClosed && !READER_IS_GONE.includes(code))
        throw new InputError(`${this.name} cannot be written (${code})`);
      return 0;
    }
  }
}

/** Results go here: with `--json`, nothing but one `printJson`. */
export const stdout = new Channel(1, "standard output");
/** Progress, remarks and errors go here. */
export const stderr = new Channel(2, "standard error");

export function printJson(result: object): void {
  // JSON leaves some characters bare that a terminal acts on.
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  stdout.print(JSON.stringify(result, undefined, 2).replace(/[\x7f-\x9f\u2028-\u202e\u2066-\u2069]/g, escaped));
}

export function setExitStatus(hasFinding: boolean): void {
  process.exitCode = hasFinding ? ExitStatus.finding : ExitStatus.nothingFound;
}

/** Relative to the working folder, if it lies inside. */
export function shortPath(file: string): string {
  if (!path.isAbsolute(file)) return file;
  const relative = path.relative("", file);
  return relative.startsWith("..") ? file : relative || ".";
}
