type Paint = (text: string) => string;

export type Style = Readonly<Record<"bad" | "good" | "warning" | "strong" | "faint", Paint>>;

const unchanged: Paint = (text) => text;

function painted(code: string): Paint {
  return (text) => `\x1b[${code}m${text}\x1b[0m`;
}

export const PLAIN: Style = {
  bad: unchanged,
  good: unchanged,
  warning: unchanged,
  strong: unchanged,
  faint: unchanged,
};

export const COLOURED: Style = {
  bad: painted("1;31"),
  good: painted("32"),
  warning: painted("33"),
  strong: painted("1"),
  faint: painted("2"),
};
