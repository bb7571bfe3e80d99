import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import path from "node:path";
import { pathToFileURL } from "node:url";
import Ajv from "ajv-draft-04";
import MarkdownIt from "markdown-it";
import { type Browser, chromium, type Page } from "playwright-core";
import { SaxesParser } from "saxes";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import type { FindingStatus } from "../corpus/store/state.js";
import type { ReportData } from "../harness/report-data/report-data.js";
import { hasTool } from "../testing/tools.js";
import { formatJunit } from "./ci/junit.js";
import { formatSarif } from "./ci/sarif.js";
import { HOSTILE, hostileCampaign, SHOWN } from "./testing/hostile-campaign.js";
import { writeReports } from "./write-reports.js";

const root = mkdtempSync(path.join(tmpdir(), "mzfuzz-"));
const folder = path.join(root, "report");
const read = (name: string): string => readFileSync(path.join(folder, name), "utf8");
let data: ReportData;

beforeAll(async () => {
  data = await hostileCampaign(path.join(root, "campaign"));
  writeReports(folder, data, "1.2.3");
});
afterAll(() => rmSync(root, { recursive: true }));

/** Throws unless the XML is well-formed. */
function elementsOf(xml: string): Record<string, string>[] {
  const elements: Record<string, string>[] = [];
  const parser = new SaxesParser();
  parser.on("opentag", ({ name, attributes }) =>
    elements.push({ ...(attributes as Record<string, string>), tag: name, text: "" }),
  );
  parser.on("text", (text) => {
    if (elements.length > 0) elements[elements.length - 1].text += text;
  });
  parser.write(xml).close();
  return elements;
}

function withEveryStatus(): ReportData {
  const statuses: FindingStatus[] = ["new", "still-there", "known", "fixed"];
  return { ...data, findings: statuses.map((status) => ({ ...data.findings[0], status, note: HOSTILE })) };
}

it("writes only into its folder, and no control character", () => {
  expect(readdirSync(root).sort()).toEqual(["campaign", "report"]);
  expect(readdirSync(folder).length).toBeGreaterThan(6);
  for (const name of readdirSync(folder)) {
    expect(name).toMatch(/^[\w.-]+$/);
    expect(read(name).replaceAll("\n", "")).not.toMatch(/\p{Cc}/u);
  }
});

it("JUnit fails open findings, skips known ones, passes fixed ones, and keeps text as text", () => {
  const elements = elementsOf(formatJunit(withEveryStatus()));
  expect(elements.map(({ tag }) => tag).join(" ")).toBe(
    "testsuites testsuite testcase testcase failure testcase failure testcase skipped testcase",
  );
  expect(elements[1]).toMatchObject({ name: "<b>&.elf", tests: "5", failures: "2", skipped: "1" });
  expect(elements[3]).toMatchObject({ file: `${SHOWN}.c`, line: "9", name: expect.stringContaining(SHOWN) });
  expect(elements[4].text).toContain(`in ${SHOWN} (`);
  expect(elements[8].message).toBe(`known: ${SHOWN}`);
});

it("Cobertura keeps names as text", () => {
  const elements = elementsOf(read("cobertura.xml"));
  expect(elements).toContainEqual(expect.objectContaining({ tag: "class", filename: `${SHOWN}.c` }));
  expect(elements).toContainEqual(expect.objectContaining({ tag: "method", name: SHOWN }));
  expect(elements).toContainEqual(
    expect.objectContaining({ number: "6", hits: "2", "condition-coverage": "50% (1/2)" }),
  );
  expect(Number(elements[0]["lines-valid"])).toBe(data.coverage.totals.lines.total);
});

it("LCOV keeps each name in its field", () => {
  const lines = read("lcov.info").trimEnd().split("\n");
  expect(lines.filter((line) => !/^(?:[A-Z]{2,4}:|end_of_record$)/.test(line))).toEqual([]);
  expect(lines).toContain(`SF:${SHOWN}.c`);
  expect(lines).toContain(`FNDA:2,${SHOWN.replace(",", ";")}`);
});

it("SARIF is valid against its schema, and keeps text as text", () => {
  const schema = createRequire(import.meta.url)("@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json");
  const isValid = new Ajv({ strict: false, unicodeRegExp: false, validateFormats: false }).compile(schema);
  const hostile = withEveryStatus();
  const findings = hostile.findings.map((each) => ({ ...each, finding: { ...each.finding, message: "[a](b) {0}" } }));
  const log = JSON.parse(formatSarif({ ...hostile, findings }, "1.2.3"));
  const { results } = log.runs[0];
  expect(isValid(log), JSON.stringify(isValid.errors)).toBe(true);
  expect(isValid({ ...log, runs: [{ ...log.runs[0], results: [{}] }] })).toBe(false);

  expect(results.map(({ suppressions }: { suppressions: object[] }) => suppressions.length)).toEqual([0, 0, 1]);
  expect(results[0].message.text).toMatch(/^\\\[a\\\]\(b\) \{\{0\}\}\./);
  const [{ physicalLocation, logicalLocations }] = results[0].locations;
  expect(physicalLocation.artifactLocation.uri).toMatch(/^[\w%.'()*!~-]+$/);
  expect(decodeURIComponent(physicalLocation.artifactLocation.uri)).toBe(`${SHOWN}.c`);
  expect(logicalLocations[0].name).toBe(SHOWN);
});

it("Markdown keeps text as text", () => {
  const tokens = new MarkdownIt({ html: true, linkify: true }).parse(read("summary.md"), {});
  const inline = tokens.flatMap(({ children }) => children ?? []);
  expect(new Set(inline.map(({ type }) => type))).toEqual(
    new Set(["text", "code_inline", "strong_open", "strong_close"]),
  );
  expect(inline.map(({ content }) => content)).toEqual(expect.arrayContaining([SHOWN, `${SHOWN}, ${SHOWN}.c:9`]));
});

describe.skipIf(!hasTool("chromium"))("in Chromium", () => {
  let browser: Browser;
  beforeAll(async () => {
    const candidates = (process.env.PATH ?? "").split(path.delimiter).map((each) => path.join(each, "chromium"));
    browser = await chromium.launch({ executablePath: candidates.find(existsSync) });
  });
  afterAll(() => browser.close());

  async function open(options: Parameters<Browser["newPage"]>[0] = {}): Promise<{ page: Page; trouble: string[] }> {
    const page = await browser.newPage({ offline: true, ...options });
    const trouble: string[] = [];
    page.on("request", (request) => !request.isNavigationRequest() && trouble.push(request.url()));
    page.on("console", (message) => trouble.push(message.text()));
    await page.goto(pathToFileURL(path.join(folder, "index.html")).href);
    return { page, trouble };
  }

  it("shows the verdict first, then the finding and the stuck branch, all as text and without loading anything", async () => {
    const { page, trouble } = await open();
    const textOf = (selector: string): Promise<string | null> => page.locator(selector).first().textContent();
    expect(await textOf("h1")).toBe("1 finding to look at");
    expect(await page.locator(".chart polyline").count()).toBe(2);
    expect(await textOf(".stack")).toContain(`${SHOWN} ${SHOWN}.c:9`);
    expect(await textOf(".marked")).toBe(`9puts("${SHOWN}"); // ${SHOWN}`);
    expect(await textOf(".events")).toContain("UART2 sends<img src=x onerror=f()>]]>&amp;");
    expect(await textOf(".stuck .needs")).toMatch(/^needs (\w+) == (\w+) had \1 = 33 '!', \2 = 122 'z'$/);
    expect(await textOf(".stuck .badge")).toBe("depends on input");
    expect(await textOf("#sweep li")).toMatch(/power-cut4 pointsreset: 3finding: 1/);
    expect(await textOf("#sweep code")).toBe(SHOWN);
    expect(await textOf("#notices")).toContain(SHOWN);
    expect(await page.locator("img, script").count()).toBe(0);

    await page.locator(".stack a", { hasText: ".c:9" }).first().click();
    expect(await textOf("h1")).toBe(`${SHOWN}.c`);
    expect(await textOf("#L6.partial")).toBe(`621/2puts("${SHOWN}"); // ${SHOWN}`);
    expect(await page.locator("img, script").count()).toBe(0);
    expect(trouble).toEqual([]);
  });

  it.each([
    ["light", "rgb(245, 246, 248)"],
    ["dark", "rgb(14, 17, 22)"],
  ] as const)("follows a %s theme, and fits a phone", async (colorScheme, background) => {
    const { page } = await open({ colorScheme, viewport: { width: 360, height: 700 } });
    expect(await page.evaluate("getComputedStyle(document.body).backgroundColor")).toBe(background);
    expect(await page.evaluate("document.documentElement.scrollWidth")).toBe(360);
  });
});
