import type { Picoseconds } from "../../core/time.js";
import type { Finding, StackFrame } from "../../corpus/finding.js";
import type { Alarm, Watch } from "./detector.js";

/** An alarm with its circumstances. */
export interface Incident {
  readonly time: Picoseconds;
  /** Cheap to get. Incidents with one key have one signature. */
  readonly key: string;
  /** Looks up names and lines. */
  finding(): Finding;
}

const NOWHERE: StackFrame = { pc: 0, function: null, file: null, line: null };

/** Takes from the machine all that may be gone by the time that the finding is asked for. */
export function incidentOf(alarm: Alarm, { machine, stacks, places }: Watch): Incident {
  const { kind, message, cause, innocentFrames = 0, signedBy = "line" } = alarm;
  const stack = alarm.stack === undefined ? stacks.capture() : alarm.stack;
  const pcs = stack?.pcs ?? [];
  const context = stack && stacks.contextOf(stack);
  const blamed = places.blame(pcs.slice(innocentFrames));
  const signed = signedBy === "cause" ? undefined : blamed;

  const signature = (): string => {
    if (signed === undefined) return `${kind}: ${cause}`;
    const place = signedBy === "line" ? places.placeSignature(signed) : places.functionSignature(signed);
    return `${kind}: ${cause} in ${place}`;
  };
  const finding = (): Finding => {
    const pc = blamed ?? pcs.at(0);
    const place = pc === undefined ? NOWHERE : places.ownFrameAt(pc);
    const frames = pcs.flatMap((each) => places.framesAt(each));
    return { kind, message, ...place, stack: frames, context, signature: signature() };
  };
  return { time: machine.time, key: `${kind} ${cause} ${signed}`, finding };
}
