import { Gpr, type Instruction } from "../cpu/instruction.js";
import type { Code } from "../execution/code.js";
import { NOT_COMPILED, type Site } from "../execution/site.js";

/** Straight code that ends in at most one jump or branch. */
export interface Block {
  readonly start: Site;
  readonly body: readonly Site[];
  readonly transfer: Site | undefined;
  readonly slot: Site | undefined;
  /** For a branch: taken, then not taken. For an indirect jump: the known targets. */
  readonly exits: readonly Exit[];
}

export interface Exit {
  readonly pc: number;
  /** Undefined where it leaves the region. */
  block: Block | undefined;
}

/** The code that becomes one WebAssembly function: a guest function from some point on, with small callees inlined. */
export interface Region {
  readonly blocks: readonly Block[];
  /** Where it can be entered: its root, and the returns from the calls that leave it. */
  readonly entries: readonly Block[];
}

/** One copy of a guest function's code in the region. */
interface Frame {
  readonly caller: { readonly frame: Frame; readonly returnTo: number } | undefined;
  readonly blockStarts: Set<number>;
  readonly callees: Map<number, Frame | undefined>;
  blocks: Map<number, Block>;
}

const MAX_REGION_SIZE = 1200;
const MAX_BRIDGE_SIZE = 64;
const MAX_BLOCK_SIZE = 48;
const MAX_INLINED_SIZE = 48;
const MAX_INDIRECT_TARGETS = 64;
export const MAX_ENTRIES = 256;

export function isReturn({ flow, rs, rd }: Instruction): boolean {
  return flow === "indirect" && rs === Gpr.ra && rd === Gpr.zero;
}

export function sitesOf({ body, transfer, slot }: Block): Site[] {
  return [...body, transfer, slot].filter((site) => site !== undefined);
}

/** A bridge is a small region that only leads from its root back into code that is compiled already. */
export function findRegion(code: Code, root: Site, isBridge: boolean): Region {
  const finder = new RegionFinder(code, isBridge);
  // The first walk learns where blocks start; in the second, no block runs over the start of another.
  finder.walk(root);
  return finder.walk(root);
}

class RegionFinder {
  private readonly top = newFrame(undefined);
  private readonly frames = [this.top];
  private pending: { exit: Exit; frame: Frame; isEntry: boolean }[] = [];

  constructor(
    private readonly code: Code,
    private readonly isBridge: boolean,
  ) {}

  walk(root: Site): Region {
    for (const frame of this.frames) frame.blocks = new Map();
    this.pending = [];
    this.addEntry(root.pc);
    const blocks: Block[] = [];
    const entries = new Set<Block>();
    let room = this.isBridge ? MAX_BRIDGE_SIZE : MAX_REGION_SIZE;
    for (const { exit, frame, isEntry } of this.pending) {
      const start = this.code.peek(exit.pc);
      // The host runs hooks, and enters the code behind them itself.
      if (!start || (start.isStop && !isEntry)) continue;
      exit.block = frame.blocks.get(exit.pc);
      if (!exit.block && room > 0 && !(this.isBridge && start.entry !== NOT_COMPILED)) {
        exit.block = this.readBlock(start, frame);
        if (exit.block) {
          frame.blocks.set(exit.pc, exit.block);
          blocks.push(exit.block);
          room -= sitesOf(exit.block).length;
        }
      }
      if (exit.block && isEntry && entries.size < MAX_ENTRIES) entries.add(exit.block);
    }
    return { blocks, entries: [...entries] };
  }

  private readBlock(start: Site, frame: Frame): Block | undefined {
    const body: Site[] = [];
    const endBefore = (pc: number): Block | undefined =>
      body.length > 0
        ? { start, body, transfer: undefined, slot: undefined, exits: [this.exitTo(pc, frame)] }
        : undefined;

    for (let site = start; ; ) {
      const { flow, name } = site.instruction;
      if (flow !== "next") {
        const slot = this.slotOf(site);
        if (site.instruction.slot !== "none" && !slot) return endBefore(site.pc);
        return { start, body, transfer: site, slot, exits: this.exitsOf(site, slot, frame) };
      }
      body.push(site);
      const pc = following(site);
      if (name === "eret" || name === "reserved") {
        return { start, body, transfer: undefined, slot: undefined, exits: [{ pc, block: undefined }] };
      }
      const next = this.code.peek(pc);
      const startsBlock = !next || next.isStop || next.idleCountdown !== 0 || frame.blockStarts.has(pc);
      if (startsBlock || body.length === MAX_BLOCK_SIZE) return endBefore(pc);
      site = next;
    }
  }

  private slotOf(transfer: Site): Site | undefined {
    const slot = transfer.instruction.slot === "none" ? undefined : this.code.peek(following(transfer));
    return slot?.instruction.flow === "next" && !slot.isStop ? slot : undefined;
  }

  private exitsOf(transfer: Site, slot: Site | undefined, frame: Frame): Exit[] {
    const { instruction } = transfer;
    const { flow, rd, link, target } = instruction;
    if (flow === "branch") return [this.exitTo(target, frame), this.exitTo(following(slot ?? transfer), frame)];
    if (isReturn(instruction)) return frame.caller ? [this.exitTo(frame.caller.returnTo, frame.caller.frame)] : [];

    const targets = flow === "jump" ? [target] : [...(transfer.targets?.keys() ?? [])].slice(0, MAX_INDIRECT_TARGETS);
    if (rd === Gpr.zero) return targets.map((pc) => this.exitTo(pc, frame));
    const callee = flow === "jump" ? this.inlinedCallee(transfer, frame) : undefined;
    if (callee) return [this.exitTo(target, callee)];
    if (frame === this.top && !this.isBridge) this.addEntry(link);
    return targets.map((pc) => ({ pc, block: undefined }));
  }

  private inlinedCallee(call: Site, frame: Frame): Frame | undefined {
    if (!frame.callees.has(call.pc)) {
      const { target, link } = call.instruction;
      const isSmall = !this.isBridge && this.roomAfterInlining(target, MAX_INLINED_SIZE) >= 0;
      const callee = isSmall ? newFrame({ frame, returnTo: link }) : undefined;
      if (callee) this.frames.push(callee);
      frame.callees.set(call.pc, callee);
    }
    return frame.callees.get(call.pc);
  }

  /** Negative if the function, with all that it calls, is too large or goes to places that are not known. */
  private roomAfterInlining(entry: number, roomBefore: number): number {
    let room = roomBefore;
    const reached = new Set([entry]);
    for (const pc of reached) {
      const site = this.code.peek(pc);
      if (!site || site.isStop || --room < 0) return -1;
      const { instruction } = site;
      const { flow, rd, link, target } = instruction;
      if (flow === "indirect" && !isReturn(instruction)) return -1;
      if (flow === "next" || flow === "branch") reached.add(following(site));
      if (flow === "jump" && rd !== Gpr.zero) {
        room = this.roomAfterInlining(target, room);
        reached.add(link);
      } else if (flow === "jump" || flow === "branch") reached.add(target);
    }
    return room;
  }

  private addEntry(pc: number): void {
    this.exitTo(pc, this.top, true);
  }

  private exitTo(pc: number, frame: Frame, isEntry = false): Exit {
    const exit = { pc, block: undefined };
    frame.blockStarts.add(pc);
    this.pending.push({ exit, frame, isEntry });
    return exit;
  }
}

function newFrame(caller: Frame["caller"]): Frame {
  return { caller, blockStarts: new Set(), callees: new Map(), blocks: new Map() };
}

export function following(site: Site): number {
  return (site.pc + site.instruction.size) | 0;
}
