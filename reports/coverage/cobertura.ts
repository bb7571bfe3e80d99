import { type FileCoverage, sumOf, type Tally, type Totals } from "../../harness/coverage/firmware-coverage.js";
import { type Markup, markup, onLines } from "../markup.js";
import { type LineMark, lineMarksOf } from "./line-marks.js";

/** Follows coverage-04.dtd, with one package, and a class for each file. */
export function formatCobertura(files: readonly FileCoverage[], version: string): string {
  const lines = sumOf(files.map(({ totals }) => totals.lines));
  const branches = sumOf(files.map(({ totals }) => totals.branches));
  return markup`<?xml version="1.0" encoding="UTF-8"?>
<coverage ${rates({ lines, branches })} lines-covered="${lines.covered}" lines-valid="${lines.total}" \
branches-covered="${branches.covered}" branches-valid="${branches.total}" version="${version}" timestamp="${Date.now()}">
<sources><source>.</source></sources>
<packages><package name="firmware" ${rates({ lines, branches })}><classes>
${onLines(files.map(classOf))}
</classes></package></packages>
</coverage>
`.text;
}

function classOf(file: FileCoverage): Markup {
  const methods = file.functions.map(({ name, line, count }) => {
    const entry = { covered: Math.sign(count), total: 1 };
    return markup`<method name="${name}" signature="" ${rates({ lines: entry, branches: entry })}>\
<lines><line number="${line}" hits="${count}"/></lines></method>`;
  });
  return markup`<class name="${file.path}" filename="${file.path}" ${rates(file.totals)}>
<methods>${onLines(methods)}</methods>
<lines>${onLines([...lineMarksOf(file)].map(lineOf))}</lines>
</class>`;
}

function lineOf([line, { count, directions }]: [number, LineMark]): Markup {
  const { covered, total } = directions;
  const conditions =
    total > 0 && markup` condition-coverage="${Math.floor((100 * covered) / total)}% (${covered}/${total})"`;
  return markup`<line number="${line}" hits="${count}" branch="${String(total > 0)}"${conditions}/>`;
}

function rates({ lines, branches }: Pick<Totals, "lines" | "branches">): Markup {
  const rate = ({ covered, total }: Tally): string => (total === 0 ? 1 : covered / total).toFixed(4);
  return markup`line-rate="${rate(lines)}" branch-rate="${rate(branches)}" complexity="0"`;
}
