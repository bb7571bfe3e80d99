import { execFileSync } from "node:child_process";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import type { Finding } from "../../corpus/finding.js";
import { caseOf } from "../../harness/debug/testing/examples.js";
import { hasTool } from "../../testing/tools.js";
import { caseLines } from "./case.js";
import { fileArgument, formatCommand } from "./command-line.js";
import { formatFinding } from "./finding.js";
import { LiveOutput } from "./live-output.js";
import { foldedByModule } from "./remarks.js";
import { COLOURED } from "./style.js";

const ACTS_ON_TERMINAL = /(?![\n\t])[\p{Cc}\p{Cf}]/u;

function findingNamed(name: string): Finding {
  const frame = { pc: 0x9d000010, function: name, file: `${name}.c`, line: 7 };
  const stack = [frame, { pc: 0x9d000200, function: null, file: null, line: null }];
  return { kind: "memory", message: `${name} overflows`, ...frame, stack, context: `task "${name}"`, signature: name };
}

function printed(send: (output: LiveOutput) => void): string {
  let text = "";
  const output = new LiveOutput((part) => (text += part));
  send(output);
  output.finish();
  return text;
}

const printedBytes = (bytes: Iterable<number>) =>
  printed((output) => {
    for (const byte of bytes) output.character(1, byte);
  });

describe("a finding", () => {
  it("reads like a sanitizer's report", () => {
    const testCase = caseOf({
      origin: "ready",
      events: [
        { at: "1ms", uart: 2, hex: "7e 00 ff", error: "parity" },
        { at: "2.5ms", fault: "clock-fail" },
      ],
    });
    expect(
      formatFinding(findingNamed("parse"), { case: testCase, command: ["replay", "a.mzcase"] }).split("\n"),
    ).toEqual([
      "FINDING memory: parse overflows",
      '  in parse (parse.c:7), while running task "parse"',
      "    #0  0x9D000010  parse  parse.c:7",
      "    #1  0x9D000200  ?",
      "  Input: 2 events, counted from the ready point",
      "    1ms    UART2  7e 00 ff (parity error)",
      "    2.5ms  fault  clock-fail",
      "  Signature: parse",
      "  Replay: mzfuzz replay a.mzcase",
    ]);
  });

  it("has colour only when asked, whatever the firmware's names hold", () => {
    const name = "\x1b]0;x\x07\n\u202e\x9b";
    const text = formatFinding(findingNamed(name), { command: [name] });
    expect(text).not.toMatch(ACTS_ON_TERMINAL);
    expect(text.split("\n")).toHaveLength(6);
    expect(formatFinding(findingNamed("parse"), { style: COLOURED })).toContain("\x1b[1;31mFINDING");
  });

  it("shows a long input at a glance", () => {
    const testCase = caseOf({
      events: Array.from({ length: 100 }, (_, at) => ({ at: `${at}ms`, uart: 1, text: "x".repeat(500) })),
    });
    const glance = caseLines(testCase, "glance");
    expect([glance.length, glance[7], glance[13]]).toEqual([
      14,
      "  ... 88 more events",
      expect.stringMatching(/99ms .*500 bytes in all$/),
    ]);
    expect(caseLines(testCase, "full")[100]).toContain("x".repeat(500));
  });
});

describe("a command to paste", () => {
  it.skipIf(!hasTool("bash"))("gives a shell the very words", () => {
    const anyText = fc.oneof(fc.string(), fc.string({ unit: "binary" })).map((word) => word.replaceAll("\0", ""));
    const words = [
      "$(id)",
      "`id`",
      "a b",
      "it's",
      "*",
      "~",
      "!!",
      "",
      "a\nb'\\",
      "größe",
      ...fc.sample(anyText, { numRuns: 200, seed: 1 }),
    ];
    const command = formatCommand(words, "linux");
    expect(command).not.toMatch(/\p{Cc}/u);
    const echoed = execFileSync("bash", ["-c", `mzfuzz() { printf '%s\\0' "$@"; }; ${command}`], { encoding: "utf8" });
    expect(echoed.split("\0").slice(0, -1)).toEqual(words);
  });

  it("is quoted for Windows there", () => {
    expect(formatCommand(["C:\\out\\a.mzcase", "my file", "$it's"], "win32")).toBe(
      `mzfuzz C:\\out\\a.mzcase "my file" '$it''s'`,
    );
  });

  it("does not let a file pass for an option", () => {
    expect(fileArgument("--json")).toBe("./--json");
  });
});

describe("live output", () => {
  it.each([
    ["a\r\nb\n\rc\rd\n\n", "a\nb\nc\nd\n\n"],
    ["a\r\n\r\nb\t!", "a\n\nb\t!\n"],
    ["\xc2\xb0C \xb0 \xe2\x82", "°C \\xb0 \\xe2\\x82\n"],
    ["\x1b[0m\x00\xc2\x9b", "\\x1b[0m\\x00\\u009b\n"],
  ])("prints %j as %j", (sent, text) => {
    expect(printedBytes(Buffer.from(sent, "latin1"))).toBe(text);
  });

  it("holds nothing that a terminal acts on", () => {
    fc.assert(fc.property(fc.uint8Array({ size: "medium" }), (bytes) => !ACTS_ON_TERMINAL.test(printedBytes(bytes))));
  });

  it("lets UARTs that send at once take turns by the line", () => {
    const text = printed((output) => {
      for (const byte of Buffer.from("one\r\ntwo\r\n")) for (const unit of [1, 2]) output.character(unit, byte);
    });
    expect(text).toBe("one\n--- UART2 ---\none\n--- UART1 ---\ntwo\n--- UART2 ---\ntwo\n");
  });

  it("does not let a prompt hold up another UART for long", () => {
    let text = "";
    const output = new LiveOutput((part) => (text += part));
    output.character(1, 0x3e);
    for (let count = 0; count < 300; count++) output.character(2, 0x61);
    expect(text).toBe(`>\n--- UART2 ---\n${"a".repeat(300)}`);
  });

  it("tells its sources apart", () => {
    const text = printed((output) => {
      output.character(1, 0x61);
      output.character(2, 0x62);
      output.frame(1.5e9, 1, { id: 0x123, extended: false, remote: false, dlc: 1, bytes: Uint8Array.of(0xab) });
    });
    expect(text).toBe("a\n--- UART2 ---\nb\nCAN1 123#AB at 1.5ms\n");
  });
});

it("tells of a module without a model in one line, which names its most used registers", () => {
  const used = (name: string, module: string, count: number) =>
    ({ kind: "unmodelled", text: `${name} was used, but ${module} is not modelled`, count }) as const;
  const usb = [1, 2, 9, 4, 3].map((count, index) => used(`USBCSR${index}`, "USB", count));
  expect(foldedByModule([used("ETHCON1", "Ethernet", 1), ...usb]).map(({ text, count }) => [text, count])).toEqual([
    ["ETHCON1 was used, but Ethernet is not modelled", 1],
    ["USBCSR2, USBCSR3, USBCSR4 and 2 more registers were used, but USB is not modelled", 19],
  ]);
});
