import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, symlinkSync, utimesSync, writeFileSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import type { Case } from "../case.js";
import { documentedExample, FINDING, FIXTURES, scratchFolder, TARGET } from "../testing/helpers.js";
import { CampaignFolder } from "./campaign-folder.js";
import { CampaignStore } from "./campaign-store.js";
import { type KnownFindings, readKnownFindings } from "./known-findings.js";
import { ownIdentity } from "./process-identity.js";
import { type CampaignState, withSample } from "./state.js";

const caseAt = (at: number): Case => ({ origin: "ready", events: [{ kind: "mclr", at }] });
const SAMPLE = { seconds: 1, executions: 900, branches: 30, corpus: 1, findings: 1 };

async function open(folder: string, known?: KnownFindings): Promise<CampaignStore> {
  const store = await CampaignStore.open(folder, { images: [], target: TARGET }, known);
  onTestFinished(() => store.close());
  return store;
}

function copyOfVersion1(): string {
  const folder = scratchFolder();
  cpSync(path.join(FIXTURES, "campaign-v1"), folder, { recursive: true });
  return folder;
}

describe("a campaign folder", () => {
  it("opens as version 1 wrote it", async () => {
    const store = await open(copyOfVersion1());
    expect(store.readCorpus()).toMatchObject([{ case: caseAt(1), target: TARGET }]);
    expect(store.readFindings()).toMatchObject([{ case: caseAt(2), finding: FINDING, status: "fixed" }]);
    expect(store.launches).toMatchObject([{ seed: 7, samples: [SAMPLE] }]);
    store.addCase(caseAt(1));
    expect(store.readCorpus()).toHaveLength(1);
  });

  it("can be read while the campaign adds and removes entries", async () => {
    const store = await open(path.join(scratchFolder(), "new", "out"));
    store.addCase(caseAt(1));
    store.removeCase(store.addCase(caseAt(2)));
    store.beginLaunch(3);
    store.addSample(SAMPLE);
    const reader = new CampaignFolder(store.folder);
    expect(reader.readCorpus().map((entry) => entry.case)).toEqual([caseAt(1)]);
    expect(reader.launches).toMatchObject([{ seed: 3, samples: [SAMPLE] }]);
  });

  it("follows a finding from night to night", async () => {
    const folder = scratchFolder();
    const night = async (isSeen: boolean, known?: KnownFindings) => {
      const store = await open(folder, known);
      if (isSeen) for (const at of [2, 1]) store.saveFinding(caseAt(at), FINDING);
      else store.markFixed(FINDING.signature);
      store.close();
      return new CampaignFolder(folder).readFindings().map(({ status }) => status);
    };
    expect(await night(true)).toEqual(["new"]);
    expect(await night(true)).toEqual(["still-there"]);
    expect(await night(true, new Map([[FINDING.signature, ""]]))).toEqual(["known"]);
    expect(await night(false)).toEqual(["fixed"]);
    expect(await night(true)).toEqual(["new"]);
  });

  it("names damaged files and sets them aside, keeping the rest", async () => {
    const folder = copyOfVersion1();
    writeFileSync(path.join(folder, "corpus", "cut.mzcase"), Uint8Array.of(0x86));
    writeFileSync(path.join(folder, "mzfuzz-campaign.json"), "{");
    const store = await open(folder);
    expect([store.readCorpus().length, store.readFindings().length]).toEqual([1, 1]);
    expect(store.damaged[1].message).toMatch(/cut\.mzcase: damaged/);
    expect(readdirSync(path.join(folder, "damaged"))).toEqual(["cut.mzcase", "mzfuzz-campaign.json"]);
    expect(new CampaignFolder(folder).damaged).toEqual([]);
  });

  it.each([
    ["main.c", "", "not empty and holds no campaign"],
    ["mzfuzz-campaign.json", '{ "version": 2 }', "format version 2 is newer"],
  ])("refuses a folder with a foreign %s, and leaves it as it is", async (name, content, message) => {
    const folder = scratchFolder();
    writeFileSync(path.join(folder, name), content);
    await expect(open(folder)).rejects.toThrow(message);
    expect(readdirSync(folder)).toEqual([name]);
  });

  it.skipIf(!existsSync("/dev/full"))("keeps the old file when the disk is full", async () => {
    const store = await open(scratchFolder());
    const { file } = store.saveFinding(caseAt(2), FINDING);
    symlinkSync("/dev/full", `${file}.${process.pid}.mzfuzz-tmp`);
    expect(() => store.saveFinding(caseAt(1), FINDING)).toThrow("the disk is full");
    expect(store.readFindings()).toMatchObject([{ case: caseAt(2) }]);
    expect(readdirSync(path.dirname(file))).toHaveLength(1);
  });

  it("loses nothing that it reported when it is killed, and opens at once", async () => {
    const folder = scratchFolder();
    const script = fileURLToPath(new URL("../testing/busy-campaign.ts", import.meta.url));
    for (const round of [1, 2]) {
      const child = spawn(process.execPath, ["--import", "jiti/register", script, folder, String(round)]);
      let output = "";
      child.stdout.on("data", (text) => {
        output += text;
        if (output.split("\n").length > 20 * round) child.kill("SIGKILL");
      });
      expect(await once(child, "close")).toEqual([null, "SIGKILL"]);
      const store = await open(folder);
      const files = [...store.readCorpus(), ...store.readFindings()].map(({ file }) => file);
      expect(files).toEqual(expect.arrayContaining(output.split("\n").slice(0, -1)));
      expect(store.damaged).toEqual([]);
      store.close();
    }
  });

  it("keeps a long history small and evenly spread", () => {
    let state: CampaignState = { findings: [], launches: [{ startedAt: "", seed: 1, imageHashes: [], samples: [] }] };
    for (let seconds = 0; seconds <= 3000; seconds++) state = withSample(state, { ...SAMPLE, seconds });
    const times = state.launches[0].samples.map(({ seconds }) => seconds);
    expect([times.length, times[0], times.at(-1)]).toEqual([256, 0, 3000]);
    expect(Math.max(...times.slice(1).map((time, index) => time - times[index]))).toBeLessThan(30);
  });
});

describe("the lock", () => {
  it("admits one of two campaigns", async () => {
    const folder = scratchFolder();
    expect(await Promise.allSettled([open(folder), open(folder)])).toMatchObject([
      { status: "fulfilled" },
      { reason: { message: expect.stringContaining("in use by another campaign") } },
    ]);
  });

  it.skipIf(process.platform !== "linux")("is not held by a later process with the same pid", async () => {
    const claim = path.join(scratchFolder(), `.lock-${ownIdentity().machine}-${process.pid}-1-00`);
    writeFileSync(claim, "");
    await open(path.dirname(claim));
    expect(existsSync(claim)).toBe(false);
  });

  it("is held from another machine for as long as its heartbeat goes on", async () => {
    const claim = path.join(scratchFolder(), ".lock-00-1-1-00");
    writeFileSync(claim, "");
    const heartbeat = setInterval(() => utimesSync(claim, new Date(), new Date()), 20);
    await expect(open(path.dirname(claim)).finally(() => clearInterval(heartbeat))).rejects.toThrow("in use");
    await open(path.dirname(claim));
    expect(existsSync(claim)).toBe(false);
  });

  it("stops a campaign that has lost it", async () => {
    const store = await open(scratchFolder());
    rmSync(path.join(store.folder, readdirSync(store.folder).find((name) => name.startsWith(".lock"))!));
    expect(() => store.beginLaunch(1)).toThrow("taken by another campaign");
  });
});

describe("known findings", () => {
  const fixture = path.join(FIXTURES, "known-findings-v1.json");

  it("reads a version 1 file", () => {
    expect([...readKnownFindings(fixture)]).toEqual([
      [FINDING.signature, "Fixed in the next release"],
      ["hang uart2", ""],
    ]);
  });

  it("reads the documented example, and names a wrong key", () => {
    const file = path.join(scratchFolder(), "known.json");
    writeFileSync(file, documentedExample("Known findings"));
    expect(readKnownFindings(file).size).toBe(1);
    writeFileSync(file, readFileSync(fixture, "utf8").replace("note", "nite"));
    expect(() => readKnownFindings(file)).toThrow('did you mean "note"');
  });
});
