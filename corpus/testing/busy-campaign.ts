import { writeSync } from "node:fs";
import type { Case } from "../case.js";
import { DEFAULT_SETTINGS } from "../settings/settings.js";
import { CampaignStore } from "../store/campaign-store.js";

// Saves entries and findings until it is killed, and prints each file's path once it is saved.
const [folder, round] = process.argv.slice(2);
const store = await CampaignStore.open(folder, { images: [], target: DEFAULT_SETTINGS });
const place = { pc: 0, function: null, file: null, line: null, stack: [], context: null };
store.beginLaunch(1);
for (let count = 0; ; count++) {
  const testCase: Case = { origin: "ready", events: [{ kind: "mclr", at: count }], seed: Number(round) };
  const finding = { kind: "hang", message: "", signature: `${round} ${count}`, ...place } as const;
  writeSync(1, `${count % 8 === 7 ? store.saveFinding(testCase, finding).file : store.addCase(testCase)}\n`);
}
