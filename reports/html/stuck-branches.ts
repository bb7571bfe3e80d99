import { hex } from "../../core/hex.js";
import type { Condition, ReportData, StuckBranch } from "../../harness/report-data/report-data.js";
import { type Content, type Markup, markup } from "../markup.js";
import { counted } from "../terminal/text.js";
import { compact } from "../wording.js";
import { placeLink } from "./annotated-page.js";
import { highlighted } from "./code-lines.js";
import { folded, section } from "./page.js";

const IN_VIEW = 5;
const LARGEST_DECIMAL = 9999;
const LEAD = `These branches were reached, and always went the same way. Each condition is what the other way needs, \
with the closest values of a run. A dictionary or a seed that meets it opens the code behind.`;

export function stuckSection(data: ReportData): Content {
  const rows = data.stuckBranches.map((branch) => rowOf(branch, data));
  const rest = rows.slice(IN_VIEW);
  const list = (items: readonly Markup[]): Markup => markup`<ol class="card stuck">${items}</ol>`;
  const body = [list(rows.slice(0, IN_VIEW)), rest.length > 0 && folded(`${rest.length} more`, list(rest))];
  return rows.length > 0 && section("stuck", "Where the fuzzer is stuck", LEAD, body);
}

function rowOf(branch: StuckBranch, data: ReportData): Markup {
  const { file, line, condition, dependsOnInput, instructionsBehind } = branch;
  const source = file === null || line === null ? undefined : data.sources.get(file)?.lines?.[line - 1];
  return markup`<li><div class="behind"><b>${compact(instructionsBehind)}</b><small>instruction${instructionsBehind > 1 && "s"} behind</small></div>
<div><p>${branch.function !== null && markup`<b>${branch.function}</b> `}${placeLink(branch, data)} \
<small>reached ${counted(branch.timesReached, "time")}</small> \
${dependsOnInput && markup`<span class="badge known">depends on input</span>`}</p>
${source !== undefined && markup`<div class="line">${highlighted(source.trim())}</div>`}
${branch.instructions.map((text) => markup`<div class="line faint"><code>${text}</code></div>`)}</div>
<div class="needs">${condition && conditionView(condition)}\
</div></li>\n`;
}

function conditionView({ left, mask, relation, right, isSigned, registers }: Condition): Markup {
  const isEquality = relation === "==" || relation === "!=";
  const isText = isEquality && mask === undefined && isPrintable(left) && isPrintable(right);
  const show = (value: number): string => {
    if (isText) return `${value} '${String.fromCharCode(value)}'`;
    const isPlain = Math.abs(value) <= LARGEST_DECIMAL && (value >= 0 || isSigned || isEquality);
    return isPlain ? `${value}` : hex(value, 2);
  };
  const [leftName, rightName] = registers;
  const needed = `${mask === undefined ? leftName : `(${leftName} & ${hex(mask, 2)})`} ${relation} ${rightName ?? show(right)}`;
  const had = `${leftName} = ${show(left)}${rightName === undefined ? "" : `, ${rightName} = ${show(right)}`}`;
  return markup`<span><small>needs</small> <code>${needed}</code></span> <small>had ${had}</small>`;
}

function isPrintable(value: number): boolean {
  return value >= " ".charCodeAt(0) && value <= "~".charCodeAt(0);
}
