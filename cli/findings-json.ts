import type { StoredFinding } from "../corpus/store/campaign-folder.js";
import { failsTheRun } from "../corpus/store/state.js";

/** How `--json` lists findings. Only those under `findings` fail the run. */
export function findingsJson(
  outcomes: readonly Pick<StoredFinding, "finding" | "file" | "status">[],
): Record<"findings" | "known" | "fixed", object[]> {
  const all = outcomes.map(({ finding, file, status }) => ({ ...finding, case: file, status }));
  return {
    findings: all.filter(failsTheRun),
    known: all.filter(({ status }) => status === "known"),
    fixed: all.filter(({ status }) => status === "fixed"),
  };
}
