import type { FindingKind, StackFrame } from "../../corpus/finding.js";
import type { ReportData, ReportedFinding } from "../../harness/report-data/report-data.js";
import { harmless } from "../terminal/text.js";
import { pathOf, replayCommand } from "../wording.js";

const SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json";

const RULES: Readonly<Record<FindingKind, string>> = {
  exception: "The CPU takes an error exception",
  assertion: "An assertion or failure hook is reached",
  memory: "A store leaves its stack or object",
  hang: "The firmware stops taking input for good",
  watchdog: "A watchdog or deadman timer resets the chip",
  cache: "The data cache and a bus master disagree",
  "unhandled-fault": "The firmware stops for good after a hardware fault",
  property: "A check of your own fails",
};

/** SARIF 2.1.0. Fixed findings are left out, which is how code scanning learns that they are gone. */
export function formatSarif(data: ReportData, version: string): string {
  const rules = Object.entries(RULES).map(([id, text]) => ({ id, shortDescription: { text } }));
  const results = data.findings.filter(({ status }) => status !== "fixed").map((finding) => resultOf(finding, data));
  const run = { tool: { driver: { name: "mzfuzz", version, rules } }, results };
  return `${JSON.stringify({ $schema: SCHEMA, version: "2.1.0", runs: [run] }, undefined, 2)}\n`;
}

function resultOf(reported: ReportedFinding, data: ReportData): object {
  const { finding, status, note } = reported;
  const frames = finding.stack.map((frame) => ({ location: locationOf(frame, data) }));
  return {
    ruleId: finding.kind,
    level: "error",
    message: { text: plainText(`${finding.message}. Replay: ${replayCommand(reported)}`) },
    locations: [locationOf(finding, data)],
    stacks: frames.length > 0 ? [{ frames }] : undefined,
    partialFingerprints: { "signature/v1": harmless(finding.signature) },
    baselineState: status === "new" ? "new" : "unchanged",
    suppressions: status === "known" ? [{ kind: "external", justification: harmless(note) || undefined }] : [],
  };
}

/** Code scanning wants a file for each result, so without a source line it is the image. */
function locationOf({ pc, function: name, file, line }: StackFrame, data: ReportData): object {
  const uri = uriOf(file === null ? (data.images.at(-1) ?? "") : pathOf(file, data));
  const region = file !== null && line !== null && line > 0 ? { startLine: line } : undefined;
  return {
    physicalLocation: { artifactLocation: { uri }, region, address: { absoluteAddress: pc >>> 0 } },
    logicalLocations: name === null ? undefined : [{ name: harmless(name), kind: "function" }],
  };
}

function uriOf(file: string): string {
  const encoded = harmless(file).split("/").map(encodeURIComponent).join("/");
  if (/^[a-z]:\//i.test(file)) return `file:///${encoded.replace("%3A", ":")}`;
  return file.startsWith("/") ? `file://${encoded}` : encoded;
}

/** In a message, brackets make a link and braces a placeholder (sections 3.11.5 and 3.11.6). */
function plainText(text: string): string {
  return harmless(text).replace(/[[\]]/g, "\\$&").replace(/[{}]/g, "$&$&");
}
