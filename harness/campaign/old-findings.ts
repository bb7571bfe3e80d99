import type { StoredFinding } from "../../corpus/store/campaign-folder.js";
import type { CampaignStore } from "../../corpus/store/campaign-store.js";
import { examine } from "../examine.js";
import { Executor } from "../executor.js";
import type { Target } from "../target.js";

/** Replays the findings of earlier launches on the present images, and records which are still there. */
export function reviewFindings(store: CampaignStore, target: Target): StoredFinding[] {
  // Without the user's check, nothing can tell whether its findings are fixed.
  const stored = store.readFindings().filter(({ finding }) => finding.kind !== "property" || target.property);
  if (stored.length === 0) return [];
  const executor = new Executor(target, { usesSnapshots: false });
  return stored.map((old) => {
    const finding = examine(executor, old.case)?.finding();
    if (finding?.signature === old.finding.signature) return store.saveFinding(old.case, finding);
    store.markFixed(old.finding.signature);
    return { ...old, status: "fixed" };
  });
}
