const THEME = `
:root {
  color-scheme: light dark;
  --page: #f5f6f8; --card: #fff; --inset: #f7f8fa; --rule: #e1e4ea; --text: #1a1f29; --faint: #5f6879;
  --blue: #2563d9; --red: #cd2b31; --amber: #a35f00; --green: #177a46; --violet: #7c3fd0;
  --mono: ui-monospace, "SF Mono", "Cascadia Mono", Menlo, Consolas, "DejaVu Sans Mono", monospace;
}
@media (prefers-color-scheme: dark) {
  :root {
    --page: #0e1116; --card: #171b22; --inset: #11151b; --rule: #2a303b; --text: #e4e8ef; --faint: #98a2b3;
    --blue: #6ea8ff; --red: #ff7b7b; --amber: #f0b24b; --green: #52cf8d; --violet: #c29bff;
  }
}
.failed, .new, .missed, .end, .marked, .is-finding { --tone: var(--red) }
.still-there, .partial, .fault, .reset, .is-stopped { --tone: var(--amber) }
.passed, .fixed, .hit, .output, .is-recovered { --tone: var(--green) }
.known, .input, .is-reset { --tone: var(--blue) }
.is-not-fired, .is-no-effect { --tone: var(--faint) }
.interrupt { --tone: var(--violet) }`;

const PAGE = `
* { box-sizing: border-box }
body { margin: 0; background: var(--page); color: var(--text); overflow-wrap: anywhere;
  font: 15px/1.5 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; font-variant-numeric: tabular-nums }
main, header > div { max-width: 1120px; margin: 0 auto; padding: 20px 24px }
h1, h2, h3, p, ol, figure, dl, dd { margin: 0; padding: 0 }
h1 { font-size: 32px; line-height: 1.2; letter-spacing: -.02em }
h1.path { font-size: 22px; margin: 6px 0 16px }
h2 { font-size: 19px; margin: 28px 0 10px; letter-spacing: -.01em }
h3, th, .brand { font-size: 11.5px; font-weight: 600; letter-spacing: .06em; text-transform: uppercase; color: var(--faint) }
h3 { margin: 16px 0 6px }
ol { list-style: none }
a { color: var(--blue); text-decoration: none }
a:hover { text-decoration: underline }
b { font-weight: 600 }
small, footer { font-size: 13px; color: var(--faint) }
code { font: 12.5px/1.6 var(--mono) }
footer { margin: 32px 0 8px; text-align: center }
summary { cursor: pointer }
header { border-top: 4px solid var(--tone); border-bottom: 1px solid var(--rule);
  background: linear-gradient(100deg, color-mix(in srgb, var(--tone) 11%, var(--card)), var(--card) 70%) }
header h1 { color: var(--tone); margin-right: 8px }
.verdict { display: flex; flex-wrap: wrap; align-items: center; gap: 8px; margin: 4px 0 6px }
.facts, .lead, .faint { color: var(--faint) }
.facts span { white-space: nowrap }
.facts b { color: var(--text) }
.lead { margin: -4px 0 12px; font-size: 14px }
.card + .lead, .more .lead, .timeline + .lead { margin-top: 10px }
.card { background: var(--card); border: 1px solid var(--rule); border-radius: 10px }
.badge { padding: 2px 10px; border-radius: 99px; font-size: 12.5px; font-weight: 600; white-space: nowrap;
  color: var(--tone, var(--faint)); background: color-mix(in srgb, var(--tone, var(--faint)) 13%, transparent) }
.more > summary { padding: 8px 2px; font-size: 14px; color: var(--blue) }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; font-size: 14px }
th, td { padding: 8px 16px; text-align: left; overflow-wrap: normal }
td { border-top: 1px solid var(--rule) }
td:first-child { overflow-wrap: anywhere; min-width: 11em }
.bar { display: block; height: 5px; border-radius: 3px; background: var(--rule); overflow: hidden }
.bar i { display: block; height: 100%; background: var(--blue) }
.tally { display: grid; grid-template-columns: 56px 3.4em auto; gap: 8px; align-items: center; white-space: nowrap }
.tally b { text-align: right }`;

const OVERVIEW = `
.figures, .charts { display: grid; gap: 12px; grid-template-columns: repeat(auto-fit, minmax(150px, 1fr)) }
.charts { margin-top: 12px; grid-template-columns: repeat(auto-fit, minmax(280px, 1fr)) }
.figures > div, .chart { padding: 12px 16px 14px }
.figures > div > span, figcaption { font-size: 13.5px; color: var(--faint) }
.figures b { display: block; font-size: 26px; line-height: 1.25; letter-spacing: -.02em }
.figures .bar { margin-top: 6px }
.chart { display: grid; grid-template-columns: auto 1fr; column-gap: 8px; padding-bottom: 8px }
figcaption { grid-column: 1 / -1; display: flex; justify-content: space-between; margin-bottom: 12px }
figcaption b { color: var(--text) }
.scale, .axis { display: flex; justify-content: space-between; font-size: 11.5px; color: var(--faint) }
.scale { flex-direction: column; text-align: right; margin: -9px 0 }
.chart .axis { grid-column: 2; margin-top: 4px }
.plot { position: relative; height: 96px; border: solid var(--rule); border-width: 1px 0;
  background: linear-gradient(var(--rule), var(--rule)) center / 100% 1px no-repeat }
.plot svg { position: absolute; width: 100%; height: 100%; overflow: visible }
.plot polygon { fill: var(--blue); opacity: .12 }
.plot polyline { fill: none; stroke: var(--blue); stroke-width: 2; stroke-linejoin: round; vector-effect: non-scaling-stroke }
.plot i { position: absolute; bottom: -5px; width: 9px; height: 9px; margin-left: -4px; border-radius: 50%; background: var(--red) }`;

const FINDINGS = `
.finding { margin-bottom: 10px; border-left: 4px solid var(--tone) }
.finding > summary { display: flex; gap: 12px; align-items: baseline; padding: 12px 16px }
.finding > summary::after { content: "›"; color: var(--faint); font-size: 18px }
.finding[open] > summary::after { rotate: 90deg }
.what { flex: 1 }
.what b { display: block; font-size: 16px }
.body { padding: 0 16px 14px; border-top: 1px solid var(--rule) }
.note { margin-top: 14px; font-style: italic }
.columns { display: flex; flex-wrap: wrap; column-gap: 24px }
.columns > div { flex: 1 1 240px; min-width: 0 }
.columns > div:first-child { flex: 2 1 520px }
.stack li { padding: 3px 0 3px 12px; border-left: 2px solid var(--rule); font-size: 13.5px }
.stack .blamed { border-color: var(--tone) }
.stack span { color: var(--faint) }
.timeline { display: grid; grid-template-columns: fit-content(40%) 1fr; gap: 2px 16px; align-items: center; font-size: 13px }
.lane { position: relative; height: 20px; margin-right: 4px;
  background: linear-gradient(var(--rule), var(--rule)) center / 100% 1px no-repeat }
.lane i { position: absolute; top: 3px; width: 4px; height: 14px; border-radius: 2px; background: var(--tone) }
.lane.interrupt i { width: 2px }
.lane.end i { top: 5px; width: 10px; height: 10px; margin-left: -6px; rotate: 45deg }
.timeline + .events { margin-top: 6px }
.events li { display: grid; grid-template-columns: 5.5em 7.5em 1fr; gap: 12px; align-items: baseline; font-size: 13px }
.events time { color: var(--faint); text-align: right }
.events span { color: var(--tone); font-weight: 600 }
dl { display: grid; grid-template-columns: auto 1fr; gap: 2px 16px; align-items: baseline; margin-top: 14px; padding-top: 12px;
  border-top: 1px solid var(--rule); font-size: 13px }
dt { color: var(--faint) }
.copy { user-select: all }
.stuck li { display: grid; grid-template-columns: 6em minmax(0, 1fr) auto; gap: 4px 16px; padding: 10px 16px; font-size: 14px }
.sweep li { padding: 10px 16px }
.sweep p { display: flex; flex-wrap: wrap; gap: 4px 8px; align-items: baseline }
.sweep p small { flex: 1 0 auto }
.strip { display: flex; height: 14px; margin: 8px 0 2px; border-radius: 4px; overflow: hidden }
.strip i { background: var(--tone); opacity: .75 }
.strip .is-finding { min-width: 3px; opacity: 1 }
.strip .is-no-effect { opacity: .35 }
.strip .is-not-fired { opacity: .12 }
.stuck li + li, .sweep li + li { border-top: 1px solid var(--rule) }
.behind b { display: block; font-size: 20px; line-height: 1.2 }
.behind small { display: block; font-size: 11.5px; line-height: 1.25 }
.line { line-height: 1.3 }
.line code { white-space: pre-wrap }
.line.faint code { font-size: 11.5px }
.needs { display: flex; flex-direction: column; align-items: end; gap: 4px }
.needs code { padding: 3px 8px; border: 1px solid var(--rule); border-radius: 6px; background: var(--inset); font-weight: 600 }`;

const CODE = `
.code { overflow-x: auto; padding: 6px 0; border: 1px solid var(--rule); border-radius: 8px; font: 12.5px/1.6 var(--mono) }
.body .code { background: var(--inset) }
.rows { width: max-content; min-width: 100% }
.rows > div { display: flex; padding-right: 12px }
.rows code { white-space: pre }
.number, .count, .ways { flex: none; width: 6ch; padding-right: 1.5ch; text-align: right; color: var(--faint); user-select: none }
.count, .ways { width: 7ch; color: var(--tone) }
.ways { margin-right: 1.5ch; border-right: 3px solid var(--tone, transparent) }
.marked, .missed, .partial { background: color-mix(in srgb, var(--tone) 13%, transparent) }
.marked .number { color: var(--tone); font-weight: 700 }
.rows > :target { outline: 2px solid var(--blue); outline-offset: -2px; scroll-margin-top: 35vh }
.keyword { color: var(--violet) }
.literal { color: var(--blue) }
.comment { color: var(--faint); font-style: italic }`;

const NARROW = `
@media (max-width: 640px) {
  main, header > div { padding: 14px 12px }
  h1 { font-size: 25px }
  th, td { padding: 8px 10px }
  td:nth-child(4), th:nth-child(4) { display: none }
  .tally { display: block }
  .tally .bar, .tally small { display: none }
  .finding > summary { flex-wrap: wrap; gap: 4px; justify-content: space-between }
  .what { flex-basis: 100%; order: 1 }
  .events li { grid-template-columns: 4.6em 4em 1fr; gap: 8px }
  .stuck li { grid-template-columns: minmax(0, 1fr) }
  .behind b, .behind small { display: inline; margin-right: 6px }
  .needs { flex-flow: row wrap; align-items: center; gap: 8px }
}
`;

export const STYLE_SHEET = [THEME, PAGE, OVERVIEW, FINDINGS, CODE, NARROW].join("");
