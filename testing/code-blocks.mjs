import { readFileSync } from "node:fs";
import MarkdownIt from "markdown-it";

/**
 * The fenced blocks of a Markdown page. Two words may follow a block's language: `manual`, for commands that need the
 * reader's own firmware or a server, and `file=NAME`, for a file that the page's commands use.
 */
export function codeBlocksOf(page) {
  return new MarkdownIt()
    .parse(readFileSync(page, "utf8"), {})
    .filter(({ type }) => type === "fence")
    .map(({ info, content }) => {
      const [language, ...marks] = info.trim().split(/\s+/);
      const file = marks.find((mark) => mark.startsWith("file="))?.slice("file=".length);
      return { language, content, file, isManual: marks.includes("manual") };
    });
}
