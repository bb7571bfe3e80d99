import { splitEdgeKey } from "../../core/coverage.js";
import type { Image } from "../../core/image/load-image.js";
import type { Program } from "../../core/image/program.js";
import type { FirmwareFunction } from "../../core/image/program-types.js";
import type { Machine } from "../../core/machine.js";
import { isUnmapped, PROGRAM_FLASH, RESET_VECTOR, toPhysical } from "../../core/memory/address-map.js";
import { CodeMap, isComputedJump } from "./code-map.js";
import { CodeReader } from "./code-reader.js";
import type { Hits } from "./hits.js";

const WORD = 4;

export function entryOf({ address, isa }: FirmwareFunction): number {
  return address + isaBitOf(isa);
}

/** Finds the code from the reset vector, the functions, the source lines, the jump tables, and what has run. */
export function mapCode(image: Image, machine: Machine, hits: Hits): CodeMap {
  const { program } = image;
  const code = new CodeMap(new CodeReader(machine), program);
  for (const each of program.functions()) code.explore(entryOf(each));
  code.explore(image.entry ?? RESET_VECTOR);
  const places = [...hits.edges.keys()].map((key) => splitEdgeKey(key).pc).concat([...hits.starts.keys()]);
  for (const pc of places) if (mayBeCode(program, pc)) code.explore(pc);
  exploreJumpTables(code, image);
  for (const { address } of program.lines()) {
    const owner = program.functionAt(address);
    const pc = owner && address + isaBitOf(owner.isa);
    if (pc !== undefined && isCompiled(code, owner) && !code.isDelaySlot(pc)) code.explore(pc);
  }
  return code;
}

function isaBitOf(isa: FirmwareFunction["isa"]): number {
  return isa === "micromips" ? 1 : 0;
}

/** A wild jump into data makes no code of it. Flash without symbols may hold a HEX file, loaded beside an ELF file. */
function mayBeCode(program: Program, pc: number): boolean {
  return program.functionAt(pc) !== undefined || (toPhysical(pc) >= PROGRAM_FLASH && !program.objectAt(pc));
}

/** An assembler may give its data a source line too. */
function isCompiled({ program }: CodeMap, owner: FirmwareFunction | undefined): boolean {
  return owner !== undefined && !/\.s$/i.test(program.locate(owner.address).at(-1)?.file ?? "");
}

/** A word in flash that points into a function with a computed jump is an entry of that jump's table. */
function exploreJumpTables(code: CodeMap, { program, segments }: Image): void {
  const jumps = code.nodes().filter(({ instruction }) => isComputedJump(instruction));
  const owners = new Set(jumps.map(({ pc }) => program.functionAt(pc)));
  owners.delete(undefined);
  if (owners.size === 0) return;
  for (const { address, bytes } of segments) {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    for (let offset = -address & (WORD - 1); offset + WORD <= bytes.length; offset += WORD) {
      const pc = view.getUint32(offset, true);
      const owner = isUnmapped(pc) ? program.functionAt(pc) : undefined;
      if (!owner || !owners.has(owner) || (pc & 1) !== isaBitOf(owner.isa)) continue;
      const isInstruction = code.at(address + offset) ?? code.at(address + offset + 1);
      if (!isInstruction && !code.isDelaySlot(pc)) code.explore(pc);
    }
  }
}
