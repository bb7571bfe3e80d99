import { type BigIntStats, statSync, writeFileSync } from "node:fs";
import path from "node:path";
import { InputError } from "../../core/input-error.js";
import { writeAtomically } from "../../corpus/atomic-write.js";
import { readCaseFile } from "../../corpus/case-files/case-file.js";
import { EXPORT_FORMATS, type ExportFormat, exportCase } from "../../corpus/export/export-case.js";
import { accessing } from "../../corpus/files.js";
import { MAX_BAUD, UART_COUNT } from "../../corpus/limits.js";
import { atPlace } from "../../corpus/messages.js";
import { parseChoice } from "../../corpus/quantities/choice.js";
import { parseInteger } from "../../corpus/quantities/integer.js";
import { type CommonFlags, defineCommand, parsedOption } from "../options.js";
import { printJson, stderr, stdout } from "../output.js";

interface ExportFlags extends CommonFlags {
  readonly format?: ExportFormat;
  readonly out?: string;
  readonly uart?: number;
  readonly baud?: number;
}

const FORMAT_OF_EXTENSION: Readonly<Record<string, ExportFormat>> = {
  ".log": "candump",
  ".bin": "uart",
  ".vcd": "vcd",
};

export const command = defineCommand("export", "Write a case in a form to edit, or to try on a bench", [
  "export overflow.mzcase --out overflow.json",
  "export overflow.mzcase --format uart --uart 2 --out overflow.bin",
])
  .argument("<file>", "a JSON case or a .mzcase file")
  .addOption(
    parsedOption(
      "--format <format>",
      `${EXPORT_FORMATS.join(", ")} (default: by the ending of --out, else json)`,
      (text) => parseChoice(text, EXPORT_FORMATS, "format"),
    ),
  )
  .option("--out <file>", "where to write (default: standard output)")
  .addOption(
    parsedOption("--uart <number>", "for uart: whose bytes to write", (text) => parseInteger(text, 1, UART_COUNT)),
  )
  .addOption(
    parsedOption("--baud <rate>", "for vcd (default: the board's, else 115200)", (text) =>
      parseInteger(text, 1, MAX_BAUD),
    ),
  )
  .action(exportFile);

function exportFile(file: string, flags: ExportFlags): void {
  const { out, uart, baud } = flags;
  const format = formatOf(flags);
  const { case: testCase, target } = readCaseFile(file);
  const baudOf = (unit: number): number | undefined => {
    const rate = baud ?? target?.board.uartBaud[unit];
    if (rate === undefined) stderr.print(`warning: UART${unit} is drawn at 115200 baud; --baud sets another rate`);
    return rate;
  };
  const { content, leftOut } = atPlace(file, () => exportCase(testCase, format, { uart, baudOf }));

  if (out !== undefined) save(out, content, file);
  else if (!flags.json) {
    if (format === "uart" && stdout.isTerminal)
      throw new InputError("raw bytes do not belong on a terminal: give --out");
    stdout.write(content);
  }
  if (leftOut.length > 0) stderr.print(`warning: the ${format} format leaves out ${leftOut.join(", ")}`);
  if (flags.json) printJson({ format, leftOut, ...(out === undefined ? inline(content) : { file: out }) });
}

function formatOf({ format, out = "", uart, baud }: ExportFlags): ExportFormat {
  const chosen =
    format ?? FORMAT_OF_EXTENSION[path.extname(out).toLowerCase()] ?? (uart === undefined ? "json" : "uart");
  if (uart !== undefined && chosen !== "uart") throw new InputError("--uart goes with --format uart");
  if (baud !== undefined && chosen !== "vcd") throw new InputError("--baud goes with --format vcd");
  return chosen;
}

function inline(content: string | Uint8Array): object {
  return typeof content === "string" ? { text: content } : { hex: Buffer.from(content).toString("hex") };
}

function save(out: string, content: string | Uint8Array, source: string): void {
  const [present, exported] = [out, source].map(statusOf);
  if (present && present.ino === exported?.ino && present.dev === exported.dev) {
    throw new InputError(`--out: ${out} is the file that is being exported`);
  }
  // A serial port or a pipe is written to, and not replaced.
  if (present && !present.isFile()) accessing(out, () => writeFileSync(out, content));
  else writeAtomically(out, content);
}

function statusOf(file: string): BigIntStats | undefined {
  return accessing(file, () => statSync(file, { bigint: true, throwIfNoEntry: false }));
}
