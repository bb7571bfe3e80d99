import { existsSync, readdirSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { MZCASE_EXTENSION, readReproduction } from "../case-files/case-file.js";
import { NewerVersionError } from "../documents/document.js";
import { accessing } from "../files.js";
import type { Finding } from "../finding.js";
import type { Reproduction } from "../reproduction.js";
import { CORPUS_FOLDER, FINDINGS_FOLDER, STATE_FILE, SWEEP_FILE } from "./layout.js";
import { type CampaignState, EMPTY_STATE, type FindingRecord, type Launch, readState } from "./state.js";
import { readSweep, type SweepRecord } from "./sweep-file.js";

export interface StoredCase extends Reproduction {
  readonly file: string;
}

export interface StoredFinding extends StoredCase, Omit<FindingRecord, "signature"> {
  readonly finding: Finding;
}

export interface DamagedFile {
  readonly file: string;
  /** One line that names the file and the cause. */
  readonly message: string;
}

/** Reads a campaign's folder. It takes no lock and changes nothing, so it also serves while the campaign runs. */
export class CampaignFolder {
  /** The files that could not be read so far. The user should be told. */
  readonly damaged: DamagedFile[] = [];
  protected state: CampaignState;

  constructor(readonly folder: string) {
    const stateFile = path.join(folder, STATE_FILE);
    if (!accessing(folder, () => readdirSync(folder)).includes(STATE_FILE)) {
      throw new InputError(`${folder}: is not a campaign folder: it has no ${STATE_FILE}`);
    }
    this.state = this.unlessDamaged(stateFile, readState) ?? EMPTY_STATE;
  }

  get launches(): readonly Launch[] {
    return this.state.launches;
  }

  /** In the order of the names, which depend on the cases alone. */
  readCorpus(): StoredCase[] {
    return this.readCases(CORPUS_FOLDER, (file) => ({ ...readReproduction(file), file }));
  }

  readFindings(): StoredFinding[] {
    const records = new Map(this.state.findings.map((record) => [record.signature, record]));
    return this.readCases(FINDINGS_FOLDER, (file) => {
      const { finding, ...reproduction } = readReproduction(file);
      if (!finding) throw new InputError(`${file}: names no finding`);
      // A campaign that is killed after saving a finding may not have recorded it yet.
      const { status = "new", firstSeen = this.launches.at(-1)?.startedAt ?? "" } =
        records.get(finding.signature) ?? {};
      return { ...reproduction, finding, file, status, firstSeen };
    });
  }

  readSweep(): SweepRecord | undefined {
    return this.unlessDamaged(path.join(this.folder, SWEEP_FILE), () => readSweep(this.folder));
  }

  protected onDamage(damage: DamagedFile): void {
    this.damaged.push(damage);
  }

  private readCases<Stored>(subfolder: string, read: (file: string) => Stored): Stored[] {
    const folder = path.join(this.folder, subfolder);
    // Archives and version control drop empty folders.
    const names = existsSync(folder) ? accessing(folder, () => readdirSync(folder)) : [];
    return names
      .filter((name) => name.endsWith(MZCASE_EXTENSION) && !name.startsWith("."))
      .sort()
      .flatMap((name) => this.unlessDamaged(path.join(folder, name), read) ?? []);
  }

  private unlessDamaged<Content>(file: string, read: (file: string) => Content): Content | undefined {
    try {
      return read(file);
    } catch (error) {
      if (!(error instanceof InputError) || error instanceof NewerVersionError) throw error;
      if (existsSync(file)) this.onDamage({ file, message: error.message });
      return undefined;
    }
  }
}
