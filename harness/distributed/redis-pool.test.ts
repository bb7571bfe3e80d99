import { Worker } from "bullmq";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { hasTool } from "../../testing/tools.js";
import { parseRedisUrl } from "./address.js";
import { connect } from "./connection.js";
import { queueOptions, readOffers } from "./keys.js";
import { encode } from "./plain-data.js";
import { RedisPool } from "./redis-pool.js";
import { RedisServer } from "./testing/redis-server.js";
import { PLAN, RESULT, sampleMission } from "./testing/samples.js";

async function openPool() {
  const address = parseRedisUrl((await RedisServer.start()).url);
  const lines: string[] = [];
  const pool = await RedisPool.open(address, "1.0.0", sampleMission(), (line) => lines.push(line));
  const redis = await connect(address);
  onTestFinished(() => pool.close().then(() => redis.disconnect()));
  const answerWith = async (...answers: unknown[]): Promise<void> => {
    const [id] = (await readOffers(redis)).keys();
    const worker = new Worker(id, async () => answers.shift(), queueOptions(redis));
    onTestFinished(() => worker.close(true));
  };
  return { pool, redis, lines, answerWith };
}

describe.skipIf(!hasTool("redis-server"))("RedisPool", () => {
  it("sends a batch again whose result is malformed, but not for ever", async () => {
    const { pool, lines, answerWith } = await openPool();
    await answerWith("{", encode({ result: { executions: "many" } }), encode({ result: RESULT }), 1, null, {});
    expect(await pool.run(PLAN, [])).toEqual(RESULT);
    expect(lines.filter((line) => line.includes("its result is not valid"))).toHaveLength(2);
    await expect(pool.run({ ...PLAN, number: 1 }, [])).rejects.toThrow("batch 1 failed on the workers 3 times");
  });

  it("ends on a worker's input error, as a local campaign does", async () => {
    const { pool, answerWith } = await openPool();
    await answerWith(encode({ inputError: "check.ts: no such symbol" }));
    await expect(pool.run(PLAN, [])).rejects.toThrow("check.ts: no such symbol");
  });

  it("posts the campaign again when its keys vanish", async () => {
    const { pool, redis, lines, answerWith } = await openPool();
    const result = pool.run(PLAN, []);
    await redis.flushall();
    await vi.waitFor(() => expect(lines.join()).toContain("has the campaign again"), 30_000);
    await answerWith(encode({ result: RESULT }));
    expect(await result).toEqual(RESULT);
  });
});
