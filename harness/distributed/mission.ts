import * as z from "zod";
import { InputError } from "../../core/input-error.js";
import { readBytes, sha256Of } from "../../corpus/files.js";
import { MEGABYTE } from "../../corpus/limits.js";
import { quote } from "../../corpus/messages.js";
import type { Mission } from "../campaign/protocol.js";
import type { UserCode } from "../target.js";
import { readMessage } from "./messages.js";
import { encode } from "./plain-data.js";

const MAX_MODULE_SIZE = 64 * MEGABYTE;

/** A mission as it travels: hashes stand for the images, and for the paths of the user's code. */
const sentSchema = z.looseObject({
  target: z.looseObject({
    files: z.array(z.object({ name: z.string(), hash: z.string() })),
    property: z.string().optional(),
    deviceModules: z.record(z.string(), z.string()),
  }),
});

export interface PackedMission {
  readonly hash: string;
  /** The mission and its images, by hash. */
  readonly contents: ReadonlyMap<string, Buffer>;
}

export function packMission(mission: Mission): PackedMission {
  const contents = new Map<string, Buffer>();
  const add = (bytes: Uint8Array): string => {
    const hash = sha256Of(bytes);
    contents.set(hash, Buffer.from(bytes));
    return hash;
  };
  const { files, property, deviceModules = {} } = mission.target;
  const target = {
    ...mission.target,
    files: files.map(({ name, bytes }) => ({ name, hash: add(bytes) })),
    property: property && hashOfModule(property),
    deviceModules: Object.fromEntries(Object.entries(deviceModules).map(([name, file]) => [name, hashOfModule(file)])),
  };
  return { hash: add(Buffer.from(encode({ ...mission, target }))), contents };
}

/** Every path in the result is one of `own`. An input error says why this worker cannot take the mission. */
export async function unpackMission(
  hash: string,
  fetch: (hash: string) => Promise<Buffer>,
  own: UserCode,
): Promise<Mission> {
  const fetchIntact = async (wanted: string, what: string): Promise<Buffer> => {
    const bytes = await fetch(wanted);
    if (sha256Of(bytes) !== wanted) throw new InputError(`${what} in Redis does not match its hash`);
    return bytes;
  };
  const sent = readMessage(await fetchIntact(hash, "the campaign's description"), sentSchema);
  const code = ownCodeFor(sent.target, own);
  const files = await Promise.all(
    sent.target.files.map(async ({ name, hash }) => ({ name, bytes: await fetchIntact(hash, "an image") })),
  );
  // The rest is data for the threads, which fail on it if it is not what their own version writes.
  return { ...sent, target: { ...sent.target, files, ...code } } as unknown as Mission;
}

function ownCodeFor(hashes: UserCode, own: UserCode): Record<keyof UserCode, unknown> {
  const ownDevices = new Map(Object.entries(own.deviceModules ?? {}));
  const devices = Object.entries(hashes.deviceModules ?? {}).map(([name, hash]) => [
    name,
    matching(ownDevices.get(name), hash, `device module ${quote(name)}`),
  ]);
  return {
    property: hashes.property === undefined ? undefined : matching(own.property, hashes.property, "--property file"),
    deviceModules: Object.fromEntries(devices),
  };
}

function matching(file: string | undefined, hash: string, what: string): string {
  if (file === undefined) throw new InputError(`the worker lacks the campaign's ${what}`);
  if (hashOfModule(file) !== hash) throw new InputError(`the worker's ${what} differs from the campaign's`);
  return file;
}

/** Git may have changed the line ends on one of the machines. */
function hashOfModule(file: string): string {
  return sha256Of(Buffer.from(readBytes(file, MAX_MODULE_SIZE)).toString().replaceAll("\r\n", "\n"));
}
