import { CsvError, type Options, parse } from "csv-parse/sync";
import { InputError } from "../../core/input-error.js";
import { MAX_EVENTS } from "../limits.js";
import { linesOf } from "./lines.js";

/** Tabs and semicolons come first, because beside them a comma is a decimal comma. */
const DELIMITERS = ["\t", ";", ",", "|", " "];
const MAX_TITLE_LINES = 100;
const MAX_HEADER_LENGTH = 4096;

export interface Row {
  readonly line: number;
  readonly cells: readonly string[];
}

export interface Table {
  readonly header: Row;
  /** Without blank rows and comments. */
  readonly rows: readonly Row[];
  readonly delimiter: string;
}

/** Finds the header below any title, and with it the delimiter. Undefined where no line is a header. */
export function parseTable(text: string, file: string, isHeader: (cells: string[]) => boolean): Table | undefined {
  const lines = linesOf(text, file);
  for (const [index, line] of lines.slice(0, MAX_TITLE_LINES).entries()) {
    const uncommented = line.slice(0, MAX_HEADER_LENGTH).replace(/^# */, "");
    const delimiter = DELIMITERS.find((candidate) => isHeader(cellsOrNone(uncommented, candidate)));
    if (delimiter === undefined) continue;
    const header = { line: index + 1, cells: cellsOrNone(uncommented, delimiter) };
    return { header, rows: readRows(lines.slice(index + 1).join("\n"), delimiter, header.line, file), delimiter };
  }
  return undefined;
}

function optionsFor(delimiter: string): Options {
  return { delimiter, trim: true, relax_quotes: true, relax_column_count: true, skip_records_with_empty_values: true };
}

function cellsOrNone(line: string, delimiter: string): string[] {
  try {
    return parse(line, optionsFor(delimiter))[0] ?? [];
  } catch {
    return [];
  }
}

function readRows(text: string, delimiter: string, linesAbove: number, file: string): Row[] {
  const rows: Row[] = [];
  const keep = (cells: string[], { lines }: { lines: number }): null => {
    const line = linesAbove + lines;
    if (rows.push({ line, cells }) > MAX_EVENTS) throw new InputError(`${file}:${line}: more than ${MAX_EVENTS} rows`);
    return null;
  };
  try {
    // Only with the space is it a comment: a spreadsheet's #N/A must not hide its row.
    parse(text, {
      ...optionsFor(delimiter),
      comment: "# ",
      comment_no_infix: true,
      skip_empty_lines: true,
      on_record: keep,
    });
  } catch (error) {
    if (!(error instanceof CsvError)) throw error;
    throw new InputError(`${file}:${(rows.at(-1)?.line ?? linesAbove) + 1}: the quotes do not pair up from here on`);
  }
  return rows;
}
