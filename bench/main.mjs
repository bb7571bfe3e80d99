// Measures mzfuzz beside its peers, and prints one Markdown table. docs/performance.md explains each row.

import { cpus, totalmem } from "node:os";
import { Argument, Command, InvalidArgumentError } from "commander";
import { bugs } from "./sections/bugs.mjs";
import { compute } from "./sections/compute.mjs";
import { coordinator } from "./sections/coordinator.mjs";
import { executions } from "./sections/executions.mjs";
import { idle } from "./sections/idle.mjs";
import { corpus, memory } from "./sections/memory.mjs";
import { properties } from "./sections/properties.mjs";
import { restore } from "./sections/restore.mjs";
import { start } from "./sections/start.mjs";
import { HEADER, lineOf } from "./table.mjs";
import { missingTools } from "./tools.mjs";

/** Each takes the options, and yields rows. */
const SECTIONS = { compute, executions, idle, restore, start, properties, coordinator, corpus, bugs, memory };

const command = new Command("npm run bench --")
  .addArgument(new Argument("[section...]", "what to measure (default: all)").choices(Object.keys(SECTIONS)))
  .option("--repeats <count>", "measurements behind each median", count, 3)
  .option("--seconds <count>", "length of each campaign that measures speed", count, 10)
  .option("--seeds <count>", "campaigns for each bug", count, 3)
  .option("--bug-seconds <count>", "when to give up on a bug", count, 60)
  .option("--memory-seconds <count>", "length of the campaign that measures memory", count, 600)
  .addHelpText("after", "\nExample:\n  npm run bench -- compute executions --repeats 5")
  .parse();

function count(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError("Give a whole number above 0.");
  return Number(text);
}

const hardware = `${cpus().length} × ${cpus()[0].model.trim()}, ${Math.round(totalmem() / 2 ** 30)} GB`;
const invocation = ["npm run bench", ...(process.argv.length > 2 ? ["--"] : []), ...process.argv.slice(2)].join(" ");
console.log(`\`${invocation}\` on ${hardware}, ${process.platform}, Node.js ${process.versions.node}:\n\n${HEADER}`);
for (const name of command.args.length > 0 ? command.args : Object.keys(SECTIONS)) {
  try {
    for await (const row of SECTIONS[name](command.opts())) console.log(lineOf(row));
  } catch (error) {
    console.log(lineOf({ measure: name, ours: "failed", isMet: false }));
    console.error(error);
    process.exitCode = 1;
  }
}
if (missingTools.size > 0) console.log(`\nNot installed: ${[...missingTools].join(", ")}.`);
