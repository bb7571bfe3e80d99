import { Option } from "commander";
import { InputError } from "../core/input-error.js";
import { atPlace } from "../corpus/messages.js";
import { parseRedisUrl, type RedisAddress } from "../harness/distributed/address.js";

const URL_VARIABLE = "MZFUZZ_REDIS_URL";

export interface RedisFlags {
  /** True without a URL. */
  readonly redis?: string | true;
}

export function redisOption(purpose: string): Option {
  return new Option("--redis [url]", `${purpose}: redis://... or rediss://... (without a URL: ${URL_VARIABLE})`);
}

export function redisAddressOf({ redis }: RedisFlags): RedisAddress {
  if (typeof redis === "string") return atPlace("--redis", () => parseRedisUrl(redis));
  const url = process.env[URL_VARIABLE];
  if (!url) throw new InputError(`name the Redis server: give --redis a URL, or set ${URL_VARIABLE}`);
  return atPlace(URL_VARIABLE, () => parseRedisUrl(url));
}
