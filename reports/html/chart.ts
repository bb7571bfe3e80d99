import { type Markup, markup } from "../markup.js";
import { compact } from "../wording.js";
import { percent } from "./page.js";

type Point = readonly [x: number, y: number];

export interface Chart {
  readonly title: string;
  /** What the curve comes to, in words. */
  readonly figure: string;
  /** In order, with x from zero on. */
  readonly points: readonly Point[];
  readonly labels: readonly [start: string, end: string];
  /** The x of each moment at which a finding came. */
  readonly marks?: readonly number[];
}

const SIZE = 1000;
const ROUND_STEPS = [1, 1.2, 1.6, 2, 3, 4, 5, 6, 8, 10];

/** Only the curve is SVG, which stretches to any width. The labels are HTML, and keep their size. */
export function chart({ title, figure, points, labels, marks = [] }: Chart): Markup {
  const width = points.at(-1)?.[0] || 1;
  const height = roundUp(Math.max(...points.map(([, y]) => y), 1));
  const curve = points
    .map(([x, y]) => `${Math.round((SIZE * x) / width)},${Math.round(SIZE * (1 - y / height))}`)
    .join(" ");
  return markup`<figure class="card chart">
<figcaption>${title}<b>${figure}</b></figcaption>
<div class="scale"><span>${compact(height)}</span><span>${compact(height / 2)}</span><span>0</span></div>
<div class="plot"><svg viewBox="0 0 ${SIZE} ${SIZE}" preserveAspectRatio="none" role="img" aria-label="${title}: ${figure}">
<polygon points="${curve.split(",")[0]},${SIZE} ${curve} ${SIZE},${SIZE}"/><polyline points="${curve}"/></svg>\
${marks.map((x) => markup`<i style="left:${percent(x / width)}" title="A finding"></i>`)}</div>
<div class="axis"><span>${labels[0]}</span><span>${labels[1]}</span></div>
</figure>`;
}

function roundUp(value: number): number {
  const magnitude = 10 ** Math.floor(Math.log10(value));
  return magnitude * (ROUND_STEPS.find((step) => step * magnitude >= value) ?? 10);
}
