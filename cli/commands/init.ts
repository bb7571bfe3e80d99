import { existsSync } from "node:fs";
import { isDeepStrictEqual } from "node:util";
import { InputError } from "../../core/input-error.js";
import { writeAtomically } from "../../corpus/atomic-write.js";
import { writtenTarget } from "../../corpus/case-files/mzcase.js";
import { relativeTo } from "../../corpus/files.js";
import { SETTINGS_FILE_NAME } from "../../corpus/settings/load-settings.js";
import { DEFAULT_SETTINGS } from "../../corpus/settings/settings.js";
import { SETTINGS_VERSION } from "../../corpus/settings/settings-file.js";
import { checkClock } from "../../harness/check-clock.js";
import { nameOf } from "../../harness/survey/probe.js";
import { findReadyTime } from "../../harness/survey/ready-point.js";
import { surveyOf } from "../../harness/survey/survey.js";
import { subjectOf, type Target } from "../../harness/target.js";
import { firstTest } from "../../properties/first-test.js";
import { surveyLines } from "../../reports/terminal/campaign.js";
import { harmless } from "../../reports/terminal/text.js";
import { addTargetOptions, defineCommand, type TargetFlags } from "../options.js";
import { printJson, stdout } from "../output.js";
import { openTarget, settingsOf } from "../target.js";

interface InitFlags extends TargetFlags {
  readonly test: string;
}

const SCHEMA = "node_modules/mzfuzz/schemas/settings.schema.json";

export const command = defineCommand("init", "Write a settings file and a first property test for some firmware", [
  "init firmware.elf",
  "init boot.hex app.elf --crystal 12MHz --test app.test.ts",
])
  .argument("[image...]", "ELF or Intel HEX files; later ones load over earlier ones")
  .option("--test <file>", "the test file to write", "firmware.test.ts")
  .action(init);
addTargetOptions(command);
// The test finds its settings by their usual name.
command.options.find(({ long }) => long === "--config")?.hideHelp();

async function init(images: string[], flags: InitFlags): Promise<void> {
  const { test } = flags;
  if (flags.config !== undefined) throw new InputError(`--config: init writes ${SETTINGS_FILE_NAME}`);
  if (existsSync(test)) throw new InputError(`${test}: exists already; name another file with --test`);
  const settings = await settingsOf(flags, { images });
  const opened = await openTarget(settings);
  checkClock(opened);
  const target = { ...opened, readyTime: findReadyTime(opened) };
  const survey = surveyOf(target, settings.faults);

  const imagesFromTest = settings.images.map((image) => relativeTo(test, image));
  writeAtomically(test, firstTest(imagesFromTest, survey.sources, survey.palette.faults));
  const keepsSettings = existsSync(SETTINGS_FILE_NAME);
  if (!keepsSettings) writeAtomically(SETTINGS_FILE_NAME, `${JSON.stringify(settingsFileFor(target), undefined, 2)}\n`);

  const device = target.image.part.name;
  const written = [...(keepsSettings ? [] : [SETTINGS_FILE_NAME]), test];
  if (flags.json) return printJson({ device, inputs: survey.sources.map(nameOf), written });
  stdout.print(
    ...surveyLines(device, target.readyTime, survey),
    `Wrote ${harmless(written.join(" and "))}${keepsSettings ? `; ${SETTINGS_FILE_NAME} is left as it was` : ""}`,
    "",
    "To test:  npm install --save-dev vitest fast-check, then npx vitest run",
    "To fuzz:  npx mzfuzz fuzz",
  );
}

/** The images, the part and the crystal, and whatever else the flags have changed. */
function settingsFileFor(target: Target): object {
  const defaults = writtenTarget(DEFAULT_SETTINGS);
  const changed = Object.entries(writtenTarget(subjectOf(target).target)).filter(
    ([key, value]) => key !== "board" && !isDeepStrictEqual(value, defaults[key]),
  );
  return {
    $schema: SCHEMA,
    version: SETTINGS_VERSION,
    images: target.files.map(({ name }) => relativeTo(SETTINGS_FILE_NAME, name)),
    crystal: `${target.settings.board.crystalHertz / 1e6}MHz`,
    ...Object.fromEntries(changed),
    property: target.property && relativeTo(SETTINGS_FILE_NAME, target.property),
  };
}
