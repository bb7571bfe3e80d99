import { toPhysical } from "../../../core/memory/address-map.js";
import { Guard } from "../../../core/memory/guards.js";
import type { Detector, Watch } from "../detector.js";
import { ObjectEnds } from "./object-ends.js";
import { Objects } from "./objects.js";
import { Overflows } from "./overflows.js";
import { checkReturnAddress } from "./return-addresses.js";
import { StackLimits } from "./stack-limits.js";

/** Finds stores that destroy what is not theirs. Guards bring the few that need a look to the host. */
export class MemoryDetector implements Detector {
  private readonly objects: Objects;

  constructor(private readonly watch: Watch) {
    const objects = new Objects(watch);
    const limits = new StackLimits(watch, objects);
    const ends = new ObjectEnds(watch, objects);
    this.objects = objects;
    watch.machine.chip.signals.guardedStore.listen((address, size, value, guards) => {
      if (guards & (Guard.stackStore | Guard.anyStore)) limits.check(address, guards);
      if (guards & Guard.returnAddress) checkReturnAddress(watch, address, value);
      if (guards & Guard.pointerStore) ends.check(toPhysical(address), size);
    });
  }

  inspectStretches(): () => () => void {
    const overflows = new Overflows(this.watch, this.objects);
    return () => overflows.inspect();
  }
}
