// The Ethernet controller (data sheet, section 30), with a PHY that answers but has no link.

import { bit, bits, field } from "../../bits.js";
import { type ModuleOutline, readOnly, row } from "./outline.js";

const BUFCDEC = bit(0);
const TXRTS = bit(9);
const REGADDR = bits(4, 0);

// The PHY's first registers are those of IEEE 802.3, clause 22.
const PHY_CONTROL = 0;
const PHY_RESET = bit(15);
const PHY_RESTART_NEGOTIATION = bit(9);
/** The status (10 and 100 Mbit/s, link down) and the identifier of the LAN8740 on Microchip's starter kits. */
const PHY_CONSTANTS: Readonly<Record<number, number>> = { 1: 0x7809, 2: 0x0007, 3: 0xc110 };

/** Drivers detect a PHY by writing its control register and reading it back. */
function readPhy(stored: (name: string) => number): number {
  const register = field(stored("EMAC1MADR"), REGADDR);
  if (register === PHY_CONTROL) return stored("EMAC1MWTD") & bits(15, 0) & ~(PHY_RESET | PHY_RESTART_NEGOTIATION);
  return PHY_CONSTANTS[register] ?? 0;
}

export const ETHERNET: ModuleOutline = {
  name: "ETH",
  title: "Ethernet",
  base: 0xbf882000,
  hasClrSetInv: true,
  registers: [
    ...row(0x000, 0x10, [
      { name: "ETHCON1", fixed: BUFCDEC | TXRTS },
      ...["CON2", "TXST", "RXST", "HT0", "HT1", "PMM0", "PMM1", "PMCS", "PMO", "RXFC", "RXWM", "IEN", "IRQ"].map(
        (name) => `ETH${name}`,
      ),
      readOnly("ETHSTAT"),
    ]),
    ...row(
      0x100,
      0x10,
      ["RXOVFLOW", "FRMTXOK", "SCOLFRM", "MCOLFRM", "FRMRXOK", "FCSERR", "ALGNERR"].map((name) => `ETH${name}`),
    ),
    ...row(0x200, 0x10, [
      { name: "EMAC1CFG1", reset: 0x800d },
      { name: "EMAC1CFG2", reset: 0x40b2 },
      { name: "EMAC1IPGT", reset: 0x0012 },
      { name: "EMAC1IPGR", reset: 0x0c12 },
      { name: "EMAC1CLRT", reset: 0x370f },
      { name: "EMAC1MAXF", reset: 0x05ee },
      "EMAC1SUPP",
      "EMAC1TEST",
      { name: "EMAC1MCFG", reset: 0x0020 },
      "EMAC1MCMD",
      { name: "EMAC1MADR", reset: 0x0100 },
      "EMAC1MWTD",
      { name: "EMAC1MRDD", read: readPhy },
      readOnly("EMAC1MIND"),
    ]),
    // The factory's station address: 00:04:A3:00:00:01, from Microchip's range.
    ...row(0x300, 0x10, [
      { name: "EMAC1SA0", reset: 0x0100 },
      { name: "EMAC1SA1", reset: 0x00a3 },
      { name: "EMAC1SA2", reset: 0x0400 },
    ]),
  ],
};
