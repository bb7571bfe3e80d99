import { expect, it } from "vitest";
import { InputError } from "../../core/input-error.js";
import { parseRedisUrl } from "./address.js";
import { redisError } from "./connection.js";

it("reads every part of a URL", () => {
  expect(parseRedisUrl("redis://host")).toEqual({ name: "host:6379", host: "host", port: 6379, db: 0 });
  expect(parseRedisUrl("rediss://me:a%2Fb@[::1]:6380/2")).toEqual({
    ...{ name: "[::1]:6380", host: "::1", port: 6380, db: 2 },
    ...{ username: "me", password: "a/b", tls: {} },
  });
});

it.each([
  "s3cret",
  "http://:s3cret@host",
  "redis://:s3cret%@host",
  "redis://me:12/s3cret@host",
  "redis://me:12#s3cret@host",
  "rediss://me:12?ca=s3cret@host",
  "rediss://host?password=s3cret",
  "redis://:s3cret@host?ca=file",
  "redis:///0",
])("refuses %s without repeating it", (url) => {
  expect(() => parseRedisUrl(url)).toThrow(InputError);
  expect(() => parseRedisUrl(url)).toThrow(/^(?!.*s3cret)/);
});

it("takes the password out of what a server says", () => {
  const { message } = redisError(
    parseRedisUrl("redis://:s3cret@host"),
    new Error("ERR unknown command 'AUTH' 's3cret'"),
  );
  expect(message).toBe("Redis at host:6379: ERR unknown command 'AUTH' '***'");
});
