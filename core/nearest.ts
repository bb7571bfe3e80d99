import { distance } from "fastest-levenshtein";

const MOST_SUGGESTIONS = 3;

/** The end of an error message: `; did you mean "main"?`, or nothing when no candidate is near. Case is ignored. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const wanted = name.toLowerCase();
  const tolerance = Math.max(2, Math.floor(wanted.length / 3));
  const near = [...new Set(candidates)]
    .map((candidate) => ({ candidate, edits: editsBetween(wanted, candidate.toLowerCase(), tolerance) }))
    .filter(({ edits }) => edits <= tolerance && edits < wanted.length)
    .sort((first, second) => first.edits - second.edits);
  const nearest = near.filter(({ edits }) => edits === near[0].edits).slice(0, MOST_SUGGESTIONS);
  if (nearest.length === 0) return "";
  return `; did you mean ${nearest.map(({ candidate }) => JSON.stringify(candidate)).join(" or ")}?`;
}

/** A name that lacks only a prefix or a suffix is near, however long that is. */
function editsBetween(wanted: string, candidate: string, tolerance: number): number {
  const edits = distance(wanted, candidate);
  return candidate.includes(wanted) ? Math.min(edits, tolerance) : edits;
}
