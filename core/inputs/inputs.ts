import type { Clocks } from "../clock/clocks.js";
import type { Scheduler } from "../clock/scheduler.js";
import type { Timer } from "../clock/timer.js";
import type { Word } from "../memory/cells.js";
import type { State } from "../memory/state.js";
import type { Notices } from "../notices.js";
import { Signal } from "../signal.js";
import type { Picoseconds } from "../time.js";
import { type InputEvent, isReply, wireOf } from "./events.js";
import { Intake } from "./intake.js";

/** The events of one wire, in order. Only the position among them is machine state. */
export class Wire<Event extends InputEvent> {
  events: Event[] = [];
  origin: Picoseconds = 0;

  constructor(
    private readonly position: Word,
    private readonly timer: Timer,
    private readonly scheduler: Scheduler,
    private readonly drained: Signal,
  ) {}

  /** The first event that is not over, if its time has come. */
  get current(): Event | undefined {
    return this.timer.isPending ? undefined : this.next;
  }

  get isDrained(): boolean {
    return this.position.value >= this.events.length;
  }

  /** The events that are not over. */
  get remaining(): readonly Event[] {
    return this.events.slice(this.position.value);
  }

  /** The events that are over. */
  get past(): readonly Event[] {
    return this.events.slice(0, this.position.value);
  }

  /** Ends the current event. If the next one is due, it is `current` at once. */
  advance(): void {
    this.position.value++;
    const { next } = this;
    if (!next) this.drained.emit();
    else if (this.origin + next.at > this.scheduler.now) this.timer.at(this.origin + next.at);
  }

  /** Follows a change of `events`. */
  rearm(): void {
    const { next } = this;
    if (next) this.timer.at(this.origin + next.at);
    else if (this.timer.isPending) this.timer.cancel();
  }

  private get next(): Event | undefined {
    const position = this.position.value;
    return position < this.events.length ? this.events[position] : undefined;
  }
}

/** Carries the events of a case to the peripherals. */
export class Inputs {
  /** The last event of some wire is over. */
  readonly wireDrained = new Signal();
  /** The firmware has taken a character, frame or byte. */
  readonly taken = new Signal<[intake: Intake]>();
  readonly intakes: Intake[] = [];
  /** What `connect` was last given. */
  events: readonly InputEvent[] = [];
  origin: Picoseconds = 0;

  private readonly wires = new Map<string, Wire<InputEvent>>();
  /** The wires that have events. */
  private used: Wire<InputEvent>[] = [];
  /** Only these can be waiting for an event, in any snapshot. */
  private readonly everUsed = new Set<Wire<InputEvent>>();

  constructor(
    private readonly state: State,
    private readonly scheduler: Scheduler,
    private readonly clocks: Clocks,
    private readonly notices: Notices,
  ) {}

  /**
   * For events that take time, such as characters. `onDue` is called when `current` becomes defined other than by
   * `advance`, and may be called again for the same event. `name` is what `wireOf` gives.
   */
  wire<Event extends InputEvent>(name: string, onDue: () => void): Wire<Event> {
    const timer = this.clocks.timer(onDue, "board");
    const wire = new Wire<Event>(this.state.word(0, "board"), timer, this.scheduler, this.wireDrained);
    this.wires.set(name, wire);
    return wire;
  }

  /** Counts what the firmware takes from a wire. */
  intake(wire: string, isBackedUp: () => boolean = () => false): Intake {
    const intake = new Intake(wire, isBackedUp, this.state.word(0, "board"), this.taken);
    this.intakes.push(intake);
    return intake;
  }

  /** For events that take no time. */
  each<Event extends InputEvent>(name: string, handle: (event: Event) => void): Wire<Event> {
    const wire = this.wire<Event>(name, () => {
      for (let event = wire.current; event; event = wire.current) {
        wire.advance();
        handle(event);
      }
    });
    return wire;
  }

  /**
   * Sets all events of the run, in order of time, counted from `origin`. In the middle of a run, or after restoring
   * a snapshot, the list must begin with the events that the machine has already met.
   */
  connect(events: readonly InputEvent[], origin: Picoseconds = 0): void {
    this.events = events;
    this.origin = origin;
    for (const wire of this.used) wire.events = [];
    this.used = [];
    for (const event of events) {
      const wire = this.wires.get(wireOf(event));
      if (!wire) this.notices.raise("input-not-taken", `this part has nothing that takes ${wireOf(event)} events`);
      else if (wire.events.push(event) === 1) this.used.push(wire);
    }
    for (const wire of this.used) this.everUsed.add(wire);
    for (const wire of this.everUsed) {
      wire.origin = origin;
      wire.rearm();
    }
  }

  /** Whether all events are over, but for replies, which wait until the firmware asks for them. */
  get areOver(): boolean {
    return this.used.every((wire) => wire.isDrained || isReply(wire.events[0]));
  }

  /** The events that have not begun, or not ended. */
  remaining(): InputEvent[] {
    return this.used.flatMap((wire) => wire.remaining);
  }
}
