import type { Detector, Watch } from "./detector.js";

/** Turns the warnings that the user has chosen into findings. That choice is a check of the user's own: a `property`. */
export class PromotedWarnings implements Detector {
  constructor(watch: Watch) {
    const { promotedWarnings } = watch.target.settings;
    if (promotedWarnings.length === 0) return;
    watch.machine.chip.notices.raised.listen((warning, text) => {
      if (!promotedWarnings.includes(warning)) return;
      // These come from a timer or a peripheral, wherever the CPU happens to be.
      const isPlaceless = warning === "compare-behind-count" || warning === "priority-zero-interrupt";
      const message = `${warning}: ${text}`;
      watch.raise({ kind: "property", message, cause: message, signedBy: isPlaceless ? "cause" : "function" });
    });
  }
}
