// System bus permissions (data sheet, section 4.2). Every access is allowed, so no error is ever logged.

import { type ModuleOutline, type RegisterOutline, readOnly, row } from "./outline.js";

const EVERY_GROUP = 0xf;

/** The regions of each target (Table 4-6). */
const REGIONS: readonly (readonly number[])[] = [
  [0, 1],
  [0, 2, 3, 4, 5, 6, 7, 8],
  [0, 1, 2],
  [0, 1, 2],
  [0, 2],
  [0, 1, 2],
  [0, 1],
  [0, 1],
  [0, 1],
  [0, 1],
  [0],
  [0, 1],
  [0],
  [0],
];

function target(regions: readonly number[], number: number): RegisterOutline[] {
  const [prefix, start] = [`SBT${number}`, 0x8000 + 0x400 * number];
  return [
    ...row(start + 0x20, 4, [readOnly(`${prefix}ELOG1`), readOnly(`${prefix}ELOG2`), `${prefix}ECON`]),
    ...row(start + 0x30, 8, [readOnly(`${prefix}ECLRS`), readOnly(`${prefix}ECLRM`)]),
    ...regions.flatMap((region) => [
      { name: `${prefix}REG${region}`, offset: start + 0x40 + 0x20 * region },
      { name: `${prefix}RD${region}`, offset: start + 0x50 + 0x20 * region, reset: EVERY_GROUP },
      { name: `${prefix}WR${region}`, offset: start + 0x58 + 0x20 * region, reset: EVERY_GROUP },
    ]),
  ];
}

export const SYSTEM_BUS: ModuleOutline = {
  name: "SYSBUS",
  title: "system bus protection",
  base: 0xbf8f0000,
  registers: [...row(0x510, 4, [readOnly("SBFLAG")]), ...REGIONS.flatMap(target)],
};
