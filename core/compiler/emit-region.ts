import type { Site } from "../execution/site.js";
import { BlockEmitter, type Handover, type RegionContext } from "./emit-block.js";
import { Liveness } from "./liveness.js";
import { Local, reload } from "./locals.js";
import { type Block, type Region, sitesOf } from "./region.js";
import { type Loop, type Shape, structure } from "./structure.js";
import { translate } from "./translate.js";
import type { Target, Translation } from "./translation.js";
import { block, constant, getLocal, jump, jumpByIndex, loop, setLocal, type Wasm } from "./wasm.js";

/** The body of a function that takes the number of an entry and the budget, and returns a `Leave`. */
export function emitRegion(region: Region, target: Target, register: (handover: Handover) => number): Wasm {
  return new RegionEmitter(region, target, register).emit();
}

class RegionEmitter implements RegionContext {
  readonly liveness: Liveness;
  private readonly translations = new Map<Site, Translation | undefined>();
  /** How each block is reached from the code that is being emitted. */
  private readonly jumps = new Map<Block, Wasm>();

  constructor(
    private readonly region: Region,
    readonly target: Target,
    readonly register: (handover: Handover) => number,
  ) {
    for (const site of region.blocks.flatMap(sitesOf)) {
      this.translations.set(site, translate(site, target));
    }
    this.liveness = new Liveness(region.blocks, (site) => this.translationOf(site));
  }

  emit(): Wasm {
    return this.sequence(structure(this.region), () => this.enter());
  }

  translationOf(site: Site): Translation | undefined {
    return this.translations.get(site);
  }

  jumpTo(target: Block): Wasm {
    const code = this.jumps.get(target);
    if (!code) throw new Error("a block of the region cannot be reached");
    return code;
  }

  private enter(): Wasm {
    const { entries } = this.region;
    const labels = entries.map(() => ({}));
    return entries.reduce<Wasm>(
      (inner, entry, place) => [block(labels[place], inner), reload(this.liveness.into(entry)), this.jumpTo(entry)],
      jumpByIndex(getLocal(Local.head), labels),
    );
  }

  /** Each shape follows a WebAssembly block that holds all the shapes before it, so they can jump forward to it. */
  private sequence(shapes: readonly Shape[], begin: () => Wasm, repeat?: () => void): Wasm {
    for (const shape of shapes) {
      if ("heads" in shape) this.reachHeadsThrough(shape, shape);
      else this.jumps.set(shape, jump(shape));
    }
    let code = begin();
    repeat?.();
    for (const shape of shapes) {
      code = [block(shape, code), "heads" in shape ? this.loop(shape) : new BlockEmitter(this, shape).emit()];
    }
    return code;
  }

  private loop(shape: Loop): Wasm {
    const { heads, shapes } = shape;
    const top = {};
    const chooseHead = (): Wasm => (heads.length > 1 ? jumpByIndex(getLocal(Local.head), heads) : jump(heads[0]));
    return loop(
      top,
      this.sequence(shapes, chooseHead, () => this.reachHeadsThrough(shape, top)),
    );
  }

  private reachHeadsThrough({ heads }: Loop, label: object): void {
    heads.forEach((head, place) => {
      this.jumps.set(head, [heads.length > 1 ? setLocal(Local.head, constant(place)) : [], jump(label)]);
    });
  }
}
