import type { Settings } from "../corpus/settings/settings.js";
import type { StoredFinding } from "../corpus/store/campaign-folder.js";
import type { CampaignListener, Progress } from "../harness/campaign/campaign.js";
import type { Survey } from "../harness/survey/survey.js";
import type { Target } from "../harness/target.js";
import { formatSeconds, statusLine, surveyLines } from "../reports/terminal/campaign.js";
import { replayArguments } from "../reports/terminal/command-line.js";
import { formatFinding, summarizeFinding } from "../reports/terminal/finding.js";
import { counted, harmless } from "../reports/terminal/text.js";
import { shortPath, stderr, stdout } from "./output.js";

const ERASE_LINE = "\r\x1b[K";
const FIRST_PLAIN_LINE_SECONDS = 2;
const MAX_SECONDS_BETWEEN_LINES = 60;

/** One live status line on a terminal; elsewhere, plain lines that come more and more seldom. */
export class CampaignDisplay implements CampaignListener {
  private propertyFile: string | undefined;
  private showsStatus = false;
  private nextLineAt = FIRST_PLAIN_LINE_SECONDS;

  constructor(
    private readonly limits: Pick<Settings, "seconds" | "runs">,
    private readonly printsFindings: boolean,
  ) {}

  started({ image, readyTime = 0, property }: Target, survey: Survey, damaged: readonly string[]): void {
    this.propertyFile = property && shortPath(property);
    const warnings = [...image.program.warnings(), ...damaged].map(
      (text) => `${stderr.style.warning("warning:")} ${harmless(text)}`,
    );
    stderr.print(...warnings, ...surveyLines(image.part.name, readyTime, survey));
  }

  found({ finding, status, file, case: testCase }: StoredFinding): void {
    const channel = this.printsFindings ? stdout : stderr;
    const command = replayArguments(shortPath(file), finding, this.propertyFile);
    this.clearStatus();
    if (status === "new" && this.printsFindings) {
      stdout.print("", formatFinding(finding, { case: testCase, command, style: stdout.style }), "");
    } else channel.print(`${status.replace("-", " ")}: ${summarizeFinding(finding)}  ${harmless(shortPath(file))}`);
  }

  progressed(progress: Progress): void {
    const line = statusLine(progress, this.whatIsLeft(progress));
    if (stderr.isTerminal) {
      stderr.write(ERASE_LINE + line.slice(0, Math.max(20, (process.stderr.columns || 80) - 1)));
      this.showsStatus = true;
    } else if (progress.seconds >= this.nextLineAt) {
      stderr.print(line);
      this.nextLineAt += Math.min(this.nextLineAt, MAX_SECONDS_BETWEEN_LINES);
    }
  }

  clearStatus(): void {
    if (this.showsStatus) stderr.write(ERASE_LINE);
    this.showsStatus = false;
  }

  private whatIsLeft({ seconds, executions }: Progress): string | undefined {
    const { limits } = this;
    if (limits.seconds !== undefined) return `${formatSeconds(limits.seconds - seconds)} left`;
    return limits.runs === undefined ? undefined : `${counted(limits.runs - executions, "run")} left`;
  }
}
