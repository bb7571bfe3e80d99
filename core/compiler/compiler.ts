import type { Chip } from "../chip.js";
import type { Code } from "../execution/code.js";
import type { Interpreter } from "../execution/interpreter.js";
import { NOT_COMPILED, type Site } from "../execution/site.js";
import { ControlWord, CpuWord } from "../memory/layout.js";
import { Dispatcher, entryNumber, MAX_REGIONS } from "./dispatcher.js";
import { type Handover, Leave } from "./emit-block.js";
import { emitRegion } from "./emit-region.js";
import { REGION_LOCALS } from "./locals.js";
import { instantiate } from "./module.js";
import { findRegion, sitesOf } from "./region.js";

interface CompiledRegion {
  readonly number: number;
  readonly sites: ReadonlySet<Site>;
  readonly entries: readonly Site[];
  readonly handovers: readonly CountedHandover[];
}

interface CountedHandover extends Handover {
  /** What was known of the instruction when it was compiled. */
  readonly profile: number;
  count: number;
}

const HANDOVER_BITS = 16;
/** Compiling a region again costs about as much as this many handovers. */
const HANDOVERS_BEFORE_RECOMPILING = 2000;
const { pc: PC, branchSize: BRANCH_SIZE, branchTarget: BRANCH_TARGET } = CpuWord;
const BUDGET = ControlWord.budget;

/** Turns hot code into WebAssembly, runs it, and drops it when what it was built on changes. */
export class Compiler {
  private readonly words: Int32Array;
  private readonly dispatcher: Dispatcher;
  private readonly regions: (CompiledRegion | undefined)[] = [];
  private readonly regionsOfSite = new Map<Site, Set<CompiledRegion>>();
  /** Sites whose regions go once no compiled code is running. */
  private readonly outdated = new Set<Site>();

  constructor(
    private readonly chip: Chip,
    private readonly code: Code,
    private readonly interpreter: Interpreter,
  ) {
    this.words = chip.state.words;
    this.dispatcher = new Dispatcher(chip.state, (number, budget) => this.takeOver(number, budget));
    code.siteChanged.listen((site) => this.outdated.add(site));
  }

  /** Runs from the site's entry. True if it stopped at code that is worth compiling too. */
  run(site: Site): boolean {
    return this.dispatcher.run(site.entry, 0) === Leave.toNextRegion;
  }

  /** Must come before `run` and `compile` whenever code may have changed. */
  dropOutdated(): void {
    if (this.outdated.size === 0) return;
    for (const site of this.outdated) for (const region of this.regionsOfSite.get(site) ?? []) this.drop(region);
    this.outdated.clear();
  }

  /** Whether some region holds the site, though perhaps it cannot be entered there. */
  covers(site: Site): boolean {
    return this.regionsOfSite.has(site);
  }

  compile(root: Site, isBridge: boolean): void {
    const region = findRegion(this.code, root, isBridge);
    if (region.entries.length === 0) return;
    const number = this.freeNumber();
    const handovers: CountedHandover[] = [];
    const body = emitRegion(region, this.chip, ({ site, branchSize, nextPc, charged, resumes }) => {
      const place = handovers.push({ site, branchSize, nextPc, charged, resumes, profile: site.profile, count: 0 }) - 1;
      return (number << HANDOVER_BITS) | place;
    });
    const imports = { memory: this.chip.state.memory, step: this.dispatcher.step };
    this.dispatcher.install(number, instantiate(body, REGION_LOCALS, imports));

    const entries: Site[] = [];
    region.entries.forEach((block, place) => {
      const site = block.start;
      if (site.entry !== NOT_COMPILED) return;
      site.entry = entryNumber(number, place);
      site.entryBudget = sitesOf(block).length;
      if (!site.isStop && site.idleCountdown === 0) this.dispatcher.list(site.pc, site.entry);
      entries.push(site);
    });
    const compiled = { number, sites: new Set(region.blocks.flatMap(sitesOf)), entries, handovers };
    this.regions[number] = compiled;
    for (const site of compiled.sites) {
      // Or each site of a hot loop would soon become the root of another copy of it.
      site.heat = Math.min(site.heat, 0);
      this.regionsOfSite.set(site, (this.regionsOfSite.get(site) ?? new Set()).add(compiled));
    }
  }

  private freeNumber(): number {
    const free = this.regions.indexOf(undefined);
    if (free >= 0) return free;
    if (this.regions.length < MAX_REGIONS) return this.regions.length;
    for (const region of this.regions) if (region) this.drop(region);
    return 0;
  }

  private drop(region: CompiledRegion): void {
    for (const site of region.entries) {
      this.dispatcher.unlist(site.pc);
      site.entry = NOT_COMPILED;
      site.heat = 0;
    }
    for (const site of region.sites) {
      const others = this.regionsOfSite.get(site);
      others?.delete(region);
      if (others?.size === 0) this.regionsOfSite.delete(site);
    }
    this.dispatcher.install(region.number, undefined);
    this.regions[region.number] = undefined;
  }

  /** Executes one instruction for compiled code, and tells it whether it may go on. */
  private takeOver(number: number, budget: number): number {
    const { words } = this;
    const region = this.regions[number >> HANDOVER_BITS] as CompiledRegion;
    const handover = region.handovers[number & ((1 << HANDOVER_BITS) - 1)];
    const { site, branchSize, resumes } = handover;
    const nextPc = handover.nextPc ?? words[PC];
    words[BUDGET] = budget;
    words[PC] = site.pc;
    words[BRANCH_SIZE] = branchSize;
    words[BRANCH_TARGET] = branchSize === 0 ? 0 : nextPc;
    if (++handover.count === HANDOVERS_BEFORE_RECOMPILING) this.review(handover);
    this.interpreter.step(site);
    return resumes && words[BUDGET] >= handover.charged - 1 && words[PC] === nextPc ? 1 : 0;
  }

  private review(handover: CountedHandover): void {
    const { site } = handover;
    handover.count = 0;
    site.observeAccess(this.words);
    if (site.profile !== handover.profile) this.outdated.add(site);
    else if (!handover.resumes && site.instruction.flow === "next") {
      site.isOftenHandedOver = true;
      this.outdated.add(site);
    }
  }
}
