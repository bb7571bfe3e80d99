import { once } from "node:events";
import { readFileSync } from "node:fs";
import { text } from "node:stream/consumers";
import { describe, expect, it } from "vitest";
import { chatterbox } from "./testing/chatterbox.js";
import { example, mzfuzz, mzfuzzJson, scratchFolder, startMzfuzz } from "./testing/command-line.js";

const SHELL = example("uart-shell.elf");

describe("the command line", () => {
  it("tells the package's version", () => {
    expect(mzfuzz(["--version"])).toMatchObject({
      status: 0,
      stdout: `${JSON.parse(readFileSync("package.json", "utf8")).version}\n`,
    });
  });

  it("gives every command a help with an example", () => {
    const names = [
      ...mzfuzz(["--help"])
        .stdout.split("Commands:")[1]
        .split("\n\n")[0]
        .matchAll(/^ {2}(\w+)/gm),
    ].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(["run", "replay", "show", "export"]));
    for (const name of names.filter((each) => each !== "help")) {
      expect(mzfuzz([name, "--help"])).toMatchObject({
        status: 0,
        stdout: expect.stringMatching(`Examples?:\n  mzfuzz ${name}`),
      });
    }
  });

  it.each([
    [["rnu"], "unknown command 'rnu'; did you mean run?"],
    [["run", SHELL, "--fro", "1s"], "unknown option '--fro'; did you mean --for?"],
    [["run", SHELL, "--for", "5"], '--for: "5" has no unit: write 5ms or 5s, for example'],
    [
      ["run", SHELL, "--promote", "locked-registr"],
      '--promote: unknown warning "locked-registr"; did you mean "locked-register"?',
    ],
    [["run", "no\x1b[2J\nfile.elf"], "no\\x1b[2J\\x0afile.elf: no such file or folder"],
  ])("refuses %j in one line", (words, message) => {
    expect(mzfuzz(words)).toMatchObject({ status: 2, stdout: "", stderr: `mzfuzz: ${message}\n` });
  });

  it("gives one JSON object for an error too", () => {
    expect(mzfuzzJson(["run", "none.elf"])).toMatchObject({
      status: 2,
      json: { error: "none.elf: no such file or folder" },
    });
  });

  it("checks the warnings that a settings file promotes", () => {
    const folder = scratchFolder({ "mzfuzz.config.json": { promotedWarnings: ["everything"] } });
    expect(mzfuzz(["run", SHELL], folder)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(/config.json: promotedWarnings: unknown warning/),
    });
  });

  it("ends quietly when its reader leaves", async () => {
    const child = startMzfuzz(["run", "talk.hex", "--for", "1h"], scratchFolder({ "talk.hex": chatterbox("hello\n") }));
    await once(child.stdout, "data");
    child.stdout.destroy();
    expect(await Promise.all([once(child, "exit"), text(child.stderr)])).toEqual([[0, null], ""]);
  });

  it("writes all of a result that is larger than a pipe", () => {
    const folder = scratchFolder({ "talk.hex": chatterbox("hello\n") });
    const { json } = mzfuzzJson<{ uart: Record<number, { hex: string }> }>(["run", "talk.hex", "--for", "1s"], folder);
    expect(json.uart[1].hex.length).toBeGreaterThan(1 << 17);
  });
});
