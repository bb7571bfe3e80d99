import path from "node:path";
import type { Option } from "commander";
import { InputError } from "../core/input-error.js";
import { quote } from "../corpus/messages.js";
import type { Settings, SourcePathMap } from "../corpus/settings/settings.js";
import { CampaignFolder } from "../corpus/store/campaign-folder.js";
import { readKnownFindings } from "../corpus/store/known-findings.js";
import { REPORT_FOLDER } from "../corpus/store/layout.js";
import type { GatherOptions } from "../harness/report-data/gather.js";
import type { Target } from "../harness/target.js";
import { harmless } from "../reports/terminal/text.js";
import { repeatedOption } from "./options.js";
import { stderr } from "./output.js";
import { PACKAGE } from "./package.js";

export function sourcePathOption(): Option {
  const description = "for reports: where a source folder that the image names is now; repeat it for several";
  return repeatedOption("--source-path <from=to>", description, (text): SourcePathMap[] => {
    const [, from, to] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
    if (from === undefined) throw new InputError(`${quote(text)} lacks a folder: write it as C:/build/app=firmware`);
    return [{ from, to }];
  });
}

export function gatherOptionsOf({ sourcePaths, knownFindings }: Settings): GatherOptions {
  return { sourcePaths, known: knownFindings === undefined ? undefined : readKnownFindings(knownFindings) };
}

/** Gives the page to open. A failure is only a warning, as the campaign's verdict stands without a report. */
export async function reportOnCampaign(target: Target, settings: Settings): Promise<string | undefined> {
  const { out } = settings;
  const folder = path.join(out, REPORT_FOLDER);
  try {
    const { gatherCampaign } = await import("../harness/report-data/gather.js");
    const { removeReports, writeReports } = await import("../reports/write-reports.js");
    // Last night's verdict must not pass for tonight's.
    removeReports(folder);
    return writeReports(
      folder,
      gatherCampaign(new CampaignFolder(out), target, gatherOptionsOf(settings)),
      PACKAGE.version,
    ).html;
  } catch (error) {
    const cause = error instanceof InputError ? error.message : `${error}`;
    stderr.print(`${stderr.style.warning("warning:")} the report could not be written: ${harmless(cause)}`);
    return undefined;
  }
}
