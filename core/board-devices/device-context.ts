import type { Chip } from "../chip.js";
import { NANOSECOND } from "../time.js";
import type { DeviceContext } from "./device.js";
import { ExternalMemory } from "./external-memory.js";
import type { Replies } from "./replies.js";

/** The context of the built-in devices. They need no more of the chip than a user's device gets. */
export function deviceContext({ state, scheduler }: Chip, replies: Replies): DeviceContext {
  return {
    options: {},
    get timeNs() {
      return scheduler.now / NANOSECOND;
    },
    cell: (initial = 0) => state.real(initial, "power"),
    memory: (size, initial = 0) => new ExternalMemory(state, size, initial),
    nextReply: () => replies.next(),
  };
}
