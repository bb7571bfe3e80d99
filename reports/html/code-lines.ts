import { type Content, type Markup, markup } from "../markup.js";

const TAB = "    ";
const MAX_LINE_LENGTH = 1000;
const KEYWORDS =
  "break|case|const|continue|default|do|else|enum|extern|for|goto|if|inline|return|sizeof|static|struct|switch|typedef|union|volatile|while";
/** Enough of C to guide the eye. Each group is named after its class in the style sheet. */
const TOKEN = new RegExp(
  [
    String.raw`(?<comment>//.*|/\*.*?(?:\*/|$)|^\s*\*(?:[ /].*|$))`,
    String.raw`(?<literal>"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])+'|\b\d\w*)`,
    String.raw`(?<keyword>\b(?:${KEYWORDS})\b|^\s*#\s*\w+)`,
  ].join("|"),
  "g",
);

export function highlighted(line: string): Markup {
  const text = line.slice(0, MAX_LINE_LENGTH).replaceAll("\t", TAB);
  const pieces: Content[] = [];
  let end = 0;
  for (const { 0: token, index, groups = {} } of text.matchAll(TOKEN)) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    pieces.push(text.slice(end, index), markup`<span class="${kind}">${token}</span>`);
    end = index + token.length;
  }
  return markup`<code>${pieces}${text.slice(end)}</code>`;
}

/** The lines around one that is marked. */
export function excerpt(lines: readonly string[], marked: number, before: number, after: number): Markup {
  const first = Math.max(marked - before, 1);
  const rows = lines.slice(first - 1, marked + after).map((text, index) => {
    const line = first + index;
    return markup`<div${line === marked && markup` class="marked"`}><span class="number">${line}</span>${highlighted(text)}</div>`;
  });
  return markup`<div class="code"><div class="rows">${rows}</div></div>`;
}
