// Every encoding against qemu-mipsel. testing/trials.ts says how, and where QEMU and the manual disagree.

import { describe, expect, test } from "vitest";
import { hasTool } from "../../testing/tools.js";
import { NOT_COMPILED } from "../execution/site.js";
import { hex } from "../hex.js";
import { KSEG0 } from "../memory/address-map.js";
import { readRecording } from "./testing/recordings.js";
import { TrialMachine } from "./testing/run-on-machine.js";
import { QEMU_TOOLS, runOnQemu } from "./testing/run-on-qemu.js";
import { ENCODINGS, keyOf } from "./testing/samples.js";
import { CHECKED_BY_MANUAL, createTrials, digestOf, type Trials } from "./testing/trials.js";

const trials = createTrials();
const recording = readRecording("qemu");

function differingFromRecording(machine: TrialMachine): string[] {
  return trials.filter((row) => digestOf(machine.runTrials(row)) !== recording[row.key]).map(({ key }) => key);
}

function firstDifference({ variants }: Trials, ours: Int32Array[], qemus: Int32Array[]): string[] {
  const texts = variants.flatMap(({ text, states }) => states.map(() => text));
  for (const [trial, state] of ours.entries()) {
    const word = state.findIndex((value, index) => value !== qemus[trial][index]);
    if (word >= 0) return [`${texts[trial]}: word ${word} is ${hex(state[word])}, in QEMU ${hex(qemus[trial][word])}`];
  }
  return [];
}

describe("the recorded results of QEMU", () => {
  test("cover every encoding that is not checked against the manual", () => {
    const covered = [...Object.keys(recording), ...CHECKED_BY_MANUAL.map(keyOf)];
    expect(covered.toSorted()).toEqual(ENCODINGS.map(keyOf).toSorted());
  });

  test("are those of the interpreter", () => {
    expect(differingFromRecording(new TrialMachine(trials, "interpreter"))).toEqual([]);
  });

  test("are those of compiled code", () => {
    const machine = new TrialMachine(trials, "compiler");
    expect(differingFromRecording(machine)).toEqual([]);
    const entries = trials.flatMap(({ variants }) =>
      variants.map(({ ours }) => machine.engine.code.peek(ours.entry | KSEG0)),
    );
    expect(entries.filter((site) => site!.entry === NOT_COMPILED)).toEqual([]);
  });
});

test.skipIf(!QEMU_TOOLS.every(hasTool))("the installed QEMU agrees with the interpreter", () => {
  const machine = new TrialMachine(trials, "interpreter");
  const results = runOnQemu(trials);
  expect(trials.flatMap((row, index) => firstDifference(row, machine.runTrials(row), results[index]))).toEqual([]);
});
