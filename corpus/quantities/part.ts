import { DEFAULT_PART_NAME, PARTS, type Part } from "../../core/devices/parts.js";
import { InputError } from "../../core/input-error.js";
import { didYouMean } from "../../core/nearest.js";
import { quote } from "../messages.js";

/** After the pin count, an ordering code may name tape and reel, speed, temperature range and package. */
const ORDERING_CODE =
  /^(?:(?:PIC|P)?-?32)?(?:MZ)?-?(\d{3,4})-?([A-Z]{3})-?(\d{2,3})T?(?:-?(?:250)?[IEV]?(?:\/[A-Z\d]{2,6}|[A-Z]{2})?)$/;
const OTHER_FAMILY = /^(?:PIC)?(?:32(?:M[XMK]|C|MZ\d+(?:DA|W))|1[0268]|24)|^DSPIC/;

/** `PIC32MZ2048ECH144`, in any letter case, with or without `PIC` and the rest of an ordering code. */
export function parsePart(text: string): Part {
  const tidy = text.toUpperCase().replace(/[\s_]/g, "");
  const match = ORDERING_CODE.exec(tidy);
  const name = match ? `PIC32MZ${match[1].padStart(4, "0")}${match[2]}${match[3].replace(/^64$/, "064")}` : tidy;
  const part = PARTS.get(name);
  if (part) return part;
  if (OTHER_FAMILY.test(name)) throw new InputError(`${quote(text)} is not a PIC32MZ EC or EF part`);
  const hint = didYouMean(name, PARTS.keys()) || `: write one such as ${DEFAULT_PART_NAME}`;
  throw new InputError(`unknown part ${quote(text)}${hint}`);
}
