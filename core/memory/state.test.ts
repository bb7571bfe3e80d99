import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { type Snapshot, State } from "./state.js";

describe("the state", () => {
  it("returns to any of its snapshots, in any order", () => {
    const state = new State();
    const cell = state.word();
    const bytes = state.paged(4096, 0xff);
    const contents = () => [cell.value, Buffer.from(bytes.view()).toString("hex")];
    const start = { snapshot: state.snapshot(), contents: contents() };
    const step = fc.oneof(fc.record({ at: fc.nat(4095), value: fc.nat(255) }), fc.constant("save"), fc.nat());
    fc.assert(
      fc.property(fc.array(step, { maxLength: 40 }), (steps) => {
        const saved: { snapshot: Snapshot; contents: unknown }[] = [start];
        for (const each of [...steps, 0]) {
          if (each === "save") saved.push({ snapshot: state.snapshot(), contents: contents() });
          else if (typeof each === "number") {
            state.restore(saved[each % saved.length].snapshot);
            expect(contents()).toEqual(saved[each % saved.length].contents);
          } else {
            bytes.set(each.at, each.value);
            cell.value = each.at;
          }
        }
      }),
    );
  });

  it("initializes only the cells of one lifetime", () => {
    const state = new State();
    const cells = (["reset", "power", "board", "observer"] as const).map((lifetime) => state.real(1.5, lifetime));
    for (const cell of cells) cell.value = 7;
    state.initialize("reset");
    expect(cells.map((cell) => cell.value)).toEqual([1.5, 7, 7, 7]);
    state.initialize("power");
    expect(cells.map((cell) => cell.value)).toEqual([1.5, 1.5, 7, 7]);
  });

  it("hashes the chip's cells and pages, and not an observer's cells", () => {
    const state = new State();
    const [chip, observer, bytes] = [state.word(), state.word(0, "observer"), state.paged(1)];
    const hashes = [state.hash()];
    for (const change of [() => observer.value++, () => chip.value++, () => bytes.set(0, 1)]) {
      change();
      hashes.push(state.hash());
    }
    expect(hashes[1]).toBe(hashes[0]);
    expect(new Set(hashes).size).toBe(3);
  });
});
