import { Command } from "commander";
import { InputError } from "../../core/input-error.js";
import { IMPORT_FORMATS, type ImportOptions, importCases } from "../../corpus/import/import-cases.js";
import { CAN_COUNT, UART_COUNT } from "../../corpus/limits.js";
import { parseChoice } from "../../corpus/quantities/choice.js";
import { parseInteger } from "../../corpus/quantities/integer.js";
import { CampaignFolder } from "../../corpus/store/campaign-folder.js";
import { CampaignStore } from "../../corpus/store/campaign-store.js";
import { readKnownFindings } from "../../corpus/store/known-findings.js";
import { type Curation, mergeCampaigns, pruneCorpus } from "../../harness/campaign/curate.js";
import { surveyedExecutor } from "../../harness/survey/surveyed-executor.js";
import { subjectOf, type Target } from "../../harness/target.js";
import { summarizeFinding } from "../../reports/terminal/finding.js";
import { counted, harmless } from "../../reports/terminal/text.js";
import { type CampaignFlags, openCampaignTarget } from "../campaign-target.js";
import { addTargetOptions, defineCommand, imageOption, parsedOption } from "../options.js";
import { printJson, stderr, stdout } from "../output.js";
import { settingsOf } from "../target.js";

const addCommand = defineCommand("add", "Add captures, logs and cases, for the next campaign to start from", [
  "corpus add mzfuzz-out drive.log samples.csv --image firmware.elf",
  "corpus add mzfuzz-out afl-output --uart 2",
])
  .argument("<campaign>", "the campaign's folder; it is created if need be")
  .argument("<source...>", "raw UART captures, candump logs, ADC CSV files, cases, or folders of them")
  .addOption(
    parsedOption("--uart <number>", "the UART that raw bytes are sent to", (text) => parseInteger(text, 1, UART_COUNT)),
  )
  .addOption(
    parsedOption("--can <number>", "the CAN module that all frames are sent to", (text) =>
      parseInteger(text, 1, CAN_COUNT),
    ),
  )
  .addOption(
    parsedOption(
      "--format <format>",
      `${IMPORT_FORMATS.join(", ")} (default: by each file's name and content)`,
      (text) => parseChoice(text, IMPORT_FORMATS, "format"),
    ),
  )
  .action(add);

const mergeCommand = defineCommand(
  "merge",
  "Take from other campaigns their findings, and the entries that add coverage",
  ["corpus merge nightly runner-1 runner-2"],
)
  .argument("<campaign>", "the folder to merge into; it is created if need be")
  .argument("<other...>", "the other campaigns' folders, which stay as they are")
  .action(merge);

const pruneCommand = defineCommand("prune", "Remove the entries that add no coverage", ["corpus prune mzfuzz-out"])
  .argument("<campaign>", "the campaign's folder")
  .action(prune);

export const command = new Command("corpus")
  .description("Add to a campaign's corpus, merge others into it, or prune it")
  .addHelpText("after", "\nExample:\n  mzfuzz corpus add mzfuzz-out capture.bin --uart 2");
for (const each of [addCommand, mergeCommand, pruneCommand])
  command.addCommand(addTargetOptions(each.addOption(imageOption())));

async function add(folder: string, sources: string[], flags: CampaignFlags & ImportOptions): Promise<void> {
  // All is read first, so that one bad file leaves the corpus as it was.
  const imported = sources.flatMap((source) => importCases(source, flags));
  if (imported.length === 0) throw new InputError(`${sources[0]}: holds no files to add`);
  const { before, after } = await withStore(folder, await openCampaignTarget([folder], flags), flags, (store) => {
    const files = new Set(store.readCorpus().map(({ file }) => file));
    const before = files.size;
    for (const { case: testCase } of imported) files.add(store.addCase(testCase));
    return { before, after: files.size };
  });
  if (flags.json) printJson({ read: imported.length, before, after });
  else
    stdout.print(`${counted(imported.length, "file")} read, ${after - before} added: the corpus has ${entries(after)}`);
}

async function merge(folder: string, otherFolders: string[], flags: CampaignFlags): Promise<void> {
  const others = otherFolders.map((other) => new CampaignFolder(other));
  const surveyed = surveyedExecutor(await openCampaignTarget([folder, ...otherFolders], flags));
  const { findings, ...curation } = await withStore(folder, surveyed.executor.target, flags, (store) =>
    mergeCampaigns(store, others, surveyed),
  );
  others.forEach(warnOfDamage);
  if (flags.json)
    printJson({ ...curation, findings: findings.map(({ finding, file }) => ({ ...finding, case: file })) });
  else stdout.print(...findings.map(({ finding }) => `Taken over: ${summarizeFinding(finding)}`), summaryOf(curation));
}

async function prune(folder: string, flags: CampaignFlags): Promise<void> {
  const surveyed = surveyedExecutor(await openCampaignTarget([new CampaignFolder(folder).folder], flags));
  const curation = await withStore(folder, surveyed.executor.target, flags, (store) => pruneCorpus(store, surveyed));
  if (flags.json) printJson(curation);
  else stdout.print(summaryOf(curation));
}

async function withStore<Result>(
  folder: string,
  target: Target,
  flags: CampaignFlags,
  work: (store: CampaignStore) => Result,
): Promise<Result> {
  const known = readKnownFindings((await settingsOf(flags)).knownFindings);
  const store = await CampaignStore.open(folder, subjectOf(target), known);
  try {
    return work(store);
  } finally {
    store.close();
    warnOfDamage(store);
  }
}

function warnOfDamage({ damaged }: CampaignFolder): void {
  stderr.print(...damaged.map(({ message }) => `${stderr.style.warning("warning:")} ${harmless(message)}`));
}

function summaryOf({ before, after, edges }: Curation): string {
  return `The corpus had ${entries(before)} and has ${entries(after)}, which pass ${counted(edges, "edge")}`;
}

function entries(count: number): string {
  return counted(count, "entry", "entries");
}
