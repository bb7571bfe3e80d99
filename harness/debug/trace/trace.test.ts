import { describe, expect, it } from "vitest";
import { replay } from "../../replay.js";
import { caseOf, DIVISION, exampleTarget } from "../testing/examples.js";
import { parseTraceFilters } from "./filter.js";
import { trace } from "./trace.js";

const ALL = "instructions,calls,interrupts,registers";
const TWO_BYTES = { events: [{ at: "1ms", uart: 2, text: "ab" }] };

function traced(image: string, written: object, ...filters: string[]) {
  const lines: string[] = [];
  const observer = trace(filters.flatMap(parseTraceFilters), (line) =>
    lines.push(line.replace(/^ *\S+ +/, "").replace(/ +/g, " ")),
  );
  return { lines, result: replay(exampleTarget(image), caseOf(written), { observers: [observer] }) };
}

describe("a trace", () => {
  it.each([
    ["uart-shell.elf", DIVISION],
    ["isr-race.fixed.elf", TWO_BYTES],
    ["uart-frame.micromips.elf", TWO_BYTES],
  ])("changes nothing in a run of %s", (image, written) => {
    expect(traced(image, written, ALL).result).toEqual(replay(exampleTarget(image), caseOf(written)));
  });

  it("lists the instructions of a function", () => {
    const { lines } = traced("uart-shell.elf", DIVISION, "instructions=print_rate");
    expect(lines.map((line) => line.split(" ")[1])).toEqual(
      ["0x0", "0x4", "0x8", "0xC", "0x10"].map((offset) => `print_rate+${offset}`),
    );
    expect(lines.at(-1)).toContain("teq v1,zero");
  });

  it("lists calls and returns by a pattern", () => {
    const { lines } = traced("uart-shell.elf", { events: [{ at: "1ms", uart: 2, text: "x\r" }] }, "calls=str*p");
    expect(lines).toEqual([
      "call main -> strncmp",
      "return strncmp -> main",
      "call main -> strcmp",
      "return strcmp -> main",
    ]);
  });

  it("lists each access to a register, however alike the work between them is", () => {
    const text = "abcdefgh";
    const { lines } = traced("uart-shell.elf", { events: [{ at: "1ms", uart: 2, text }] }, "registers=u2rxreg");
    expect(lines.map((line) => String.fromCharCode(Number(line.split(" ")[3]))).join("")).toBe(text);
  });

  it("shows each poll that reads something new", () => {
    const { lines } = traced("uart-shell.elf", DIVISION, "registers=U2STA");
    const withCharacter = lines.filter((line) => /read U2STA = 0x\w{7}1 /.test(line));
    expect(withCharacter).toHaveLength(DIVISION.events[0].text.length);
  });

  it.each(["UART2_RX", "_UART2_RX_VECTOR", "146"])("lists the interrupt %s", (name) => {
    const { lines } = traced("isr-race.fixed.elf", TWO_BYTES, `interrupts=${name}`);
    expect(lines).toEqual(Array(2).fill(expect.stringMatching(/^interrupt UART2_RX \(146\) in /)));
  });

  it("folds a minute of idling into one line", () => {
    const { lines } = traced("uart-shell.elf", { duration: "60s", events: [] }, ALL);
    expect(lines.length).toBeLessThan(300);
    expect(lines.at(-1)).toContain("the loop above has repeated");
  });

  it.each([
    ["calls=uart_pt", 'no function is named "uart_pt"; did you mean "uart_put"?'],
    ["registers=U2RXREGG", 'did you mean "U2RXREG"?'],
    ["interrupts=uart2rx", 'did you mean "UART2_RX"?'],
    ["call", 'did you mean "calls"?'],
    ["calls,registers=main", "is ambiguous"],
    ["calls=", "lacks a name"],
  ])("refuses %s", (filter, message) => {
    expect(() => traced("uart-shell.elf", DIVISION, filter)).toThrow(message);
  });
});
