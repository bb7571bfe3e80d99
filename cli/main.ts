#!/usr/bin/env node
import { Command, CommanderError } from "commander";
import { InputError } from "../core/input-error.js";
import { tuneV8 } from "../harness/tune-v8.js";
import { harmless } from "../reports/terminal/text.js";
import { ExitStatus, printJson, stderr, stdout } from "./output.js";
import { PACKAGE } from "./package.js";

/** In the order of the help. Only the command that is asked for is loaded, which keeps the start quick. */
const COMMANDS = new Map<string, () => Promise<{ command: Command }>>([
  ["run", () => import("./commands/run.js")],
  ["fuzz", () => import("./commands/fuzz.js")],
  ["sweep", () => import("./commands/sweep.js")],
  ["minimize", () => import("./commands/minimize.js")],
  ["replay", () => import("./commands/replay.js")],
  ["show", () => import("./commands/show.js")],
  ["export", () => import("./commands/export.js")],
  ["report", () => import("./commands/report.js")],
  ["corpus", () => import("./commands/corpus.js")],
  ["worker", () => import("./commands/worker.js")],
  ["init", () => import("./commands/init.js")],
]);

/** A URL in the wrong place is quoted as an unknown option or a missing file. */
const REDIS_CREDENTIALS = /(rediss?:[/\\]+).*@/gi;

async function createProgram(commandName: string): Promise<Command> {
  const { version, description } = PACKAGE;
  const program = new Command("mzfuzz")
    .description(description)
    .version(version)
    .addHelpText("after", "\nExample:\n  mzfuzz fuzz firmware.elf --time 60s")
    .addHelpText(
      "afterAll",
      "\nExit status: 0 nothing found, 1 a finding, 2 bad usage or input, 3 a failure of mzfuzz",
    );
  const wanted = COMMANDS.get(commandName);
  for (const load of wanted ? [wanted] : COMMANDS.values()) program.addCommand((await load()).command);
  configure(program);
  return program;
}

function configure(command: Command): void {
  command.exitOverride().configureOutput({
    writeOut: (text) => stdout.write(text),
    writeErr: (text) => stderr.write(text),
    outputError: () => {},
  });
  command.commands.forEach(configure);
}

function fail(error: unknown): void {
  if (error instanceof CommanderError && error.exitCode === 0) return;
  if (error instanceof CommanderError && error.code === "commander.help")
    exitWith(ExitStatus.badInput, "name a command");
  else if (error instanceof CommanderError) exitWith(ExitStatus.badInput, usageMessage(error));
  else if (error instanceof InputError) exitWith(ExitStatus.badInput, error.message);
  else {
    stderr.print(
      ...String(error instanceof Error ? error.stack : error)
        .split("\n")
        .map(harmless),
    );
    exitWith(ExitStatus.ownFailure, `this is a bug in mzfuzz, not in the firmware: ${error}`);
  }
}

function usageMessage({ message }: CommanderError): string {
  return message.replace(/^error: /, "").replace(/\n\(Did you mean (.*)\)$/, "; did you mean $1");
}

function exitWith(status: number, cause: string): void {
  const message = cause.replace(REDIS_CREDENTIALS, "$1***@");
  stderr.print(`mzfuzz: ${harmless(message)}`);
  if (process.argv.includes("--json") && stdout.isUnused) printJson({ error: message });
  // Workers and sockets of a failed command must not keep the process alive.
  process.exit(status);
}

tuneV8();
process.on("uncaughtException", fail);
await createProgram(process.argv[2])
  .then((program) => program.parseAsync())
  .catch(fail);
