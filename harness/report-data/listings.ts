import { hex } from "../../core/hex.js";
import { withoutIsaBit } from "../../core/image/addresses.js";
import { FileCounts } from "../coverage/by-source.js";
import type { CodeReader } from "../coverage/code-reader.js";
import type { Routine } from "../coverage/routines.js";
import type { Listing } from "./report-data.js";

/** A browser is slow to open more. */
const LINES_PER_LISTING = 8000;

export function instructionText(reader: CodeReader, pc: number): string {
  return `${hex(withoutIsaBit(pc))}  ${reader.textAt(pc)}`;
}

/** The disassembly of routines, in which each instruction counts as a line. */
export function listingsOf(routines: readonly Routine[], reader: CodeReader): Listing[] {
  const parts: { lines: string[]; lineOfAddress: Map<number, number>; counts: FileCounts }[] = [];
  for (const { name, calls, instructions } of routines) {
    if ((parts.at(-1)?.lines.length ?? LINES_PER_LISTING) >= LINES_PER_LISTING) {
      parts.push({ lines: [], lineOfAddress: new Map(), counts: new FileCounts() });
    }
    const { lines, lineOfAddress, counts } = parts[parts.length - 1];
    counts.addFunction({ name, line: lines.push(`${name}:`) + 1, count: calls });
    for (const { pc, count, branch } of instructions) {
      const line = lines.push(`  ${instructionText(reader, pc)}`);
      lineOfAddress.set(withoutIsaBit(pc), line);
      counts.lines.set(line, count);
      if (branch) counts.branches.push({ line, pc: withoutIsaBit(pc), ...branch });
    }
    lines.push("");
  }
  return parts.map(({ counts, ...text }, index) => ({
    ...text,
    coverage: counts.coverage(`disassembly-${index + 1}.s`),
  }));
}
