import { Gpr } from "../cpu/instruction.js";
import { Reaches, type Site } from "../execution/site.js";
import { ControlWord, CpuWord, Layout } from "../memory/layout.js";
import type { Liveness } from "./liveness.js";
import { Local, type RegisterSet, read, reload, save, setOf, write } from "./locals.js";
import { STEP_FUNCTION } from "./module.js";
import { type Block, type Exit, following, isReturn, sitesOf } from "./region.js";
import { translateCondition } from "./translate.js";
import type { Target, Translation } from "./translation.js";
import {
  block,
  call,
  constant,
  getLocal,
  getWord,
  i32,
  jump,
  rarely,
  returnWith,
  setLocal,
  setWord,
  type Wasm,
  when,
} from "./wasm.js";

/** What a region returns: whether other compiled code may go on at the program counter. */
export const Leave = { toHost: 0, toNextRegion: 1 } as const;

/** An instruction that compiled code hands to the interpreter. */
export interface Handover {
  readonly site: Site;
  /** The size of the branch in whose delay slot it is, or zero. */
  readonly branchSize: number;
  /** Where it goes on; undefined if the program counter holds that. */
  readonly nextPc: number | undefined;
  /** How many instructions, from this one on, the budget has been charged for. */
  readonly charged: number;
  /** Whether compiled code can go on behind it. */
  readonly resumes: boolean;
}

export interface RegionContext {
  readonly target: Target;
  readonly liveness: Liveness;
  translationOf(site: Site): Translation | undefined;
  /** The number by which the host knows the handover. */
  register(handover: Handover): number;
  jumpTo(block: Block): Wasm;
}

/** An instruction's place in its block. */
interface Position extends Omit<Handover, "resumes"> {
  readonly liveAfter: RegisterSet;
}

const BUDGET = getLocal(Local.budget);

/**
 * The budget is charged for a whole block at its start. Registers are written to locals, and saved to the machine
 * state at the end of the block or where the interpreter takes over, so that leaving a region costs next to nothing.
 */
export class BlockEmitter {
  private unsaved: RegisterSet = 0;

  constructor(
    private readonly context: RegionContext,
    private readonly block: Block,
  ) {}

  emit(): Wasm {
    const { start, body, transfer, exits } = this.block;
    const { liveness } = this.context;
    const length = sitesOf(this.block).length;
    const liveAfter = [liveness.afterBody(this.block)];
    for (const site of body.slice(1).reverse()) liveAfter.unshift(liveness.before(site, liveAfter[0]));
    return [
      rarely(i32.ltS(BUDGET, constant(length)), leave(start.pc, Leave.toHost)),
      charge(length),
      body.map((site, place) =>
        this.instruction({
          site,
          branchSize: 0,
          nextPc: following(site),
          charged: length - place,
          liveAfter: liveAfter[place],
        }),
      ),
      transfer ? this.transfer(transfer, length - body.length) : this.goTo(exits[0]),
    ];
  }

  private instruction(position: Position): Wasm {
    const { site } = position;
    const translation = this.context.translationOf(site);
    if (!translation) {
      const code = this.handOver(position, position.liveAfter);
      this.unsaved = 0;
      return code;
    }
    const { ways, writes } = translation;
    // Going on behind a call slows the code around it down, so it is only for instructions that often need one.
    const resumes = site.isOftenHandedOver || (site.reaches & Reaches.register) !== 0;
    const done = {};
    const code = ways.map(({ prepare = [], unless, run }, place) => {
      if (unless === undefined) return [prepare, run];
      if (place < ways.length - 1) return [prepare, when(i32.eqz(unless), [run, jump(done)])];
      const fallback = this.handOver(position, resumes ? position.liveAfter | this.unsaved | writes : undefined);
      return [prepare, rarely(unless, [fallback, resumes ? jump(done) : []]), run];
    });
    this.unsaved |= writes;
    return resumes || ways.length > 1 ? block(done, code) : code;
  }

  /** Lets the interpreter execute an instruction. Without registers to reload, it leaves the region then. */
  private handOver({ site, branchSize, nextPc, charged }: Position, reloaded: RegisterSet | undefined): Wasm {
    const number = this.context.register({ site, branchSize, nextPc, charged, resumes: reloaded !== undefined });
    const goesOn = call(STEP_FUNCTION, constant(number), i32.add(BUDGET, constant(charged)));
    if (reloaded === undefined) return [save(this.unsaved), returnWith(goesOn)];
    return [
      save(this.unsaved),
      rarely(i32.eqz(goesOn), returnWith(constant(Leave.toHost))),
      setLocal(Local.budget, i32.sub(getWord(ControlWord.budget), constant(charged - 1))),
      reload(reloaded),
    ];
  }

  private transfer(site: Site, charged: number): Wasm {
    const { instruction } = site;
    const { exits } = this.block;
    const interpret = (): Wasm =>
      this.handOver({ site, branchSize: 0, nextPc: following(site), charged, liveAfter: 0 }, undefined);

    if (instruction.flow === "jump") return this.arm(site, exits[0]);
    if (instruction.flow === "branch") {
      const condition = translateCondition(instruction, this.context.target);
      if (!condition) return interpret();
      return [
        condition.unless ? rarely(condition.unless, interpret()) : [],
        when(condition.holds, [count(site.takenCounter), this.arm(site, exits[0])]),
        count(site.notTakenCounter),
        this.arm(site, exits[1], instruction.slot !== "likely"),
      ];
    }
    if (isReturn(instruction) && exits.length === 0)
      return [setWord(CpuWord.pc, read(Gpr.ra)), this.arm(site, undefined)];
    if (isReturn(instruction))
      return [rarely(i32.ne(read(Gpr.ra), constant(exits[0].pc)), interpret()), this.arm(site, exits[0])];
    return [
      this.chooseTarget(
        site,
        exits.toSorted((a, b) => a.pc - b.pc),
      ),
      interpret(),
    ];
  }

  /** A binary search among the known targets of an indirect jump. It falls through for any other. */
  private chooseTarget(site: Site, exits: readonly Exit[]): Wasm {
    const target = read(site.instruction.rs);
    if (exits.length <= 3) {
      return exits.map((exit) =>
        when(i32.eq(target, constant(exit.pc)), [count(site.targets?.get(exit.pc) ?? 0), this.arm(site, exit)]),
      );
    }
    const middle = exits.length >> 1;
    return [
      when(i32.ltS(target, constant(exits[middle].pc)), this.chooseTarget(site, exits.slice(0, middle))),
      this.chooseTarget(site, exits.slice(middle)),
    ];
  }

  /** One outcome of a jump or branch, with its own copy of the delay slot. Without an exit, to the program counter. */
  private arm(transfer: Site, exit: Exit | undefined, runsSlot = true): Wasm {
    const { flow, rd, link, immediate, size } = transfer.instruction;
    const { slot } = this.block;
    const unsavedBefore = this.unsaved;
    const code: Wasm[] = [];
    if (flow === "indirect" && immediate !== 0)
      code.push(this.assign(Gpr.sp, i32.add(read(Gpr.sp), constant(immediate))));
    code.push(this.assign(rd, constant(link)));
    if (slot && runsSlot) {
      const liveAfter = this.context.liveness.into(exit?.block);
      code.push(this.instruction({ site: slot, branchSize: size, nextPc: exit?.pc, charged: 1, liveAfter }));
    } else if (slot) code.push(charge(-1));
    code.push(exit ? this.goTo(exit) : [save(this.unsaved), leave(undefined, Leave.toNextRegion)]);
    this.unsaved = unsavedBefore;
    return code;
  }

  private assign(register: number, value: Wasm): Wasm {
    this.unsaved |= setOf(register);
    return write(register, value);
  }

  private goTo({ pc, block }: Exit): Wasm {
    if (!block) return [save(this.unsaved), leave(pc, Leave.toNextRegion)];
    const countdown = block.start.idleCountdown;
    const checkIdle =
      countdown === 0
        ? []
        : [
            when(i32.leS(getWord(countdown), constant(0)), leave(pc, Leave.toHost)),
            setWord(countdown, i32.sub(getWord(countdown), constant(1))),
          ];
    return [save(this.unsaved), checkIdle, this.context.jumpTo(block)];
  }
}

function charge(instructions: number): Wasm {
  return setLocal(Local.budget, i32.sub(BUDGET, constant(instructions)));
}

function count(counter: number): Wasm {
  const index = Layout.counters / 4 + counter;
  return setWord(index, i32.add(getWord(index), constant(1)));
}

function leave(pc: number | undefined, how: number): Wasm {
  const setPc = pc === undefined ? [] : setWord(CpuWord.pc, constant(pc));
  return [setPc, setWord(ControlWord.budget, BUDGET), returnWith(constant(how))];
}
