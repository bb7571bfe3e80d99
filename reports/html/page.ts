import type { Tally } from "../../harness/coverage/firmware-coverage.js";
import { type Content, Markup, markup } from "../markup.js";
import { fraction, percentage } from "../wording.js";
import { STYLE_SHEET } from "./style-sheet.js";

/** A page that holds all it needs. Its policy lets no script run and nothing load, whatever it may contain. */
export function page(title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>${new Markup(STYLE_SHEET)}</style>
</head>
<body>${body}</body>
</html>
`.text;
}

export function section(id: string, heading: string, lead: Content, body: Content): Markup {
  return markup`<section id="${id}"><h2>${heading}</h2>${lead !== "" && markup`<p class="lead">${lead}</p>`}${body}</section>\n`;
}

export function table(heads: readonly string[], rows: readonly (readonly Content[])[]): Markup {
  const body = rows.map((cells) => markup`<tr>${cells.map((cell) => markup`<td>${cell}</td>`)}</tr>\n`);
  return markup`<div class="card scroll"><table><tr>${heads.map((head) => markup`<th>${head}</th>`)}</tr>${body}</table></div>`;
}

export function folded(summary: string, body: Content): Markup {
  return markup`<details class="more"><summary>${summary}</summary>${body}</details>`;
}

/** A place along something, as CSS. */
export function percent(share: number): string {
  return `${(100 * Math.min(Math.max(share || 0, 0), 1)).toFixed(2)}%`;
}

export function bar({ covered, total }: Tally): Markup {
  return markup`<span class="bar"><i style="width:${percent(covered / total)}"></i></span>`;
}

export function tallyCell(tally: Tally): Content {
  return (
    tally.total > 0 &&
    markup`<span class="tally">${bar(tally)}<b>${percentage(tally)}</b><small>${fraction(tally)}</small></span>`
  );
}
