// The Serial Quad Interface (data sheet, section 20). Every transfer is over at once, and reads zeros.

import { bit, bits } from "../../bits.js";
import type { Family } from "../../devices/parts.js";
import type { BusTarget } from "../../memory/bus.js";
import type { Notices } from "../../notices.js";
import { type ModuleOutline, readOnly, row } from "./outline.js";

/** RESET, and on EF the resets of the three buffers. */
const RESETS = bits(19, 16);
const EN = bit(0);
const STABLE = bit(1);
const START = bit(2);
const Flags = { TXEMPTYIF: 0, TXTHRIF: 2, RXTHRIF: 5, CONEMPTYIF: 7, CONTHRIF: 8, BDDONEIF: 9, PKTCOMPIF: 10 };
const ALL_DONE = Object.values(Flags).reduce((mask, position) => mask | bit(position), 0);
const TXBUFFREE_WHEN_EMPTY = 32 << 16;
const CONAVAIL_WHEN_EMPTY = 4 << 7;

function readClockControl(stored: (name: string) => number): number {
  const control = stored("SQI1CLKCON");
  return control & EN ? control | STABLE : control;
}

/** Where the external flash appears in XIP mode. */
export function sqiWindow(notices: Notices): BusTarget {
  const report = (): void => notices.raise("unmodelled", "memory on SQI was used, but SQI is not modelled");
  return {
    start: 0x30000000,
    size: 0x04000000,
    read: () => {
      report();
      return 0;
    },
    write: () => {
      report();
      return true;
    },
  };
}

export function sqi(family: Family): ModuleOutline {
  const isEf = family === "EF";
  const registers = [
    ...row(0x00, 4, [
      "SQI1XCON1",
      "SQI1XCON2",
      { name: "SQI1CFG", fixed: RESETS },
      "SQI1CON",
      { name: "SQI1CLKCON", fixed: STABLE, read: readClockControl },
      "SQI1CMDTHR",
      "SQI1INTTHR",
      "SQI1INTEN",
      readOnly("SQI1INTSTAT", ALL_DONE),
      "SQI1TXDATA",
      readOnly("SQI1RXDATA"),
      readOnly("SQI1STAT1", TXBUFFREE_WHEN_EMPTY),
      readOnly("SQI1STAT2", isEf ? CONAVAIL_WHEN_EMPTY : 0),
      { name: "SQI1BDCON", fixed: START },
      readOnly("SQI1BDCURADD"),
    ]),
    ...row(0x40, 4, [
      "SQI1BDBASEADD",
      readOnly("SQI1BDSTAT"),
      "SQI1BDPOLLCON",
      readOnly("SQI1BDTXDSTAT"),
      readOnly("SQI1BDRXDSTAT"),
      "SQI1THR",
      ...(isEf ? ["SQI1INTSIGEN", "SQI1TAPCON", "SQI1MEMSTAT", "SQI1XCON3", "SQI1XCON4"] : ["SQI1INTSEN"]),
    ]),
  ];
  return { name: "SQI", title: "SQI", base: 0xbf8e2000, registers };
}
