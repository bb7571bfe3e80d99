import type { FileCoverage, RoutineCoverage, Tally } from "../../harness/coverage/firmware-coverage.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type Content, markup } from "../markup.js";
import { counted } from "../terminal/text.js";
import { compact, pathOf } from "../wording.js";
import { pageNameOf, placeLink } from "./annotated-page.js";
import { folded, section, table, tallyCell } from "./page.js";

const FILES_IN_VIEW = 12;
const MAX_FUNCTIONS = 2000;
const FILE_HEADS = ["File", "Branches", "Lines", "Functions"];

const missed = ({ covered, total }: Tally): number => total - covered;

/** What has the most left to reach comes first. */
export function coverageSection(data: ReportData): Content {
  const { files, routines } = data.coverage;
  const isFound = ({ path }: FileCoverage): boolean => data.sources.get(path)?.lines !== undefined;
  const sorted = files.toSorted((a, b) => missed(b.totals.branches) - missed(a.totals.branches));
  const annotated = [...sorted.filter(isFound), ...data.listings.map(({ coverage }) => coverage)];
  const rows = annotated.map((file) =>
    fileRow(markup`<a href="${pageNameOf(file.path)}">${pathOf(file.path, data)}</a>`, file),
  );
  const notFound = sorted.filter((file) => !isFound(file)).map((file) => fileRow(pathOf(file.path, data), file));
  const rest = rows.slice(FILES_IN_VIEW);
  const advice = markup`<p class="lead">Their code is in the disassembly. To annotate them, say where they are now: \
<code>--source-path FOLDER-AS-BUILT=FOLDER</code>.</p>`;
  return section(
    "coverage",
    "Coverage",
    "A branch counts once for each direction. Code that never ran is counted too.",
    [
      table(FILE_HEADS, rows.slice(0, FILES_IN_VIEW)),
      rest.length > 0 && folded(counted(rest.length, "more file"), table(FILE_HEADS, rest)),
      notFound.length > 0 &&
        folded(`${counted(notFound.length, "source file")} not found`, [advice, table(FILE_HEADS, notFound)]),
      functionsTable(routines, data),
    ],
  );
}

function fileRow(name: Content, { totals }: FileCoverage): Content[] {
  return [name, ...[totals.branches, totals.lines, totals.functions].map(tallyCell)];
}

function functionsTable(routines: readonly RoutineCoverage[], data: ReportData): Content {
  const rows = routines
    .toSorted((a, b) => missed(b.instructions) - missed(a.instructions))
    .slice(0, MAX_FUNCTIONS)
    .map(({ name, address, file, line, calls, branches, instructions }) => [
      markup`<code>${name}</code> <small>${file !== null && placeLink({ pc: address, function: name, file, line }, data)}</small>`,
      compact(calls),
      tallyCell(branches),
      tallyCell(instructions),
    ]);
  const summary =
    rows.length < routines.length
      ? `The ${rows.length} functions with the most code unreached`
      : counted(rows.length, "function");
  return folded(summary, table(["Function", "Calls", "Branches", "Instructions"], rows));
}
