import * as z from "zod";
import { edgeKey, splitEdgeKey } from "../../core/coverage.js";
import { InputError } from "../../core/input-error.js";
import { writeAtomically } from "../../corpus/atomic-write.js";
import { refuseNewerVersion, validate } from "../../corpus/documents/document.js";
import { parseJson } from "../../corpus/documents/json.js";
import { readText, relativeTo, resolveFrom } from "../../corpus/files.js";
import { MAX_CASE_FILE_SIZE, MAX_WORD } from "../../corpus/limits.js";
import { fingerprintOf, type ImageReference } from "../../corpus/reproduction.js";
import { Hits } from "./hits.js";

const VERSION = 1;
export const HITS_EXTENSION = ".mzhits";

/** The hits of some runs, with the firmware that they belong to. `subjectOf(target)` gives the rest. */
export interface HitsFile {
  readonly hits: Hits;
  readonly images: readonly ImageReference[];
  readonly target: { readonly device?: string };
  readonly readyTime?: number;
}

const address = z.int().min(0).max(MAX_WORD);
const schema = z.object({
  images: z.array(z.object({ path: z.string(), sha256: z.string() })),
  device: z.string().optional(),
  readyTime: z.number().nonnegative().optional(),
  edges: z.array(z.tuple([address, z.literal([0, 1, 2]), z.number().nonnegative()])),
  starts: z.array(z.tuple([address, z.int()])),
});

export function writeHitsFile(file: string, { hits, images, target, readyTime }: HitsFile): void {
  const content = {
    version: VERSION,
    images: images.map(({ path, sha256 }) => ({ path: relativeTo(file, path), sha256 })),
    device: target.device,
    readyTime,
    edges: [...hits.edges].map(([key, count]) => [splitEdgeKey(key).pc, splitEdgeKey(key).edge, count]),
    starts: [...hits.starts],
  };
  writeAtomically(file, `${JSON.stringify(content)}\n`, { flush: false });
}

/** The sum of one or more files, which must be of the same images. */
export function readHitsFiles(files: readonly string[]): HitsFile {
  const sum = readHitsFile(files[0]);
  for (const file of files.slice(1)) {
    const other = readHitsFile(file);
    if (fingerprintOf(other) !== fingerprintOf(sum))
      throw new InputError(`${file}: is of other firmware than ${files[0]}`);
    sum.hits.add(other.hits);
  }
  return sum;
}

function readHitsFile(file: string): HitsFile {
  const document = parseJson(readText(file, MAX_CASE_FILE_SIZE), file);
  refuseNewerVersion(document, VERSION);
  const { images, device, readyTime, edges, starts } = validate(document, schema);
  const hits = new Hits();
  for (const [pc, edge, count] of edges) hits.addEdge(edgeKey(pc, edge), count);
  for (const [pc, count] of starts) hits.addStart(pc, count);
  const resolved = images.map(({ path, sha256 }) => ({ path: resolveFrom(file, path), sha256 }));
  return { hits, images: resolved, target: { device }, readyTime };
}
