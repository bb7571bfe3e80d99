// The crypto engine (data sheet, section 26). It reports every packet as done, and computes nothing.

import { bit } from "../../bits.js";
import { type ModuleOutline, readOnly, row } from "./outline.js";

const DMAEN = bit(0);
const SWRST = bit(6);
const PKTIF = bit(2);
const CBDIF = bit(1);
const PENDIF = bit(0);

export const CRYPTO: ModuleOutline = {
  name: "CRYPTO",
  title: "the crypto engine",
  base: 0xbf8e5000,
  registers: row(0x00, 4, [
    readOnly("CEVER"),
    // A software reset clears the whole register, and drivers wait for that.
    { name: "CECON", read: (stored) => (stored("CECON") & SWRST ? 0 : stored("CECON")) },
    readOnly("CEBDADDR"),
    "CEBDPADDR",
    readOnly("CESTAT"),
    {
      name: "CEINTSRC",
      read: (stored) => ((stored("CECON") & (SWRST | DMAEN)) === DMAEN ? PKTIF | CBDIF | PENDIF : 0),
    },
    "CEINTEN",
    "CEPOLLCON",
    "CEHDLEN",
    "CETRLLEN",
  ]),
};
