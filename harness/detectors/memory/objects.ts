import { lazy } from "../../../core/image/lazy.js";
import type { Word } from "../../../core/memory/cells.js";
import { Signal } from "../../../core/signal.js";
import { Handler } from "../../stack/handlers.js";
import type { Watch } from "../detector.js";
import { programsOf, routinesNamed, watchRoutine } from "../routines.js";
import { Globals, type MemoryObject } from "./globals.js";
import { Heap } from "./heap.js";

const START_UP_ROUTINES = ["_reset", "_startup", "_start"];
const NONE = -1;

/**
 * The globals and heap blocks of the program that is running. They exist from its `main` on: start-up code clears and
 * copies many at once, and a bootloader's lie where its application has others.
 */
export class Objects {
  readonly heap: Heap;
  /** An object's life has begun. */
  readonly created = new Signal<[object: MemoryObject]>();

  private readonly globalsOf: readonly (() => Globals)[];
  private readonly running: Word;

  constructor(private readonly watch: Watch) {
    const { state, signals, part } = watch.machine.chip;
    const programs = programsOf(watch.target.image.program);
    this.globalsOf = programs.map((program) => lazy(() => new Globals(program, part.ramSize)));
    this.running = state.word(NONE, "observer");
    this.heap = new Heap(watch, programs);
    this.heap.allocated.listen((block) => this.created.emit(block));
    const stop = (): void => {
      this.running.value = NONE;
    };
    signals.reset.listen(stop);
    programs.forEach((program, index) => {
      for (const address of routinesNamed([program], "main")) watchRoutine(watch, address, () => this.start(index));
      // An NMI comes through the reset vector too, but `main` goes on after it.
      const startUps = START_UP_ROUTINES.flatMap((name) => routinesNamed([program], name));
      for (const address of startUps) watchRoutine(watch, address, () => this.isInNmi || stop());
    });
  }

  get globals(): Globals | undefined {
    return this.running.value === NONE ? undefined : this.globalsOf[this.running.value]();
  }

  /** Code from another file, such as an application in a HEX file, has its own idea of RAM. */
  get applyToRunningCode(): boolean {
    return this.globals?.program.owning(this.watch.machine.chip.cpu.pc) !== undefined;
  }

  /** A block comes before the global that its heap lies in. */
  at(address: number): MemoryObject | undefined {
    const { globals } = this;
    return globals && (this.heap.blockAt(address) ?? globals.at(address));
  }

  endingIn(word: number): MemoryObject | undefined {
    const { globals } = this;
    return globals && (this.heap.blockEndingIn(word) ?? globals.arrayEndingIn(word));
  }

  private get isInNmi(): boolean {
    return this.watch.stacks.handlers.innermost === Handler.nmi;
  }

  private start(index: number): void {
    this.running.value = index;
    this.heap.clear();
    for (const array of this.globalsOf[index]().arrays) this.created.emit(array);
  }
}
