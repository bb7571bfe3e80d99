import { existsSync, mkdirSync, readdirSync, rmSync } from "node:fs";
import path from "node:path";
import { isUnfinished, writeAtomically } from "../corpus/atomic-write.js";
import { accessing } from "../corpus/files.js";
import type { FileCoverage } from "../harness/coverage/firmware-coverage.js";
import type { ReportData } from "../harness/report-data/report-data.js";
import { portablePath } from "../harness/report-data/source-finder.js";
import { formatJunit } from "./ci/junit.js";
import { formatMarkdown } from "./ci/markdown.js";
import { formatSarif } from "./ci/sarif.js";
import { formatCobertura } from "./coverage/cobertura.js";
import { formatLcov } from "./coverage/lcov.js";
import { annotatedPages } from "./html/annotated-page.js";
import { formatReportPage } from "./html/report-page.js";
import { harmless } from "./terminal/text.js";
import { pathOf } from "./wording.js";

const REPORT_FILES = {
  html: "index.html",
  markdown: "summary.md",
  junit: "junit.xml",
  sarif: "findings.sarif",
  lcov: "lcov.info",
  cobertura: "cobertura.xml",
} as const;
type Format = keyof typeof REPORT_FILES;

/** The files whose number varies. No name comes from the firmware, so none can lead out of the folder. */
const PER_SOURCE_FILE = /^(?:source-[0-9a-f]{12}\.html|disassembly-\d+\.s)$/;

/** Writes all reports into `folder`, and gives their paths. `version` is that of mzfuzz. */
export function writeReports(folder: string, data: ReportData, version: string): Record<Format, string> {
  const files = reportFiles(folder, data, version);
  accessing(folder, () => mkdirSync(folder, { recursive: true }));
  removeReports(folder);
  for (const [name, content] of files) writeAtomically(path.join(folder, name), content, { flush: false });
  const paths = Object.entries(REPORT_FILES).map(([format, name]) => [format, path.join(folder, name)]);
  return Object.fromEntries(paths);
}

/** Other files in the folder stay. */
export function removeReports(folder: string): void {
  const fixedNames: readonly string[] = Object.values(REPORT_FILES);
  const isReport = (name: string): boolean =>
    fixedNames.includes(name) || PER_SOURCE_FILE.test(name) || isUnfinished(name);
  accessing(folder, () => {
    const names = existsSync(folder) ? readdirSync(folder) : [];
    for (const name of names.filter(isReport)) rmSync(path.join(folder, name), { force: true });
  });
}

function reportFiles(folder: string, data: ReportData, version: string): [name: string, content: string][] {
  const { files } = data.coverage;
  const placed = (file: FileCoverage): FileCoverage => ({ ...file, path: pathOf(file.path, data) });
  const listings = data.listings.map(({ coverage }) => ({
    ...coverage,
    path: portablePath(path.join(folder, coverage.path)),
  }));
  // genhtml gives up at a file that it cannot read.
  const readable = files.filter((file) => data.sources.get(file.path)?.lines);
  return [
    [REPORT_FILES.markdown, formatMarkdown(data)],
    [REPORT_FILES.junit, formatJunit(data)],
    [REPORT_FILES.sarif, formatSarif(data, version)],
    [REPORT_FILES.html, formatReportPage(data, version)],
    [REPORT_FILES.lcov, formatLcov([...readable.map(placed), ...listings])],
    [REPORT_FILES.cobertura, formatCobertura(files.length > 0 ? files.map(placed) : listings, version)],
    ...data.listings.map(({ coverage, lines }): [string, string] => [
      coverage.path,
      `${lines.map(harmless).join("\n")}\n`,
    ]),
    ...annotatedPages(data, REPORT_FILES.html),
  ];
}
