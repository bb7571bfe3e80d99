// Records the fixtures anew, after a change to the instruction table or the samples: `npm run record-cpu`.

import { execFileSync } from "node:child_process";
import { binutilsListings, OBJDUMP } from "./listings.js";
import { writeRecording } from "./recordings.js";
import { runOnQemu } from "./run-on-qemu.js";
import { digestText, keyOf } from "./samples.js";
import { createTrials, digestOf } from "./trials.js";

function versionOf(tool: string): string {
  return execFileSync(tool, ["--version"], { encoding: "utf8" }).split("\n")[0];
}

const trials = createTrials();
const results = runOnQemu(trials).map((states, row) => [trials[row].key, digestOf(states)]);
writeRecording("qemu", versionOf("qemu-mipsel"), Object.fromEntries(results));

const listings = [...binutilsListings()].map(([encoding, lines]) => [keyOf(encoding), digestText(lines.join("\n"))]);
writeRecording("binutils", versionOf(OBJDUMP), Object.fromEntries(listings));
