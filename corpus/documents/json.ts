import jsonc, { type Node, type ParseErrorCode } from "jsonc-parser";
import { InputError } from "../../core/input-error.js";
import { MAX_EVENTS, MAX_NESTING } from "../limits.js";
import { quote } from "../messages.js";
import { spellingKey } from "../quantities/choice.js";
import type { Document, ValuePath } from "./document.js";

const OPTIONS = { allowTrailingComma: true };
const BACKSLASH_ADVICE = "a backslash in text must be doubled; in a path, / serves too; for bytes, use hex";
const SYNTAX_ERRORS: Readonly<Record<string, string>> = {
  PropertyNameExpected: "expected a key in double quotes",
  ValueExpected: "expected a value",
  ColonExpected: "expected a colon",
  CommaExpected: "expected a comma",
  CloseBraceExpected: "a } is missing",
  CloseBracketExpected: "a ] is missing",
  EndOfFileExpected: "expected the end of the file",
  UnexpectedEndOfComment: "this comment does not end",
  UnexpectedEndOfString: "this text has no closing quote",
  InvalidUnicode: BACKSLASH_ADVICE,
  InvalidEscapeCharacter: BACKSLASH_ADVICE,
  InvalidCharacter: "a tab or other control character in text must be escaped, as in \\t",
};

/** JSON with comments and trailing commas. */
export function parseJson(source: string, file: string): Document {
  const text = withPlainSpaces(source);
  const placeAt = (offset: number): string => {
    const lines = text.slice(0, offset).split("\n");
    return `${file}:${lines.length}:${lines[lines.length - 1].length + 1}`;
  };
  const value = buildValue(text, (offset, cause) => {
    throw new InputError(`${placeAt(offset)}: ${cause}`);
  });
  return { value, placeOf: (path) => placeAt(offsetOf(text, path)) };
}

/** Examples copied from a web page are often indented with no-break spaces. */
function withPlainSpaces(text: string): string {
  return text.replace(/^[ \t\u00a0]+/gm, (indent) => indent.replaceAll("\u00a0", " "));
}

/** Stops at the first fault, and before the parser's recursion can overflow. */
function buildValue(text: string, refuse: (offset: number, cause: string) => never): unknown {
  const root: unknown[] = [];
  const open: (unknown[] | Record<string, unknown>)[] = [root];
  let key = "";
  const add = (value: unknown, offset: number): void => {
    const parent = open[open.length - 1];
    if (!Array.isArray(parent)) parent[key] = value;
    else if (parent.push(value) > MAX_EVENTS) refuse(offset, `a list holds at most ${MAX_EVENTS} entries`);
  };
  const begin = (container: (typeof open)[number], offset: number): void => {
    add(container, offset);
    if (open.push(container) > MAX_NESTING + 1) refuse(offset, `nested more than ${MAX_NESTING} levels deep`);
  };
  const visitor: jsonc.JSONVisitor = {
    onObjectBegin: (offset) => begin(Object.create(null), offset),
    onArrayBegin: (offset) => begin([], offset),
    onObjectEnd: () => void open.pop(),
    onArrayEnd: () => void open.pop(),
    onLiteralValue: add,
    onObjectProperty: (name, offset) => {
      if (Object.hasOwn(open[open.length - 1], name)) refuse(offset, `${quote(name)} is given twice`);
      key = name;
    },
    onError: (code, offset, length) => refuse(offset, describeSyntaxError(code, text.slice(offset, offset + length))),
  };
  if (text.trim() === "") refuse(0, "the file is empty");
  jsonc.visit(text, visitor, OPTIONS);
  return root[0];
}

function describeSyntaxError(code: ParseErrorCode, token: string): string {
  const advice = "keys, text, hex numbers and numbers with units go in straight double quotes";
  return SYNTAX_ERRORS[jsonc.printParseErrorCode(code)] ?? `${quote(token)} is not JSON: ${advice}`;
}

/** Where the value at `path` starts, with its key. For a missing value, where its parent does. */
function offsetOf(text: string, path: ValuePath): number {
  let node = jsonc.parseTree(text, [], OPTIONS);
  let offset = node?.offset ?? 0;
  for (const key of path) {
    const child = node && childOf(node, key);
    if (!child) continue;
    offset = child.offset;
    node = child.type === "property" ? child.children?.[1] : child;
  }
  return offset;
}

function childOf(node: Node, key: PropertyKey): Node | undefined {
  if (node.type === "array") return typeof key === "number" ? node.children?.[key] : undefined;
  return node.children?.findLast((property) => spellingKey(property.children?.[0].value) === spellingKey(String(key)));
}
