import type { Launch, Sample } from "../../corpus/store/state.js";
import type { ReportData } from "../../harness/report-data/report-data.js";
import { type Content, markup } from "../markup.js";
import { formatSeconds } from "../terminal/campaign.js";
import { compact, grouped } from "../wording.js";
import { type Chart, chart } from "./chart.js";

const SPEED_STEPS = 40;
const START: Sample = { seconds: 0, executions: 0, branches: 0, corpus: 0, findings: 0 };

/** The latest launch over its time, and all launches side by side. */
export function progressCharts({ launches }: ReportData): Content {
  const samples = launches.at(-1)?.samples ?? [];
  const finished = launches.filter((launch) => launch.samples.length > 0);
  const charts = [
    ...(samples.length > 0 ? launchCharts(samples) : []),
    ...(finished.length > 1 ? [historyChart(finished)] : []),
  ];
  return charts.length > 0 && markup`<div class="charts">${charts.map(chart)}</div>`;
}

function launchCharts(samples: readonly Sample[]): Chart[] {
  const last = samples[samples.length - 1];
  const labels = ["0s", formatSeconds(last.seconds)] as const;
  const steps = samples.map((sample, index) => ({ sample, before: samples[index - 1] ?? START }));
  const speeds = speedsOf(samples);
  return [
    {
      title: "Edges found",
      figure: grouped(last.branches),
      points: [START, ...samples].map(({ seconds, branches }) => [seconds, branches]),
      marks: steps
        .filter(({ sample, before }) => sample.findings > before.findings)
        .map(({ sample }) => sample.seconds),
      labels,
    },
    {
      title: "Executions a second",
      figure: `${compact(last.seconds > 0 ? last.executions / last.seconds : 0)} on average`,
      points: [[0, speeds[0]?.[1] ?? 0], ...speeds],
      labels,
    },
  ];
}

/** Results come in batches, so the speed over a short step says little. */
function speedsOf(samples: readonly Sample[]): [seconds: number, speed: number][] {
  const { seconds: end } = samples[samples.length - 1];
  const shortestStep = end / SPEED_STEPS;
  const speeds: [number, number][] = [];
  let before = START;
  for (const sample of samples) {
    const step = sample.seconds - before.seconds;
    const isTooShort = sample.seconds < end && Math.min(step, end - sample.seconds) < shortestStep;
    if (isTooShort || step <= 0) continue;
    speeds.push([sample.seconds, (sample.executions - before.executions) / step]);
    before = sample;
  }
  return speeds;
}

function historyChart(launches: readonly Launch[]): Chart {
  const dayOf = (index: number): string => launches.at(index)?.startedAt.slice(0, "yyyy-mm-dd".length) ?? "";
  const edges = launches.map(({ samples }) => samples[samples.length - 1].branches);
  const change = edges[edges.length - 1] - edges[edges.length - 2];
  return {
    title: `Edges over ${launches.length} launches`,
    figure: `${change < 0 ? "−" : "+"}${grouped(Math.abs(change))}`,
    points: edges.map((count, index) => [index, count]),
    labels: [dayOf(0), dayOf(-1)],
  };
}
