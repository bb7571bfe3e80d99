import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { expect, onTestFinished, vi } from "vitest";
import { MAIN, type Outcome } from "./command-line.js";

const PATIENCE = { timeout: 200_000, interval: 20 };

/** Tries the assertions again until they hold. */
export function eventually<Result>(assertions: () => Result | Promise<Result>): Promise<Result> {
  return vi.waitFor(assertions, PATIENCE);
}

export interface StartOptions {
  readonly cwd?: string;
  readonly env?: Readonly<Record<string, string>>;
  /** Another build to start. */
  readonly main?: string;
}

/** The built command line, running beside the test and no longer than it. */
export class Background {
  readonly ended: Promise<Outcome>;
  stderr = "";

  private readonly child: ChildProcess;
  private stdout = "";

  constructor(words: readonly string[], options: StartOptions = {}) {
    const { cwd, env, main = MAIN } = options;
    this.child = spawn(process.execPath, [main, ...words], { cwd, env: { ...process.env, ...env } });
    for (const stream of ["stdout", "stderr"] as const) {
      this.child[stream]?.on("data", (text) => {
        this[stream] += text;
      });
    }
    this.ended = once(this.child, "close").then(([status]) => ({ status, stdout: this.stdout, stderr: this.stderr }));
    onTestFinished(async () => void (await this.stop("SIGKILL")));
  }

  says(text: string | RegExp): Promise<void> {
    return eventually(() => expect(this.stderr).toMatch(text));
  }

  stop(signal: NodeJS.Signals = "SIGINT"): Promise<Outcome> {
    this.child.kill(signal);
    return this.ended;
  }
}
