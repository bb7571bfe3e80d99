import { existsSync } from "node:fs";
import path from "node:path";
import { type CaseFile, fingerprintOf } from "../corpus/reproduction.js";
import { CampaignFolder } from "../corpus/store/campaign-folder.js";
import { STATE_FILE } from "../corpus/store/layout.js";
import type { Target } from "../harness/target.js";
import type { TargetFlags } from "./options.js";
import { openRecordedTarget } from "./target.js";

export interface CampaignFlags extends TargetFlags {
  readonly image?: readonly string[];
}

export function isCampaign(folder: string): boolean {
  return existsSync(path.join(folder, STATE_FILE));
}

/** The target that the first of these campaigns to have a case was last run on, but for what the flags change. */
export function openCampaignTarget(folders: readonly string[], flags: CampaignFlags): Promise<Target> {
  for (const folder of folders.filter(isCampaign)) {
    const latest = latestCaseOf(new CampaignFolder(folder));
    if (latest) return openRecordedTarget(latest.file, { ...latest, finding: null }, flags);
  }
  return openRecordedTarget(folders[0], { case: { origin: "ready", events: [] } }, flags);
}

/** Cases that added nothing for a rebuilt image still name the one before. */
function latestCaseOf(campaign: CampaignFolder): (CaseFile & { file: string }) | undefined {
  const fuzzed = campaign.launches.at(-1)?.imageHashes.join();
  const cases = [...campaign.readCorpus(), ...campaign.readFindings()];
  return cases.find((stored) => fingerprintOf(stored) === fuzzed) ?? cases.at(0);
}
