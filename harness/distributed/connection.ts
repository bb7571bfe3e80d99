import { isIP } from "node:net";
import { Redis } from "ioredis";
import { InputError } from "../../core/input-error.js";
import { errorCodeOf } from "../../corpus/files.js";
import type { RedisAddress } from "./address.js";
import { Timing } from "./timing.js";

const CAUSES: Readonly<Record<string, string>> = {
  ECONNREFUSED: "connection refused",
  ECONNRESET: "it closed the connection; check whether it speaks TLS (rediss://) or not (redis://)",
  ENOTFOUND: "no such host",
  EAI_AGAIN: "the host's name cannot be looked up",
  ETIMEDOUT: "no answer",
  NOAUTH: "it needs a password",
  WRONGPASS: "wrong user name or password",
};

/**
 * A connection that ends for good when it breaks: the server may have lost its data, so its user must start afresh.
 * The copies that BullMQ makes of it to wait on mend themselves for as long as it lasts.
 */
export async function connect({ name: _, tls, ...address }: RedisAddress, signal?: AbortSignal): Promise<Redis> {
  const redis: Redis = new Redis({
    ...address,
    tls: tls && { ...tls, servername: isIP(address.host) ? undefined : address.host },
    lazyConnect: true,
    maxRetriesPerRequest: null,
    socketTimeout: Timing.silence,
    disconnectTimeout: 0,
    retryStrategy: () => (redis.status === "ready" ? Timing.heartbeat : null),
  });
  // The first error is the cause. What a command is then rejected with says only that the connection is closed.
  let cause: unknown;
  redis.on("error", (error) => {
    cause ??= error;
  });
  const giveUp = (): void => {
    cause ??= new Error("no answer");
    redis.disconnect();
  };
  const timer = setTimeout(giveUp, Timing.connect);
  signal?.addEventListener("abort", giveUp);
  try {
    await redis.connect();
    if (cause) throw cause;
    return redis;
  } catch (error) {
    redis.disconnect();
    throw cause ?? error;
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener("abort", giveUp);
  }
}

/** One line, without the password: a server may repeat a command in its complaint. */
export function redisError({ name, password }: RedisAddress, error: unknown): InputError {
  const message = password ? messageOf(error).replaceAll(password, "***") : messageOf(error);
  const code = errorCodeOf(error) ?? message.split(" ")[0];
  return new InputError(`Redis at ${name}: ${Object.hasOwn(CAUSES, code) ? CAUSES[code] : message.split("\n")[0]}`);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Runs a transaction, and throws the first error in it. */
export async function commit(transaction: ReturnType<Redis["multi"]>): Promise<unknown[]> {
  const replies = await transaction.exec().catch((error) => {
    throw error.previousErrors?.[0] ?? error;
  });
  return (replies ?? []).map(([error, reply]) => {
    if (error) throw error;
    return reply;
  });
}
