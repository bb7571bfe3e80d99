import { readFileSync } from "node:fs";
import path from "node:path";
import type { Case } from "../../corpus/case.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { CampaignFolder } from "../../corpus/store/campaign-folder.js";
import { CampaignStore } from "../../corpus/store/campaign-store.js";
import { type SweepRow, writeSweep } from "../../corpus/store/sweep-file.js";
import { replay } from "../../harness/replay.js";
import { gatherCampaign } from "../../harness/report-data/gather.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { loadTarget, subjectOf } from "../../harness/target.js";

const PLACEHOLDER = "Q".repeat(64);
/** HTML, XML, Markdown, LCOV and terminal syntax. */
export const HOSTILE = "<img src=x onerror=f()>]]>&amp;\"'|`[a](b)*c*{0},\x1b[2J\n#x".padEnd(PLACEHOLDER.length, "_");
/** How it must read in a report. */
export const SHOWN = HOSTILE.replace("\x1b", "\\x1b").replace("\n", "\\x0a");

const SWEPT: SweepRow = {
  fault: "power-cut",
  points: 4,
  tried: 4,
  outcomes: { "not-fired": 0, "no-effect": 0, recovered: 0, reset: 3, stopped: 0, finding: 1 },
  spans: [
    { fromNs: 0, toNs: 2000, points: 3, outcome: "reset" },
    { fromNs: 3000, toNs: 3000, points: 1, outcome: "finding", signature: HOSTILE },
  ],
};

function typed(text: string): Case {
  return { origin: "ready", events: [{ kind: "uart", at: 0, unit: 2, bytes: Buffer.from(text), paced: true }] };
}

/** A campaign with one new finding, on firmware that has markup in its output, a symbol and a file name. */
export async function hostileCampaign(folder: string): Promise<ReportData> {
  const plain = readFileSync(new URL("../fixtures/hostile.elf", import.meta.url), "latin1");
  const bytes = Buffer.from(
    plain.replaceAll(PLACEHOLDER, () => HOSTILE),
    "latin1",
  );
  const target = loadTarget({ files: [{ name: path.join(folder, "<b>&.elf"), bytes }], settings: DEFAULT_SETTINGS });
  const store = await CampaignStore.open(folder, subjectOf(target));
  store.beginLaunch(1);
  for (const seconds of [1, 2, 3])
    store.addSample({ seconds, executions: 900 * seconds, branches: 9 + seconds, corpus: 1, findings: 1 });
  store.addCase(typed("a"));
  store.saveFinding(typed("!"), replay(target, typed("!")).finding!);
  store.close();
  writeSweep(folder, { imageHashes: store.launches[0].imageHashes, isComplete: true, rows: [SWEPT] });

  const data = gatherCampaign(new CampaignFolder(folder), target, { sourcePaths: [] });
  // No file system takes such a name, so the source is given as if it had been found.
  const { file } = data.findings[0].finding;
  const source = { path: `${HOSTILE}.c`, lines: Array.from({ length: 20 }, () => `puts("${HOSTILE}"); // ${HOSTILE}`) };
  return { ...data, sources: new Map([...data.sources, [file!, source]]), warnings: [HOSTILE] };
}
