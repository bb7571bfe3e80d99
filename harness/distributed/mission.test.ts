import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll, expect, it } from "vitest";
import { sha256Of } from "../../corpus/files.js";
import type { Mission } from "../campaign/protocol.js";
import type { UserCode } from "../target.js";
import { type PackedMission, packMission, unpackMission } from "./mission.js";
import { sampleMission } from "./testing/samples.js";

const folder = mkdtempSync(path.join(tmpdir(), "mzfuzz-"));
afterAll(() => rmSync(folder, { recursive: true }));

function file(name: string, text: string): string {
  writeFileSync(path.join(folder, name), text);
  return path.join(folder, name);
}

function unpack({ hash, contents }: PackedMission, own: UserCode): Promise<Mission> {
  return unpackMission(hash, async (wanted) => contents.get(wanted) ?? Buffer.of(), own);
}

const THEIRS = { property: file("their-check", "check\n"), deviceModules: { gauge: file("their-gauge", "gauge") } };
const OWN = { property: file("own-check", "check\r\n"), deviceModules: { gauge: file("own-gauge", "gauge") } };

it("sends neither the user's code nor its paths, and takes the worker's own", async () => {
  const packed = packMission(sampleMission(THEIRS));
  expect([...packed.contents.values()].join()).not.toMatch(/their-|check/);
  expect(await unpack(packed, OWN)).toEqual(sampleMission(OWN));
});

it("leaves out the worker's code that the campaign does not have", async () => {
  expect(await unpack(packMission(sampleMission()), OWN)).toEqual(sampleMission({ deviceModules: {} }));
});

it.each<[UserCode, string]>([
  [{ property: undefined }, "lacks the campaign's --property file"],
  [{ property: OWN.deviceModules.gauge }, "--property file differs"],
  [{ deviceModules: {} }, `lacks the campaign's device module "gauge"`],
  [{ deviceModules: { gauge: OWN.property } }, 'device module "gauge" differs'],
])("refuses when code is missing or differs %#", async (change, message) => {
  await expect(unpack(packMission(sampleMission(THEIRS)), { ...OWN, ...change })).rejects.toThrow(message);
});

it("refuses an image that has changed on the way", async () => {
  const { hash, contents } = packMission(sampleMission());
  const damaged = new Map(contents).set(sha256Of("an image"), Buffer.from("another"));
  await expect(unpack({ hash, contents: damaged }, {})).rejects.toThrow("an image in Redis does not match its hash");
});
