import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { Program } from "../../../core/image/program.js";
import type { Case } from "../../../corpus/case.js";
import { parseJsonCase } from "../../../corpus/case-files/case-file.js";
import type { Finding } from "../../../corpus/finding.js";
import { DEFAULT_SETTINGS, type TargetSettings } from "../../../corpus/settings/settings.js";
import { examine } from "../../examine.js";
import { Executor, type ExecutorOptions } from "../../executor.js";
import { readTarget, type Target } from "../../target.js";

const FIXTURES = fileURLToPath(new URL("../fixtures/", import.meta.url));

export const BUILDS = ["O0", "O2", "O3-anchors", "Os-anchors", "O0-micromips", "O2-micromips", "Os-micromips"];

interface BenchOptions extends ExecutorOptions {
  readonly settings?: Partial<TargetSettings>;
  /** A further image of the fixtures. */
  readonly beside?: string;
  /** The images whose symbols are known. Left out, all. */
  readonly symbolsOf?: readonly string[];
}

/** Runs the scenarios of one build of the fixtures. */
export class ScenarioBench {
  readonly executor: Executor;
  /** What the latest scenario has printed. */
  printed = "";

  constructor(build: string, { settings, beside, symbolsOf, ...options }: BenchOptions = {}) {
    const load = (names: readonly string[]): Target =>
      readTarget(
        names.map((name) => `${FIXTURES}${name}.elf`),
        { ...DEFAULT_SETTINGS, disabledDetectors: ["hang", "cache"], ...settings },
      );
    const target = load(beside ? [build, beside] : [build]);
    const program = symbolsOf?.length === 0 ? new Program() : (symbolsOf ? load(symbolsOf) : target).image.program;
    this.executor = new Executor({ ...target, image: { ...target.image, program } }, options);
    this.executor.machine.chip.signals.uartSent.listen(
      (_unit, character) => (this.printed += String.fromCharCode(character)),
    );
  }

  /** `input` follows the scenario's name. */
  run(scenario: string, input = "", origin: Case["origin"] = "power-on"): Finding | undefined {
    const events = [{ at: "1ms", uart: 2, text: `${scenario}\r${input}` }];
    const duration = scenario.endsWith("slowly") ? "120ms" : "10ms";
    this.printed = "";
    return examine(this.executor, parseJsonCase(JSON.stringify({ origin, events, duration }), scenario))?.finding();
  }
}

const benches = new Map<string, ScenarioBench>();

export function benchOf(build: string): ScenarioBench {
  const bench = benches.get(build) ?? new ScenarioBench(build);
  benches.set(build, bench);
  return bench;
}

/** The line whose comment says that it is to blame for the scenario. */
export function blamedPlace(scenario: string): { file: string; line: number } {
  const mark = new RegExp(`/\\* blames .*\\b${scenario}\\b`);
  for (const name of readdirSync(FIXTURES).filter((each) => each.endsWith(".c"))) {
    const index = readFileSync(FIXTURES + name, "utf8")
      .split("\n")
      .findIndex((line) => mark.test(line));
    if (index >= 0) return { file: name, line: index + 1 };
  }
  throw new Error(`no line blames ${scenario}`);
}

export function placeOf(finding: Finding | undefined): { file?: string; line?: number | null } {
  return { file: finding?.file?.replace(/.*\//, ""), line: finding?.line };
}
