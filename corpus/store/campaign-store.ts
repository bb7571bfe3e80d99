import { existsSync, mkdirSync, readdirSync, renameSync, rmSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { isUnfinished, writeAtomically } from "../atomic-write.js";
import type { Case } from "../case.js";
import { encodeMzcase } from "../case-files/mzcase.js";
import { accessing } from "../files.js";
import type { Finding } from "../finding.js";
import type { Reproduction } from "../reproduction.js";
import { CampaignFolder, type DamagedFile, type StoredFinding } from "./campaign-folder.js";
import type { KnownFindings } from "./known-findings.js";
import {
  CORPUS_FOLDER,
  corpusFileName,
  DAMAGED_FOLDER,
  FINDINGS_FOLDER,
  findingFileName,
  STATE_FILE,
} from "./layout.js";
import { type FolderLock, isClaim, lockFolder } from "./lock.js";
import {
  type CampaignState,
  EMPTY_STATE,
  type FindingRecord,
  type FindingStatus,
  type Sample,
  withFindingRecord,
  withLaunch,
  withSample,
  writeState,
} from "./state.js";

/** What the cases that a store saves are to run on. */
export type Subject = Pick<Reproduction, "images" | "target" | "readyTime">;

/** What systems and version control leave in a folder that people think of as empty. */
const CLUTTER = [".DS_Store", ".gitignore", ".gitkeep", "desktop.ini", "lost+found", "Thumbs.db"];

/** A campaign's folder, locked for writing. When a method returns, killing the process cannot undo what it did. */
export class CampaignStore extends CampaignFolder {
  private readonly savedSignatures = new Map<string, FindingStatus>();

  /** Creates or resumes the campaign in `folder`. */
  static async open(folder: string, subject: Subject, known: KnownFindings = new Map()): Promise<CampaignStore> {
    refuseForeignFolder(folder);
    const lock = await lockFolder(folder);
    try {
      markAsCampaign(folder);
      const store = new CampaignStore(folder, subject, known, lock);
      tidy(folder);
      return store;
    } catch (error) {
      lock.release();
      throw error;
    }
  }

  private constructor(
    folder: string,
    private readonly subject: Subject,
    private readonly known: KnownFindings,
    private readonly lock: FolderLock,
  ) {
    super(folder);
    // A damaged state file was set aside, and without one the folder would be no campaign.
    if (this.damaged.length > 0) this.save(this.state);
  }

  /** Starts the history that `addSample` extends. */
  beginLaunch(seed: number): void {
    const imageHashes = this.subject.images.map(({ sha256 }) => sha256);
    this.save(withLaunch(this.state, { startedAt: new Date().toISOString(), seed, imageHashes, samples: [] }));
  }

  /** Waits for the disk, so it is for every few seconds at most. */
  addSample(sample: Sample): void {
    this.save(withSample(this.state, sample));
  }

  /** Gives the entry's file. A case that is there already is recorded for the present images. */
  addCase(testCase: Case): string {
    const file = path.join(this.folder, CORPUS_FOLDER, corpusFileName(testCase));
    // Entries come by hundreds a second, and one that a loss of power damages is soon found again.
    writeAtomically(file, encodeMzcase({ ...this.subject, case: testCase, finding: null }, file), { flush: false });
    return file;
  }

  removeCase(file: string): void {
    accessing(file, () => rmSync(path.join(this.folder, CORPUS_FOLDER, path.basename(file)), { force: true }));
  }

  /** For a finding that is new, seen again or made smaller. It replaces the file of the same signature. */
  saveFinding(testCase: Case, finding: Finding): StoredFinding {
    const file = path.join(this.folder, FINDINGS_FOLDER, findingFileName(finding));
    const reproduction = { ...this.subject, case: testCase, finding };
    const status = this.statusOnSeeing(finding.signature);
    writeAtomically(file, encodeMzcase(reproduction, file));
    const { firstSeen } = this.record(finding.signature, status);
    this.savedSignatures.set(finding.signature, status);
    return { ...reproduction, file, status, firstSeen };
  }

  /** For a finding that its case no longer gives. The file stays, as a regression test. */
  markFixed(signature: string): void {
    this.record(signature, "fixed");
  }

  close(): void {
    this.lock.release();
  }

  protected override onDamage({ file, message }: DamagedFile): void {
    const aside = path.join(this.folder, DAMAGED_FOLDER, path.basename(file));
    accessing(file, () => {
      mkdirSync(path.dirname(aside), { recursive: true });
      renameSync(file, aside);
    });
    super.onDamage({ file: aside, message: `${message} (moved to ${aside})` });
  }

  /** A finding stays new for the whole launch that found it, and one that comes back after a fix is new again. */
  private statusOnSeeing(signature: string): FindingStatus {
    if (this.known.has(signature)) return "known";
    const isOld = (this.recordOf(signature)?.status ?? "fixed") !== "fixed";
    return this.savedSignatures.get(signature) ?? (isOld ? "still-there" : "new");
  }

  private recordOf(signature: string): FindingRecord | undefined {
    return this.state.findings.find((record) => record.signature === signature);
  }

  private record(signature: string, status: FindingStatus): FindingRecord {
    const record = { signature, status, firstSeen: this.recordOf(signature)?.firstSeen ?? new Date().toISOString() };
    this.save(withFindingRecord(this.state, record));
    return record;
  }

  private save(state: CampaignState): void {
    this.lock.assertHeld();
    writeState(path.join(this.folder, STATE_FILE), state);
    this.state = state;
  }
}

function refuseForeignFolder(folder: string): void {
  const names = accessing(folder, () => {
    mkdirSync(folder, { recursive: true });
    return readdirSync(folder);
  });
  // The second is there alone if a campaign was killed while it replaced a damaged state file.
  if (names.includes(STATE_FILE) || existsSync(path.join(folder, DAMAGED_FOLDER, STATE_FILE))) return;
  if (names.every((name) => CLUTTER.includes(name) || isClaim(name) || isUnfinished(name))) return;
  throw new InputError(`${folder}: is not empty and holds no campaign: choose a new or empty folder`);
}

function markAsCampaign(folder: string): void {
  const stateFile = path.join(folder, STATE_FILE);
  if (!existsSync(stateFile)) writeState(stateFile, EMPTY_STATE);
}

/** Makes the folders that are missing, and removes what a killed campaign left half written. */
function tidy(folder: string): void {
  for (const part of [folder, path.join(folder, CORPUS_FOLDER), path.join(folder, FINDINGS_FOLDER)]) {
    accessing(part, () => {
      mkdirSync(part, { recursive: true });
      for (const name of readdirSync(part).filter(isUnfinished)) rmSync(path.join(part, name), { force: true });
    });
  }
}
