// The requests of GDB's remote serial protocol (GDB manual, appendix E).

import type { Finding } from "../../../corpus/finding.js";
import { formatDuration } from "../../../corpus/quantities/duration.js";
import type { History } from "./history.js";
import { readMemory, writeMemory } from "./memory.js";
import { MAX_PACKET_SIZE } from "./packets.js";
import { type GdbRegister, gdbRegisters, readRegister, targetDescription, writeRegister } from "./registers.js";
import { RunControl, type Stop } from "./run-control.js";

type Replies = string | readonly string[];
type Request = readonly [pattern: RegExp, answer: (...fields: string[]) => Replies | Promise<Replies>];

const FEATURES = `PacketSize=${MAX_PACKET_SIZE.toString(16)};QStartNoAckMode+;qXfer:features:read+;ReverseStep+;ReverseContinue+`;
const [OK, ERROR, UNSUPPORTED] = ["OK", "E01", ""];
const [INTERRUPTED, TRAPPED, ABORTED] = ["T02", "T05", "T06"];
/** By the type in a `Z` packet. The first two are breakpoints. */
const WATCH_KINDS = [undefined, undefined, "watch", "rwatch", "awatch"] as const;
const MAX_POINTS = 4096;
const CONSOLE_BYTES_PER_PACKET = 128;
const MONITOR_HELP = "monitor time    the virtual time and the number of instructions so far";

/** Answers GDB's requests, one at a time. */
export class GdbStub {
  /** GDB has left, or the run is over. */
  isFinished = false;
  wantsAcknowledgements = true;
  hasChangedMachine = false;

  private readonly control: RunControl;
  private readonly registers: readonly GdbRegister[];
  private lastStop = TRAPPED;
  /** The user has been told that this is the end, so going on ends the session. */
  private isEndKnown = false;

  private readonly requests: readonly Request[] = [
    [/^qSupported/, () => FEATURES],
    [/^QStartNoAckMode$/, () => this.dropAcknowledgements()],
    [/^qXfer:features:read:target\.xml:(\w+),(\w+)$/, (offset, length) => this.describe(offset, length)],
    [/^qRcmd,(\w*)$/, (command) => this.monitor(Buffer.from(command, "hex").toString())],
    [/^qAttached/, () => "1"],
    [/^[HT]/, () => OK],
    [/^\?$/, () => this.lastStop],
    [/^g$/, () => this.registers.map(readRegister).join("")],
    [/^p(\w+)$/, (number) => this.withRegister(number, readRegister)],
    [/^P(\w+)=(\w+)$/, (number, value) => this.withRegister(number, (register) => this.setRegister(register, value))],
    [/^m(\w+),(\w+)$/, (address, length) => this.read(numberOf(address), numberOf(length))],
    [/^M(\w+),(\w+):(\w*)$/, (address, length, data) => this.write(numberOf(address), numberOf(length), data)],
    [/^([Zz])([0-4]),(\w+),(\w+)$/, (verb, type, address, size) => this.setPoint(verb === "Z", type, address, size)],
    [/^(?:c|C\w\w)$/, () => this.goForward(() => this.control.resume())],
    [/^(?:s|S\w\w)$/, () => this.goForward(() => this.control.step())],
    [/^bc$/, async () => this.report(await this.control.resumeBackwards())],
    [/^bs$/, () => this.report(this.control.stepBack())],
    [/^(?:D|vKill)/, () => this.finish(OK)],
    [/^k$/, () => this.finish([])],
  ];

  /** `describeFinding` gives the text for GDB's console. */
  constructor(
    private readonly history: History,
    private readonly describeFinding: (finding: Finding) => string,
  ) {
    this.control = new RunControl(history);
    this.registers = gdbRegisters(history.machine.chip);
  }

  /** The payloads of the packets to send back. */
  async answer(payload: string): Promise<string[]> {
    for (const [pattern, answer] of this.requests) {
      const match = pattern.exec(payload);
      if (match) return [await answer(...match.slice(1))].flat();
    }
    return [UNSUPPORTED];
  }

  interrupt(): void {
    this.control.isInterrupted = true;
  }

  private dropAcknowledgements(): string {
    this.wantsAcknowledgements = false;
    return OK;
  }

  private finish(replies: Replies): Replies {
    this.isFinished = true;
    return replies;
  }

  private describe(offset: string, length: string): string {
    const rest = targetDescription(this.registers).slice(numberOf(offset));
    const part = rest.slice(0, numberOf(length));
    return `${part.length < rest.length ? "m" : "l"}${part}`;
  }

  private monitor(command: string): Replies {
    const { time, instructions } = this.history.machine;
    const present = `${formatDuration(time)} after power-on, ${instructions} instructions`;
    return [...toConsole(command.trim() === "time" ? present : MONITOR_HELP), OK];
  }

  private withRegister(number: string, use: (register: GdbRegister) => string): string {
    const register = this.registers[numberOf(number)];
    return register ? use(register) : ERROR;
  }

  private setRegister(register: GdbRegister, value: string): string {
    const bytes = Buffer.from(value, "hex");
    if (bytes.length !== 4 * register.words.length) return ERROR;
    if (bytes.toString("hex") === readRegister(register)) return OK;
    writeRegister(register, bytes);
    return this.changed();
  }

  private read(address: number, length: number): string {
    if (Number.isNaN(address + length)) return ERROR;
    return readMemory(this.history.machine, address, Math.min(length, MAX_PACKET_SIZE / 2)).toString("hex") || ERROR;
  }

  /** All or nothing. */
  private write(address: number, length: number, data: string): string {
    const { machine } = this.history;
    const bytes = Buffer.from(data, "hex");
    if (Number.isNaN(address) || bytes.length !== length) return ERROR;
    const before = machine.snapshot();
    if (writeMemory(machine, address, bytes)) return length > 0 ? this.changed() : OK;
    machine.restore(before);
    return ERROR;
  }

  private changed(): string {
    this.history.beginHere();
    this.hasChangedMachine = true;
    this.isEndKnown = false;
    return OK;
  }

  private setPoint(isSet: boolean, type: string, addressText: string, sizeText: string): string {
    const { breakpoints, watchpoints } = this.control;
    const [key, kind] = [`${type},${addressText},${sizeText}`, WATCH_KINDS[Number(type)]];
    const [address, size] = [numberOf(addressText), numberOf(sizeText)];
    if (!isSet) (kind ? watchpoints : breakpoints).delete(key);
    else if (Number.isNaN(address + size) || breakpoints.size + watchpoints.size >= MAX_POINTS) return ERROR;
    else if (kind) watchpoints.set(key, { kind, address, size });
    else breakpoints.set(key, address);
    return OK;
  }

  private async goForward(move: () => Stop | Promise<Stop>): Promise<Replies> {
    const { end, position } = this.history;
    if (position < end.position) return this.report(await move());
    return this.isEndKnown ? this.finish(end.finding ? "W01" : "W00") : this.report("end");
  }

  private report(stop: Stop): Replies {
    this.control.isInterrupted = false;
    this.isEndKnown = stop === "end";
    this.lastStop = this.stopReply(stop);
    if (stop !== "end") return this.lastStop;
    const { finding } = this.history.end;
    return [...toConsole(finding ? this.describeFinding(finding) : "The run is over, with no finding."), this.lastStop];
  }

  private stopReply(stop: Stop): string {
    if (typeof stop === "object") return `${TRAPPED}${stop.kind}:${stop.address.toString(16)};`;
    if (stop === "start") return `${TRAPPED}replaylog:begin;`;
    if (stop === "end") return this.history.end.finding ? ABORTED : `${TRAPPED}replaylog:end;`;
    return stop === "interrupted" ? INTERRUPTED : TRAPPED;
  }
}

/** NaN for what is no number. GDB may extend the sign of an address to 64 bits. */
function numberOf(text: string): number {
  return /^[\da-f]{1,16}$/i.test(text) ? Number.parseInt(text.slice(-8), 16) : Number.NaN;
}

function toConsole(text: string): string[] {
  const digits = Buffer.from(`${text}\n`).toString("hex");
  return digits.match(new RegExp(`.{1,${2 * CONSOLE_BYTES_PER_PACKET}}`, "g"))?.map((part) => `O${part}`) ?? [];
}
