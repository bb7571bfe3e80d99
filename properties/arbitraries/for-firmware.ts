import type { AddressRange } from "../../core/image/addresses.js";
import { lazy } from "../../core/image/lazy.js";
import { InputError } from "../../core/input-error.js";
import type { InputSource } from "../../core/inputs/sources.js";
import { periodOf } from "../../core/time.js";
import { CAN_COUNT, MAX_ADC_CHANNEL, UART_COUNT } from "../../corpus/limits.js";
import { pathOf } from "../../harness/api/open-target.js";
import { sourcesOf } from "../../harness/survey/sources.js";
import { addressOf, type Target } from "../../harness/target.js";
import { checkedUnit } from "../../harness/view/view.js";
import { adcWaveform } from "./adc.js";
import type { Arbitraries } from "./arbitraries.js";
import { type Bus, canFrames } from "./can.js";
import { canSignals } from "./can-signals.js";
import { clockFailures, eccErrors, powerCuts } from "./faults.js";
import { uartTraffic } from "./uart.js";

/** For a peripheral that is not on yet at the ready point, as the property itself may open it. */
const USUAL = {
  uart: { characterTime: 10 * periodOf(115_200), hasParity: false },
  can: { bitTime: periodOf(500_000), filters: [] },
  adc: { maxCode: 1023, samplePeriod: 0 },
};

export function arbitrariesFor(target: Target): Arbitraries {
  const sources = lazy(() => sourcesOf(target));
  const all = <Kind extends InputSource["kind"]>(kind: Kind): Extract<InputSource, { kind: Kind }>[] =>
    sources().filter((source): source is Extract<InputSource, { kind: Kind }> => source.kind === kind);
  const busOf = (unit: number): Bus =>
    all("can").find((each) => each.unit === unit) ?? { ...USUAL.can, unit: checkedUnit("CAN", unit, CAN_COUNT) };
  return {
    uartTraffic: (unit, options) => {
      const line = all("uart").find((each) => each.unit === unit);
      return uartTraffic(line ?? { ...USUAL.uart, unit: checkedUnit("UART", unit, UART_COUNT) }, options);
    },
    canFrames: (unit, options) => canFrames(busOf(unit), options),
    canSignals: (unit, file, options) => canSignals(busOf(unit), pathOf(file), options),
    adcWaveform: (channel, options) => {
      if (!Number.isInteger(channel) || channel < 0 || channel > MAX_ADC_CHANNEL)
        throw new InputError(`there is no AN${channel}`);
      return adcWaveform(all("adc").find((each) => each.channel === channel) ?? { ...USUAL.adc, channel }, options);
    },
    eccErrors: (where, options) => eccErrors(typeof where === "string" ? rangeOf(target, where) : where, options),
    clockFailures,
    powerCuts,
  };
}

function rangeOf(target: Target, name: string): AddressRange {
  const { program } = target.image;
  const address = addressOf(target, name, "eccErrors");
  const range = program.functionNamed(name) ?? program.objectAt(address);
  if (!range?.size) throw new InputError(`eccErrors: the size of "${name}" is not known; give an address and a size`);
  return range;
}
