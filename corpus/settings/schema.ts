import * as z from "zod";
import { PARTS } from "../../core/devices/parts.js";
import { InputError } from "../../core/input-error.js";
import {
  addressOr,
  checked,
  choice,
  fields,
  filePath,
  HEADER,
  integer,
  listOf,
  quantity,
} from "../documents/fields.js";
import { FINDING_KINDS } from "../finding.js";
import { MAX_JOBS } from "../limits.js";
import { parseCodeLocation, parseReadyPoint } from "../quantities/address.js";
import { parseSeconds } from "../quantities/duration.js";
import { FAULT_CHOICES, parseFaults } from "../quantities/faults.js";
import { parsePart } from "../quantities/part.js";
import { boardSchema, crystal } from "./board-schema.js";
import type { SettingsLayer } from "./settings.js";

const device = z
  .string()
  .meta({ examples: [...PARTS.keys()] })
  .transform(checked((text) => parsePart(text).name));

const faults = listOf(z.string().meta({ examples: FAULT_CHOICES })).transform(
  checked((names) => parseFaults(names.join())),
);

const TARGET = z.object({
  device: device.describe("The part, unless the image names it."),
  board: boardSchema.describe("What surrounds the chip."),
  failAt: listOf(addressOr(parseCodeLocation)).describe("Symbols or addresses. Reaching one is a finding."),
  ready: addressOr(parseReadyPoint).describe("Where start-up is over: a symbol, an address or a time."),
  disabledDetectors: listOf(choice(FINDING_KINDS, "detector")).describe("Kinds of finding not to look for."),
  promotedWarnings: listOf(z.string().trim().toLowerCase()).describe("Warnings that count as findings."),
});

const CAMPAIGN = z.object({
  images: listOf(filePath).describe("ELF or HEX files. Later ones load over earlier ones."),
  faults: faults.describe("The faults, or groups of faults, to inject."),
  knownFindings: filePath.describe("A file of findings that do not fail a campaign."),
  dictionaries: listOf(filePath).describe("Dictionaries in AFL's format."),
  sourcePaths: z.record(z.string(), filePath).describe("For each source folder that the image names, where it is now."),
  property: filePath.describe("A file with your own check."),
  deviceModules: z.record(z.string(), filePath).describe("For each custom device of the board, the file of its class."),
  out: filePath.describe("The campaign folder."),
  time: quantity(parseSeconds).describe("How long a campaign lasts, such as 60s or 8h."),
  runs: integer(1).describe("How many executions a campaign makes."),
  seed: integer().describe("The same seed and runs give the same campaign."),
  jobs: integer(1, MAX_JOBS).describe("How many workers run at once."),
});

export const targetSchema: z.ZodType<SettingsLayer> = fields(TARGET.partial().shape);

/** Paths come out as they are written. */
export const settingsSchema: z.ZodType<SettingsLayer> = fields({
  ...HEADER,
  crystal,
  ...TARGET.partial().shape,
  ...CAMPAIGN.partial().shape,
}).transform(
  checked(({ $schema, version, crystal, board, time, sourcePaths, ...rest }) => {
    const crystalHertz = crystal ?? board?.crystalHertz;
    if (crystalHertz !== (board?.crystalHertz ?? crystalHertz))
      throw new InputError("crystal and board.crystal differ");
    return {
      ...rest,
      board: { ...board, crystalHertz },
      seconds: time,
      sourcePaths: sourcePaths && Object.entries(sourcePaths).map(([from, to]) => ({ from, to })),
    };
  }),
);
