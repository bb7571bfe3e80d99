import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { coldExecutor } from "../../replay.js";
import { caseOf, DIVISION, exampleTarget } from "../testing/examples.js";
import { History } from "./history.js";
import { MAX_PACKET_SIZE } from "./packets.js";
import { GdbStub } from "./stub.js";

function session(image: string, written: object) {
  const [target, testCase] = [exampleTarget(image), caseOf(written)];
  const history = new History(coldExecutor(target, testCase), testCase);
  const stub = new GdbStub(history, ({ message }) => message);
  const ask = async (request: string) => (await stub.answer(request)).at(-1);
  const address = (name: string) => target.image.program.addressOf(name)!.toString(16);
  return { history, machine: history.machine, stub, ask, address };
}

const EVENTFUL = {
  duration: "30ms",
  events: [
    { at: "1ms", uart: 2, text: "abc" },
    { at: "4ms", fault: "power-cut" },
    { at: "20ms", uart: 2, text: "de" },
    { at: "25ms", fault: "clock-fail" },
  ],
};

describe("going back and forth", () => {
  it("comes to the state that a run straight there has, through interrupts, resets and clock changes", () => {
    const [wanderer, straight] = [session("isr-race.fixed.elf", EVENTFUL), session("isr-race.fixed.elf", EVENTFUL)];
    const start = straight.machine.snapshot();
    fc.assert(
      fc.property(fc.nat(wanderer.history.end.position), (position) => {
        wanderer.history.seek(position);
        straight.machine.restore(start);
        straight.history.runTo(position);
        expect([wanderer.history.position, wanderer.machine.stateHash()]).toEqual([
          position,
          straight.machine.stateHash(),
        ]);
      }),
      { numRuns: 25 },
    );
  });

  it.each(["uart-shell.elf", "uart-frame.micromips.elf"])(
    "retraces the steps of %s, and stops in no delay slot",
    async (image) => {
      const { history, machine, ask, address } = session(image, DIVISION);
      await ask(`Z0,${address("memset")},4`);
      await ask("c");
      const positions = [];
      for (let count = 0; count < 60; count++) {
        positions.push(history.position);
        expect([await ask("s"), machine.chip.cpu.isInDelaySlot]).toEqual(["T05", false]);
      }
      expect(positions.at(-1)! - positions[0]).toBeGreaterThan(positions.length);
      for (const position of positions.reverse())
        expect([await ask("bs"), history.position]).toEqual(["T05", position]);
    },
  );

  it.each([
    ["breakpoint", "Z0", "on_receive", 0],
    ["watchpoint", "Z2", "handled", 1],
  ])("meets the same hits of a %s in both directions", async (_noun, type, name, offset) => {
    const { history, ask, address } = session("isr-race.fixed.elf", EVENTFUL);
    const hits = async (move: string, step: string) => {
      const positions = [];
      while (/^T05(watch|$)/.test((await ask(move))!)) {
        positions.push(history.position);
        // GDB steps over a point with the point taken out.
        for (const request of [`${type.toLowerCase()},${address(name)},4`, step, `${type},${address(name)},4`])
          await ask(request);
      }
      return positions;
    };
    await ask(`${type},${address(name)},4`);
    const forward = await hits("c", "s");
    expect(forward.length).toBeGreaterThanOrEqual(5);
    expect(await hits("bc", "bs")).toEqual(forward.reverse().map((position) => position + offset));
  });

  it("finds the last turn of an idle loop", async () => {
    const { history, machine, ask } = session("uart-shell.elf", { duration: "1s", events: [] });
    await ask("c");
    await ask(`Z0,${(machine.chip.cpu.destination >>> 0).toString(16)},4`);
    await ask("bc");
    expect(history.end.position - history.position).toBeOneOf([1, 2, 3, 4, 5, 6, 7]);
  });

  it("stops for Ctrl-C in both directions", async () => {
    const { history, stub, ask } = session("uart-shell.elf", { duration: "10s", events: [] });
    for (const move of ["c", "c", "bc"]) {
      const from = history.position;
      const reply = ask(move);
      stub.interrupt();
      expect(await reply).toBe("T02");
      expect(Math.sign(history.position - from)).toBe(move === "c" ? 1 : -1);
    }
  });

  it("ends the session only on going on from the finding", async () => {
    const { stub, ask } = session("uart-shell.elf", DIVISION);
    expect([await ask("c"), await ask("bs"), await ask("s"), stub.isFinished]).toEqual(["T06", "T05", "T06", false]);
    expect([await ask("C06"), stub.isFinished]).toEqual(["W01", true]);
  });
});

describe("memory", () => {
  it("is read without any effect, even a receive buffer", async () => {
    const { machine, ask } = session("uart-shell.elf", DIVISION);
    await ask("Z3,bf822230,4");
    expect(await ask("c")).toBe("T05rwatch:bf822230;");
    const before = machine.stateHash();
    expect([await ask("mbf822230,4"), await ask("mffffffffbf822230,1")]).toEqual(["6c000000", "6c"]);
    expect(machine.stateHash()).toBe(before);
  });

  it("is read up to its end, and written wholly or not at all", async () => {
    const { ask } = session("uart-shell.elf", DIVISION);
    expect([await ask("M8007fffe,2:1234"), await ask("M8007fffe,4:00000000"), await ask("M9d000000,1:00")]).toEqual([
      "OK",
      "E01",
      "E01",
    ]);
    expect([await ask("ma007fffe,10"), await ask("m80080000,4")]).toEqual(["1234", "E01"]);
  });
});

it("answers any request with packets of a bounded size", async () => {
  const { stub } = session("uart-shell.elf", { ...DIVISION, duration: "20us" });
  const digits = fc.oneof(
    fc.stringMatching(/^[\da-f]{1,18}$/),
    fc.constantFrom("0", "4", "22", "80000000", "bf822230", "ffffffff", "", "zz"),
  );
  const shapes = [
    "m%,%",
    "M%,4:%",
    "M%,%:%",
    "p%",
    "P%=%",
    "Z0,%,%",
    "Z4,%,%",
    "z2,%,%",
    "qRcmd,%",
    "qXfer:features:read:target.xml:%,%",
    "c",
    "s",
    "bc",
    "bs",
    "g",
  ];
  const shaped = fc
    .tuple(fc.constantFrom(...shapes), digits, digits, digits)
    .map(([shape, ...fields]) => shape.replace(/%/g, () => fields.pop()!));
  await fc.assert(
    fc.asyncProperty(
      fc.oneof({ arbitrary: shaped, weight: 4 }, { arbitrary: fc.string({ unit: "binary" }), weight: 1 }),
      async (request) => {
        for (const reply of await stub.answer(request)) {
          expect(reply.length).toBeLessThanOrEqual(MAX_PACKET_SIZE);
          expect(reply).not.toMatch(/[$#}*]/);
        }
      },
    ),
    { numRuns: 500 },
  );
});
