import type { ConnectionOptions } from "node:tls";
import { InputError } from "../../core/input-error.js";
import { readBytes } from "../../corpus/files.js";
import { MEGABYTE } from "../../corpus/limits.js";

/** Where a Redis server is, and how to be let in. Only `name` may be shown. */
export interface RedisAddress {
  readonly name: string;
  readonly host: string;
  readonly port: number;
  readonly db: number;
  readonly username?: string;
  readonly password?: string;
  readonly tls?: ConnectionOptions;
}

const DEFAULT_PORT = 6379;
const TLS_FILES = ["ca", "cert", "key"];
const MALFORMED =
  "expected a URL such as redis://host:6379/0 or rediss://host; in a password, percent-encode any of / ? # %";

/** No message repeats the text, since any part of a mistyped URL may be the password. */
export function parseRedisUrl(text: string): RedisAddress {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url || !isWellFormed(url)) throw new InputError(MALFORMED);
  const port = Number(url.port || DEFAULT_PORT);
  return {
    name: `${url.hostname}:${port}`,
    host: url.hostname.replace(/^\[(.*)\]$/, "$1"),
    port,
    db: Number(url.pathname.slice(1)),
    username: decoded(url.username),
    password: decoded(url.password),
    tls: tlsOf(url),
  };
}

function isWellFormed({ protocol, hostname, pathname, search, hash }: URL): boolean {
  const hasPlace = /^rediss?:$/.test(protocol) && hostname !== "" && /^(\/\d{0,5})?$/.test(pathname);
  return hasPlace && hash === "" && !search.includes("@");
}

function decoded(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    throw new InputError(MALFORMED);
  }
}

function tlsOf({ protocol, searchParams }: URL): ConnectionOptions | undefined {
  const files = [...searchParams];
  const usesTls = protocol === "rediss:";
  if (files.some(([name]) => !usesTls || !TLS_FILES.includes(name))) {
    throw new InputError("only a rediss:// URL takes parameters, and they are ca, cert and key");
  }
  return usesTls ? Object.fromEntries(files.map(([name, file]) => [name, readBytes(file, MEGABYTE)])) : undefined;
}
