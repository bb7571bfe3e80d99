import type { Notice } from "../../core/notices.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type Content, markup } from "../markup.js";
import { noticeLabel } from "../terminal/remarks.js";
import { compact, partialReplayRemarks } from "../wording.js";
import { folded, section, table } from "./page.js";

const IN_VIEW = 10;
const HEADS = ["What", "Kind", "Times"];
const LEAD = "Where the run may differ from a real board, and misuse that the chip tolerates.";

export function noticesSection(data: ReportData): Content {
  const isUnmodelled = ({ kind }: Notice): number => Number(kind === "unmodelled");
  const notices = data.notices.toSorted((a, b) => isUnmodelled(b) - isUnmodelled(a) || b.count - a.count);
  const rowOf = (label: string, text: string, times = ""): Content[] => [
    text,
    markup`<span class="badge">${label}</span>`,
    times,
  ];
  const rows = [
    ...[...partialReplayRemarks(data), ...data.warnings].map((text) => rowOf("warning", text)),
    ...notices.map(({ kind, text, count }) => rowOf(noticeLabel(kind), text, kind === "assumed" ? "" : compact(count))),
  ];
  const rest = rows.slice(IN_VIEW);
  const body = [
    table(HEADS, rows.slice(0, IN_VIEW)),
    rest.length > 0 && folded(`${rest.length} more`, table(HEADS, rest)),
  ];
  return rows.length > 0 && section("notices", "Notices", LEAD, body);
}
