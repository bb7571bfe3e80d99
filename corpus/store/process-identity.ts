import { readFileSync, readlinkSync } from "node:fs";
import { hostname } from "node:os";
import { errorCodeOf, sha256Of } from "../files.js";

export interface ProcessIdentity {
  /** Processes with the same `machine` can see each other. A container counts as a machine of its own. */
  readonly machine: string;
  readonly pid: number;
  /** Tells the process from a later one with the same pid. Empty where the system does not say. */
  readonly startTime: string;
}

// Positions in Linux's /proc/PID/stat, after the name.
const STATE_FIELD = 0;
const START_TIME_FIELD = 19;
const ZOMBIE = "Z";

export function ownIdentity(): ProcessIdentity {
  const container = orEmpty(() => readlinkSync("/proc/self/ns/pid"));
  const machine = sha256Of(`${hostname()} ${container}`).slice(0, 8);
  return { machine, pid: process.pid, startTime: statusOf(process.pid)[START_TIME_FIELD] ?? "" };
}

export function livenessOf({ machine, pid, startTime }: ProcessIdentity): "alive" | "dead" | "unknown" {
  if (machine !== ownIdentity().machine) return "unknown";
  if (!exists(pid)) return "dead";
  const status = statusOf(pid);
  if (status[START_TIME_FIELD] === undefined) return "unknown";
  return status[START_TIME_FIELD] === startTime && status[STATE_FIELD] !== ZOMBIE ? "alive" : "dead";
}

function exists(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return errorCodeOf(error) === "EPERM";
  }
}

function statusOf(pid: number): string[] {
  const text = orEmpty(() => readFileSync(`/proc/${pid}/stat`, "utf8"));
  return text.slice(text.lastIndexOf(") ") + 2).split(" ");
}

function orEmpty(read: () => string): string {
  try {
    return read();
  } catch {
    return "";
  }
}
