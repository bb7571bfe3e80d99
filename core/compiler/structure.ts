// WebAssembly has loops and forward jumps, but no goto. This finds such a structure in any graph of blocks.

import type { Block, Region } from "./region.js";

export type Shape = Block | Loop;

export interface Loop {
  /** Where it is entered. Of several, a variable chooses one at the top of the loop. */
  readonly heads: readonly Block[];
  readonly shapes: readonly Shape[];
}

export function successorsOf(block: Block): Block[] {
  return block.exits.map((exit) => exit.block).filter((next) => next !== undefined);
}

/** Every jump goes forward in the list, or to a head of a loop that it is in. */
export function structure({ blocks, entries }: Region): Shape[] {
  const predecessors = new Map<Block, Block[]>(blocks.map((block) => [block, []]));
  for (const block of blocks) for (const next of successorsOf(block)) predecessors.get(next)?.push(block);

  const arrange = (members: readonly Block[], outerHeads: readonly Block[]): Shape[] => {
    const reachable = new Set(members.filter((block) => !outerHeads.includes(block)));
    const edges = (block: Block): Block[] => successorsOf(block).filter((next) => reachable.has(next));
    return components(members, edges).map((component) => {
      const [first] = component;
      if (component.length === 1 && !edges(first).includes(first)) return first;
      const inside = new Set(component);
      const heads = component.filter(
        (block) => entries.includes(block) || predecessors.get(block)?.some((other) => !inside.has(other)),
      );
      return { heads, shapes: arrange([...heads, ...component.filter((block) => !heads.includes(block))], heads) };
    });
  };
  return arrange(blocks, []);
}

/** Tarjan's strongly connected components, in topological order. */
function components(blocks: readonly Block[], edges: (block: Block) => Block[]): Block[][] {
  const found: Block[][] = [];
  const stack: Block[] = [];
  const lowest = new Map<Block, number>();
  const visit = (block: Block): number => {
    const known = lowest.get(block);
    if (known !== undefined) return known;
    const place = stack.push(block) - 1;
    lowest.set(block, place);
    const low = Math.min(place, ...edges(block).map(visit));
    lowest.set(block, low);
    if (low < place) return low;
    const component = stack.splice(place);
    for (const member of component) lowest.set(member, Number.POSITIVE_INFINITY);
    found.push(component);
    return Number.POSITIVE_INFINITY;
  };
  blocks.forEach(visit);
  return found.reverse();
}
