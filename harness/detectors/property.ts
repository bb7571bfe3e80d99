import path from "node:path";
import { stripVTControlCharacters } from "node:util";
import { InputError } from "../../core/input-error.js";
import { readText } from "../../corpus/files.js";
import { MAX_SETTINGS_FILE_SIZE } from "../../corpus/limits.js";
import { loadModule } from "../load-module.js";
import { addressOf } from "../target.js";
import type { Check } from "../view/chip-view.js";
import { View } from "../view/view.js";
import type { Detector, Watch } from "./detector.js";

const MAX_MESSAGE_LENGTH = 300;

/** Runs the user's check: on entry to each function that its file lists in `at`, or else at the end of a run. */
export class PropertyDetector implements Detector {
  private readonly checkAtEnd: (() => void) | undefined;

  constructor(private readonly watch: Watch) {
    const { machine, target } = watch;
    if (target.property === undefined) return;
    const file = new PropertyFile(target.property);
    const view = new View(machine.chip, target.image.program);
    const check = (blamesCode: boolean): void => {
      const failure = file.judge(view);
      if (failure)
        watch.raise({ kind: "property", ...failure, signedBy: "cause", ...(!blamesCode && { stack: null }) });
    };
    // A run from a snapshot cannot see start-up, so no run judges it.
    const checkHere = (): unknown => this.isInCase && check(true);
    for (const name of file.at)
      machine.hook(addressOf(target, name, `${file.name}: at`), checkHere, { isPassive: true });
    this.checkAtEnd = file.at.length === 0 ? () => check(false) : undefined;
  }

  /** In the middle of a handler, what the check reads may be half updated. */
  review(): void {
    if (this.watch.stacks.handlers.depth === 0) this.checkAtEnd?.();
  }

  private get isInCase(): boolean {
    const { machine } = this.watch;
    return machine.time >= machine.chip.inputs.origin;
  }
}

class PropertyFile {
  readonly at: readonly string[];
  private readonly check: Check;
  private readonly lines: readonly string[];

  constructor(readonly name: string) {
    this.lines = readText(name, MAX_SETTINGS_FILE_SIZE).split("\n");
    const { default: check, at = [] } = loadModule(name);
    if (typeof check !== "function") throw new InputError(`${name}: its default export must be the check, a function`);
    const names = [at].flat();
    if (!names.every((each) => typeof each === "string")) throw new InputError(`${name}: "at" must name functions`);
    this.check = check as Check;
    this.at = names;
  }

  judge(view: View): { message: string; cause: string } | undefined {
    let verdict: unknown;
    try {
      verdict = this.check(view);
    } catch (error) {
      const isMistake = error instanceof InputError || error instanceof ReferenceError;
      if (isMistake) throw new InputError(`${this.name}: ${error.message}`);
      const message = messageOf(error);
      return { message, cause: this.statementThatThrew(error) ?? message.replace(/[\s:]*[\d"'[{].*/, "") };
    }
    if (verdict instanceof Promise) {
      verdict.catch(() => {});
      throw new InputError(`${this.name}: the check must not be async`);
    }
    return verdict === false ? { message: "the check returned false", cause: "false" } : undefined;
  }

  /** Unlike the message, it is the same for every input; unlike its line number, it outlasts edits. */
  private statementThatThrew(error: unknown): string | undefined {
    const marker = `${path.basename(this.name)}:`;
    const frames = error instanceof Error ? (error.stack?.split(/\n\s+at /).slice(1) ?? []) : [];
    const frame = frames.find((each) => each.includes(`/${marker}`) || each.includes(`\\${marker}`));
    const line = Number.parseInt(frame?.slice(frame.lastIndexOf(marker) + marker.length) ?? "", 10);
    return this.lines[line - 1]?.trim() || undefined;
  }
}

function messageOf(error: unknown): string {
  const text = stripVTControlCharacters(error instanceof Error ? error.message : String(error));
  return text.replace(/\s+/g, " ").trim().slice(0, MAX_MESSAGE_LENGTH) || "the check threw an error";
}
