import type { Notice, NoticeKind } from "../../core/notices.js";
import type { WrittenFields } from "../../corpus/case-files/write-case.js";
import type { FaultOutcome, UntakenEvent } from "../../harness/debug/fates.js";
import type { Replay } from "../../harness/replay.js";
import type { Style } from "./style.js";
import { counted, formatTime, harmless } from "./text.js";

/** Of events and faults. The JSON has them all. */
const MAX_LISTED = 20;
const MAX_NAMED_REGISTERS = 3;
const UNMODELLED_REGISTER = /^(\w+) was used, (but .+ is not modelled)$/;
const MAX_VALUE_LENGTH = 40;
const LABELS: Partial<Record<NoticeKind, string>> = {
  unmodelled: "not modelled",
  assumed: "assumed",
  "input-not-taken": "input not taken",
};

/** All that the user must be told of a run besides its output and its finding. */
export function remarkLines({ warnings, notices, untaken, faults }: Replay, style: Style): string[] {
  return [
    ...warnings.map((warning) => `${style.warning("warning:")} ${harmless(warning)}`),
    ...foldedByModule(notices).map((notice) => formatNotice(notice, style)),
    ...listed(untaken, "unfinished event", (event) => formatUntaken(event, style)),
    ...listed(faults, "fault", (fault) => formatFault(fault, style)),
  ];
}

export function noticeLabel(kind: NoticeKind): string {
  return LABELS[kind] ?? `warning (${kind})`;
}

export function formatNotice({ kind, text, count }: Notice, style: Style): string {
  return `${style.warning(`${noticeLabel(kind)}:`)} ${harmless(text)}${count > 1 ? ` (${counted(count, "time")})` : ""}`;
}

export function summarizeRun({ device, timeNs, instructions, resets, omittedResets = 0, finding }: Replay): string {
  const causes = [...new Set(resets)].join(", ");
  const restarts = causes && `, ${counted(resets.length + omittedResets, "reset")} (${causes})`;
  const work = `${counted(instructions, "instruction")}${restarts}`;
  return `${device} ran for ${formatTime(timeNs)}: ${work}, ${finding ? "1 finding" : "no finding"}`;
}

/** A USB or Ethernet driver uses dozens of registers. The most used are named, as a driver that waits polls those. */
export function foldedByModule(notices: readonly Notice[]): Notice[] {
  const groups = new Map<string, Notice[]>();
  for (const notice of notices) {
    const key = UNMODELLED_REGISTER.exec(notice.text)?.[2] ?? notice.text;
    groups.set(key, [...(groups.get(key) ?? []), notice]);
  }
  return [...groups].flatMap(([ending, group]) => {
    if (group.length <= MAX_NAMED_REGISTERS) return group;
    const mostUsed = group.toSorted((a, b) => b.count - a.count).slice(0, MAX_NAMED_REGISTERS);
    const names = mostUsed.map(({ text }) => text.split(" ")[0]).join(", ");
    const text = `${names} and ${counted(group.length - mostUsed.length, "more register")} were used, ${ending}`;
    return { kind: "unmodelled", text, count: group.reduce((sum, { count }) => sum + count, 0) };
  });
}

function formatUntaken({ event, isDue, why }: UntakenEvent, style: Style): string {
  return `${style.warning(isDue ? "input not taken:" : "never due:")} ${formatEvent(event)}: ${why}`;
}

function formatFault({ event, why }: FaultOutcome, style: Style): string {
  const { fault, ...details } = event;
  const subject = `${fault} ${formatEvent(details)}`;
  return why === null ? `fault fired: ${subject}` : `${style.warning("fault not fired:")} ${subject}: ${harmless(why)}`;
}

function formatEvent({ at, ...fields }: WrittenFields): string {
  const details = Object.entries(fields).map(([key, value]) => {
    const text = key === "text" ? JSON.stringify(value) : String(value);
    if (value === true) return key;
    return `${key} ${text.length > MAX_VALUE_LENGTH ? `${text.slice(0, MAX_VALUE_LENGTH)}...` : text}`;
  });
  return details.length > 0 ? `at ${at} (${details.join(", ")})` : `at ${at}`;
}

function listed<Item>(items: readonly Item[], noun: string, format: (item: Item) => string): string[] {
  const lines = items.slice(0, MAX_LISTED).map(format);
  const rest = items.length - lines.length;
  return rest > 0 ? [...lines, `... and ${counted(rest, `more ${noun}`)}; --json lists them all`] : lines;
}
