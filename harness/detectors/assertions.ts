import { ExceptionCode } from "../../core/cpu/exception.js";
import { Gpr } from "../../core/cpu/instruction.js";
import { hex } from "../../core/hex.js";
import { addressOf } from "../target.js";
import type { Watch } from "./detector.js";
import { isArithmeticTrap } from "./exception-messages.js";
import { programsOf, routinesNamed, watchRoutine } from "./routines.js";

/** Their arguments differ from one library to the next, so the text and the file are told apart by their looks. */
const ASSERTION_ROUTINES = [
  "__assert",
  "__assert_fail",
  "__assert_func",
  "_assert",
  "_Assert",
  "_fassert",
  "__fassert",
  "assert_failed",
  "vAssertCalled",
];

const FAILURE_ROUTINES: Readonly<Record<string, string>> = {
  abort: "abort() was called",
  __stack_chk_fail: "the stack protector found its canary overwritten",
  __chk_fail: "a fortified library call found a buffer overflow",
  __cxa_pure_virtual: "a pure virtual function was called",
  vApplicationMallocFailedHook: "the FreeRTOS heap is exhausted",
  prvTaskExitError: "a FreeRTOS task returned from its function",
};

/** A small library may make a failure routine an alias of one of these, which sound firmware reaches. */
const ORDINARY_ENDS = ["exit", "_exit", "_Exit", "__crt0_exit"];
const SOURCE_FILE = /\.(c|h|cc|cpp|cxx|hpp|s)$/i;
const MAX_TEXT_LENGTH = 240;
const MAX_LINE = 100_000;

/** Finds calls to the routines by which firmware gives up, its breakpoints, and the places that the user names. */
export class AssertionDetector {
  constructor(private readonly watch: Watch) {
    const { machine, target } = watch;
    const programs = programsOf(target.image.program);
    const ends = ORDINARY_ENDS.flatMap((name) => routinesNamed(programs, name));
    const onCall = (name: string, run: () => void): void => {
      for (const address of routinesNamed(programs, name))
        if (!ends.includes(address)) watchRoutine(watch, address, run);
    };
    for (const name of ASSERTION_ROUTINES) onCall(name, () => this.failAssertion());
    for (const [name, message] of Object.entries(FAILURE_ROUTINES)) onCall(name, () => this.blameCaller(message, name));
    onCall("vApplicationStackOverflowHook", () => this.overflowTaskStack());

    for (const location of target.settings.failAt) {
      const address = addressOf(target, location, "--fail-at");
      const name = typeof location === "number" ? hex(location) : location;
      machine.hook(address, () => this.reach(name), { isPassive: true });
    }
    machine.chip.signals.exception.listen((code) => code === ExceptionCode.breakpoint && this.hitBreakpoint());
  }

  private failAssertion(): void {
    const { text, file, line } = this.readArguments();
    const place = file && line ? `${file.replace(/.*[\\/]/, "")}:${line}` : undefined;
    if (text) this.blameCaller(`assertion failed: ${text}`, text.replace(/^\S+:\d+:? */, ""));
    else
      this.blameCaller(place ? `assertion failed at ${place}` : "assertion failed", `failed${this.mergedCall(line)}`);
  }

  /** Compilers merge the calls of several assertions into one, and then only the line in the arguments differs. */
  private mergedCall(line: number | undefined): string {
    const { stacks, places, machine } = this.watch;
    const call = stacks.memory.callBefore(machine.chip.cpu.registers[Gpr.ra]);
    const callLine = call === undefined ? null : places.ownFrameAt(call).line;
    return line === undefined || line === callLine ? "" : ` at line ${line - (callLine ?? 0)}`;
  }

  /** All of them take a file and a line; the text comes first, or else last. Other registers hold leftovers. */
  private readArguments(): { text?: string | undefined; file?: string | undefined; line?: number | undefined } {
    const values = [...this.watch.machine.chip.cpu.registers.subarray(Gpr.a0, Gpr.a3 + 1)];
    const texts = values.map((value) => this.watch.stacks.memory.text(value, MAX_TEXT_LENGTH));
    const file = texts.find((text) => SOURCE_FILE.test(text ?? ""));
    const line = values.slice(0, 3).find((value) => value > 0 && value < MAX_LINE);
    const name = this.watch.target.image.program.functionAt(this.watch.machine.chip.cpu.pc)?.name;
    if (name === "vAssertCalled" || name === "assert_failed") return { file, line };
    if (name === "__assert_func") return { text: texts[3], file, line };
    return { text: texts.slice(0, 3).find((text) => text !== undefined && text !== file), file, line };
  }

  private overflowTaskStack(): void {
    const { stacks, machine } = this.watch;
    const task = stacks.memory.text(machine.chip.cpu.registers[Gpr.a1], MAX_TEXT_LENGTH);
    const whose = task ? `task "${task}"` : "a task";
    const message = `FreeRTOS found that the stack of ${whose} has overflowed`;
    this.watch.raise({
      kind: "assertion",
      message,
      cause: `stack overflow of ${whose}`,
      innocentFrames: 1,
      signedBy: "cause",
    });
  }

  /** The start of a function is reached by a call, which is then to blame. */
  private reach(name: string): void {
    const { machine, target, stacks } = this.watch;
    const { pc, registers } = machine.chip.cpu;
    const call = stacks.memory.callBefore(registers[Gpr.ra]);
    const isEntry = target.image.program.functionAt(pc)?.address === (pc & ~1) >>> 0;
    const isCalled = call !== undefined && (isEntry || stacks.memory.instructionAt(call)?.target === pc);
    this.watch.raise({ kind: "assertion", message: `reached ${name}`, cause: name, innocentFrames: isCalled ? 1 : 0 });
  }

  private hitBreakpoint(): void {
    const instruction = this.watch.stacks.memory.instructionAt(this.watch.machine.chip.cpu.pc);
    if (!instruction || isArithmeticTrap(instruction)) return;
    const { stacks, target } = this.watch;
    const callers = stacks.activations().map(({ pc }) => target.image.program.functionAt(pc)?.name ?? "");
    if (callers.some((name) => ORDINARY_ENDS.includes(name))) return;
    this.watch.raise({ kind: "assertion", message: `software breakpoint (${instruction.name})`, cause: "breakpoint" });
  }

  private blameCaller(message: string, cause: string): void {
    this.watch.raise({ kind: "assertion", message, cause, innocentFrames: 1 });
  }
}
