import { Command, Option } from "commander";
import { WARNINGS } from "../core/notices.js";
import { FINDING_KINDS, type FindingKind } from "../corpus/finding.js";
import { MAX_JOBS } from "../corpus/limits.js";
import { atPlace } from "../corpus/messages.js";
import { parseCodeLocation, parseReadyPoint } from "../corpus/quantities/address.js";
import { parseChoice } from "../corpus/quantities/choice.js";
import { parseFrequency } from "../corpus/quantities/frequency.js";
import { parseInteger } from "../corpus/quantities/integer.js";
import { parsePart } from "../corpus/quantities/part.js";
import type { CodeLocation, ReadyPoint } from "../corpus/settings/settings.js";

/** What every command gets from `defineCommand`. */
export interface CommonFlags {
  readonly json?: boolean;
}

/** What `addTargetOptions` gives. */
export interface TargetFlags extends CommonFlags {
  readonly device?: string;
  readonly crystal?: number;
  readonly failAt?: readonly CodeLocation[];
  readonly ready?: ReadyPoint;
  readonly disable?: readonly FindingKind[];
  readonly promote?: readonly string[];
  readonly property?: string;
  readonly config?: string;
}

/** A command with `--json` and help. Each example is what follows `mzfuzz`. */
export function defineCommand(name: string, description: string, examples: readonly [string, ...string[]]): Command {
  const lines = examples.map((example) => `  mzfuzz ${example}`);
  return new Command(name)
    .description(description)
    .option("--json", "print the result as one JSON object")
    .addHelpText("after", `\nExample${examples.length > 1 ? "s" : ""}:\n${lines.join("\n")}`);
}

/** An option whose value goes through `parse`. An input error then names the option. */
export function parsedOption<Value>(flags: string, description: string, parse: (text: string) => Value): Option {
  const option = new Option(flags, description);
  return option.argParser((text) => atPlace(`${option.long}`, () => parse(text)));
}

/** An option that may be given several times. Its value is the list of all that `parse` gives. */
export function repeatedOption<Item>(flags: string, description: string, parse: (text: string) => Item[]): Option {
  const option = new Option(flags, description);
  return option.argParser((text, earlier: Item[] = []) => [
    ...earlier,
    ...atPlace(`${option.long}`, () => parse(text)),
  ]);
}

/** For `repeatedOption`: a list with commas between its items. */
function commaSeparated<Item>(parse: (text: string) => Item): (text: string) => Item[] {
  return (text) => text.split(",").map((item) => parse(item.trim()));
}

/** `--image`, for commands that find their images through a reproduction file. */
export function imageOption(): Option {
  return repeatedOption("--image <file>", "use this image, not the recorded one; repeat it for several", (file) => [
    file,
  ]);
}

/** `--jobs`. `what` says what it counts. */
export function jobsOption(what: string): Option {
  const parse = (text: string): number => parseInteger(text, 1, MAX_JOBS);
  return parsedOption("--jobs <count>", `${what} (default: one for each processor)`, parse);
}

/** The options that decide how a case runs. `settingsOf` reads them. */
export function addTargetOptions(command: Command): Command {
  const options = [
    parsedOption(
      "--device <part>",
      "the part (default: the image's, else PIC32MZ2048ECH144)",
      (text) => parsePart(text).name,
    ),
    parsedOption("--crystal <frequency>", "the primary oscillator (default: 24MHz)", parseFrequency),
    repeatedOption("--fail-at <symbol|address>", "reaching it is a finding", commaSeparated(parseCodeLocation)),
    parsedOption("--ready <symbol|address|time>", "where start-up is over (default: found by trial)", parseReadyPoint),
    choicesOption("--disable <detectors>", "kinds of finding not to look for", FINDING_KINDS, "detector"),
    choicesOption("--promote <warnings>", "warnings that count as findings", WARNINGS, "warning"),
    new Option("--property <file>", "your own check, in JavaScript or TypeScript; its failures are findings"),
    new Option("--config <file>", "the settings file (default: mzfuzz.config.json, if there is one)"),
  ];
  for (const option of options) command.addOption(option.helpGroup("Target:"));
  return command;
}

function choicesOption(flags: string, description: string, choices: readonly string[], noun: string): Option {
  const parse = commaSeparated((text) => parseChoice(text, choices, noun));
  return repeatedOption(flags, `${description}: ${choices.join(", ")}`, parse);
}
