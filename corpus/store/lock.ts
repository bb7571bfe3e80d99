import { randomBytes, randomInt } from "node:crypto";
import { existsSync, readdirSync, rmSync, statSync, utimes, writeFileSync } from "node:fs";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../../core/input-error.js";
import { accessing } from "../files.js";
import { livenessOf, ownIdentity, type ProcessIdentity } from "./process-identity.js";

// A process makes a claim, a file of its own, and then looks for others. Of two that do so at once, at least one sees
// the other and withdraws. The name says everything, so a claim is never half written and needs no room on the disk.
const CLAIM = /^\.lock-([\da-f]+)-([1-9]\d{0,8})-(\d*)-[\da-f]+$/;

const HEARTBEAT_MILLISECONDS = 500;
/** A claim whose process cannot be seen from here is given up after so long without a heartbeat. */
const SILENCE_MILLISECONDS = 3000;
/** Enough attempts for a killed process to be gone, and for one of two rivals to win. */
const ATTEMPTS = 10;
const MAX_PAUSE_MILLISECONDS = 100;

export interface FolderLock {
  /** Throws if another process has taken this one for dead. */
  assertHeld(): void;
  release(): void;
}

export function isClaim(fileName: string): boolean {
  return CLAIM.test(fileName);
}

export async function lockFolder(folder: string): Promise<FolderLock> {
  const { machine, pid, startTime } = ownIdentity();
  const claim = path.join(folder, `.lock-${machine}-${pid}-${startTime}-${randomBytes(4).toString("hex")}`);
  for (let attempt = 1; ; attempt++) {
    const rival = await findRival(folder);
    // Waiting helps only where the rival's end can be seen.
    if (rival && (attempt >= ATTEMPTS || rival.machine !== machine)) {
      throw new InputError(
        `${folder}: is in use by another campaign (process ${rival.pid}): wait, or use another folder`,
      );
    }
    if (!rival && claimAlone(claim)) return hold(claim);
    await sleep(randomInt(MAX_PAUSE_MILLISECONDS));
  }
}

function claimsIn(folder: string): string[] {
  return accessing(folder, () => readdirSync(folder)).filter(isClaim);
}

function claimAlone(claim: string): boolean {
  const folder = path.dirname(claim);
  accessing(folder, () => writeFileSync(claim, ""));
  const isAlone = claimsIn(folder).length === 1;
  if (!isAlone) rmSync(claim, { force: true });
  return isAlone;
}

/** Clears away the claims of dead processes. */
async function findRival(folder: string): Promise<ProcessIdentity | undefined> {
  for (const name of claimsIn(folder)) {
    const [, machine, pid, startTime] = CLAIM.exec(name) ?? [];
    const owner = { machine, pid: Number(pid), startTime };
    const claim = path.join(folder, name);
    const liveness = livenessOf(owner);
    if (liveness === "alive" || (liveness === "unknown" && (await hasHeartbeat(claim)))) return owner;
    accessing(claim, () => rmSync(claim, { force: true }));
  }
  return undefined;
}

/** Watches for a change, since the clocks of two machines cannot be compared. */
async function hasHeartbeat(claim: string): Promise<boolean> {
  const lastBeat = (): number | undefined => statSync(claim, { throwIfNoEntry: false })?.mtimeMs;
  const first = lastBeat();
  for (let waited = 0; waited < SILENCE_MILLISECONDS && lastBeat() === first; waited += MAX_PAUSE_MILLISECONDS) {
    await sleep(MAX_PAUSE_MILLISECONDS);
  }
  return ![first, undefined].includes(lastBeat());
}

function hold(claim: string): FolderLock {
  // A beat that fails needs no answer here: `assertHeld` notices if the claim is lost for it.
  const heartbeat = setInterval(() => utimes(claim, new Date(), new Date(), () => {}), HEARTBEAT_MILLISECONDS).unref();
  return {
    assertHeld: () => {
      if (!existsSync(claim)) throw new InputError(`${path.dirname(claim)}: was removed, or taken by another campaign`);
    },
    release: () => {
      clearInterval(heartbeat);
      rmSync(claim, { force: true });
    },
  };
}
