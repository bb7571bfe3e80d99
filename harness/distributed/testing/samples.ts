import { DEFAULT_SETTINGS, targetSettingsOf } from "../../../corpus/settings/settings.js";
import type { Mission } from "../../campaign/protocol.js";
import type { BatchPlan, BatchResult } from "../../search/batch.js";
import type { Survey } from "../../survey/survey.js";
import type { UserCode } from "../../target.js";

export const PLAN: BatchPlan = { number: 0, known: 0, runs: 10, seeds: [], studies: [] };
export const RESULT: BatchResult = { executions: 10, inputSize: 20, discoveries: [], unfinished: [] };

/** For sending, not for running. */
export function sampleMission(code: UserCode = {}): Mission {
  const files = [{ name: "firmware.elf", bytes: Buffer.from("an image") }];
  return { target: { files, settings: targetSettingsOf(DEFAULT_SETTINGS), ...code }, survey: {} as Survey, seed: 1 };
}
