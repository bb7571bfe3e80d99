import { InputError } from "../../core/input-error.js";
import type { AdcEvent } from "../../core/inputs/events.js";
import type { Case } from "../case.js";
import { checkEventCount, MAX_ADC_CODE, MAX_DURATION } from "../limits.js";
import { atPlace, quote } from "../messages.js";
import { checkedDuration, parseTime } from "../quantities/duration.js";
import { parseInteger } from "../quantities/integer.js";
import { parseVolts } from "../quantities/volts.js";
import {
  type ChannelColumn,
  type Column,
  channelColumnsOf,
  isHeader,
  timeColumnOf,
  withUnitsInTitles,
} from "./adc-columns.js";
import { parseTable, type Row, type Table } from "./csv-table.js";

const WHOLE_NUMBER = /^(?:\+?\d+|0x[\da-f]+)$/i;
const POINTS_THEN_COMMA = /^-?\d{1,3}(?:\.\d{3})+,\d/;
const HIGHEST_SUPPLY_VOLTS = 5;

/** A time column and a column for each channel, under titles such as `time (ms)` and `AN12 (V)`. */
export function parseAdcCsv(text: string, file: string): Case {
  const parsed = parseTable(text, file, isHeader);
  const table = parsed && withUnitsInTitles(parsed);
  const timeColumn = table && timeColumnOf(table.header.cells);
  if (!table || !timeColumn) {
    throw new InputError(`${file}: no row names the columns: start with one such as time (ms),AN12 (V),AN13 (code)`);
  }
  const channels = atPlace(`${file}:${table.header.line}`, () =>
    channelColumnsOf(table.header.cells).map((column) => ({
      ...column,
      unit: column.unit || inferUnit(table, column),
    })),
  );
  const start = startOf(table, timeColumn, file);
  const events: AdcEvent[] = [];
  const levels = new Map<number, number>();
  let latest = 0;
  for (const row of table.rows) {
    atPlace(`${file}:${row.line}`, () => {
      checkWidth(table, row);
      const at = checkedDuration(timeOf(table, row, timeColumn) - start, row.cells[timeColumn.index]);
      if (at < latest) throw new InputError("time goes backwards: sort the rows by time");
      latest = at;
      for (const event of channels.flatMap((column) => eventsOf(table, row, column, at))) {
        if (levels.get(event.channel) !== event.level) checkEventCount(events.push(event));
        levels.set(event.channel, event.level);
      }
    });
  }
  if (events.length === 0) throw new InputError(`${file}: holds no samples`);
  return { origin: "ready", events };
}

function checkWidth({ header }: Table, { cells }: Row): void {
  if (cells.slice(header.cells.length).every((cell) => cell === "")) return;
  throw new InputError("the row has more cells than the header: with decimal commas, separate cells by semicolons");
}

/** Beside another delimiter, a comma in a time or a voltage is the decimal comma. */
function decimalOf({ delimiter }: Table, { cells }: Row, { index }: Column): string {
  const cell = cells[index] ?? "";
  if (POINTS_THEN_COMMA.test(cell)) return cell.replaceAll(".", "").replace(",", ".");
  return delimiter === "," || cell.includes(".") ? cell : cell.replace(/,(?=[^,]*$)/, ".");
}

function timeOf(table: Table, row: Row, column: Column): bigint {
  const cell = decimalOf(table, row, column);
  if (column.unit === "" && Number(cell) > 0) {
    throw new InputError(`the column ${quote(column.title)} has no unit: name it time (s) or time (ms), for example`);
  }
  return parseTime(cell, column.unit);
}

/** An oscilloscope starts before its trigger, and a logger counts from 1970. Both are moved to start at zero. */
function startOf(table: Table, column: Column, file: string): bigint {
  const [first] = table.rows;
  const time = first ? atPlace(`${file}:${first.line}`, () => timeOf(table, first, column)) : 0n;
  return time < 0n || time > MAX_DURATION ? time : 0n;
}

function inferUnit({ rows }: Table, { index, title }: ChannelColumn): string {
  const cells = rows.map((row) => row.cells[index] ?? "").filter((cell) => cell !== "");
  if (!cells.every((cell) => WHOLE_NUMBER.test(cell))) return "v";
  const highest = cells.reduce((most, cell) => Math.max(most, Number(cell)), 0);
  if (highest === 0 || highest > HIGHEST_SUPPLY_VOLTS) return "code";
  throw new InputError(`the column ${quote(title)} could hold volts or codes: add (V) or (code) to its name`);
}

/** An empty cell leaves the level as it is. */
function eventsOf(table: Table, row: Row, column: ChannelColumn, at: number): AdcEvent[] {
  const cell = row.cells[column.index] ?? "";
  if (cell === "") return [];
  const scale = column.unit === "code" ? "code" : "volts";
  const level = atPlace(`column ${column.index + 1}`, () =>
    scale === "code" ? parseInteger(cell, 0, MAX_ADC_CODE) : parseVolts(decimalOf(table, row, column), column.unit),
  );
  return [{ kind: "adc", at, channel: column.channel, scale, level }];
}
