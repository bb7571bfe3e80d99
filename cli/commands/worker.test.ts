import { execFileSync } from "node:child_process";
import { cpSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import path from "node:path";
import { describe, expect, it } from "vitest";
import { sha256Of } from "../../corpus/files.js";
import { RedisServer } from "../../harness/distributed/testing/redis-server.js";
import { hasTool } from "../../testing/tools.js";
import { Background, eventually, type StartOptions } from "../testing/background.js";
import { example, type Outcome, scratchFolder } from "../testing/command-line.js";

const IMAGE = example("can-dlc.fixed.elf");
const PASSWORD = "s3cret/horse";
/** Fails on inputs that any search meets. It can stop a thread within a batch, so "midway" is the same everywhere. */
const STALLING_CHECK = `
import { writeSync } from "node:fs";
let calls = 0;
export default function (chip) {
  if (++calls !== Number(process.env.STALL_AT)) return chip.events.length !== 3;
  writeSync(2, "stalled\\n");
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0);
}`;
const FEW_RUNS = ["--runs", "20"];

function fuzz(words: readonly string[], options?: StartOptions) {
  const out = scratchFolder();
  return Object.assign(
    new Background(["fuzz", IMAGE, "--out", out, "--seed", "1", "--faults", "none", "--json", ...words], options),
    {
      out,
    },
  );
}

function worker(url: string, words: readonly string[] = [], options?: StartOptions): Background {
  return new Background(["worker", "--jobs", "1", ...words], {
    ...options,
    env: { ...options?.env, MZFUZZ_REDIS_URL: url },
  });
}

function stallingCheck(): string[] {
  return ["--property", path.join(scratchFolder({ "check.mjs": STALLING_CHECK }), "check.mjs")];
}

/** All that must not depend on where the batches ran. */
async function harvest(campaign: ReturnType<typeof fuzz>) {
  const { status, stdout } = await campaign.ended;
  const hashes = (part: string): string[] =>
    readdirSync(path.join(campaign.out, part)).map(
      (name) => `${name} ${sha256Of(readFileSync(path.join(campaign.out, part, name)))}`,
    );
  return { status, executions: JSON.parse(stdout).executions, corpus: hashes("corpus"), findings: hashes("findings") };
}

function expectOneLine({ status, stdout, stderr }: Outcome, line: string | RegExp): void {
  expect(stderr).toMatch(line);
  expect(stderr.trimEnd().split("\n")).toHaveLength(1);
  expect(stdout + stderr).not.toContain("s3cret");
  expect(status).toBe(2);
}

describe.skipIf(!hasTool("redis-server"))("a campaign across machines", () => {
  it("equals a local one, though Redis loses its data and a worker dies", async () => {
    const check = stallingCheck();
    const words = [...check, "--runs", "9000"];
    const server = await RedisServer.start();
    const reference = fuzz([...words, "--jobs", "1"]);
    const campaign = fuzz([...words, "--redis", server.url]);
    const doomed = worker(server.url, check, { env: { STALL_AT: "2500" } });

    await doomed.says("stalled");
    await server.kill();
    await server.launch();
    await campaign.says("has the campaign again");
    await doomed.says(/stalled.*stalled/s);
    const survivor = worker(server.url, check);
    await survivor.says("serving campaign");
    await doomed.stop("SIGKILL");

    const local = await harvest(reference);
    expect(local.corpus.length).toBeGreaterThan(10);
    expect(local.findings).not.toEqual([]);
    expect(await harvest(campaign)).toEqual(local);
    expect((await survivor.stop()).status).toBe(0);
    expect(await server.client().keys("*")).toEqual([]);
  });

  it("gets a batch back from a worker that leaves, and ends though Redis is gone", async () => {
    const check = stallingCheck();
    const server = await RedisServer.start();
    const redis = server.client();
    const campaign = fuzz([...check, "--runs", "5000", "--redis", server.url]);
    const leaving = worker(server.url, [...check, "--json"], { env: { STALL_AT: "1" } });
    await leaving.says("stalled");
    expect(await redis.keys("*:wait")).toEqual([]);
    expect(JSON.parse((await leaving.stop()).stdout)).toEqual({ batches: 0 });
    expect(await redis.keys("*:wait")).toHaveLength(1);

    await server.kill();
    await campaign.says("trying again");
    expect((await campaign.stop()).status).toBe(0);
  });

  it("shares Redis and a worker with another, and clears up after one that died", async () => {
    const server = await RedisServer.start();
    const redis = server.client();
    const dead = fuzz(["--redis", server.url]);
    await eventually(async () => expect(await redis.keys("*:wait")).toHaveLength(1));
    await dead.stop("SIGKILL");
    const [offer] = await redis.keys("*:offer");
    expect(await redis.pttl(offer)).toBeGreaterThan(0);
    await redis.pexpire(offer, 1);

    const campaigns = [fuzz([...FEW_RUNS, "--redis", server.url]), fuzz(["--runs", "200", "--redis", server.url])];
    const shared = worker(server.url);
    const [first, second] = await Promise.all(campaigns.map(harvest));
    expect(second.executions).toBeGreaterThan(first.executions);
    expect(first.executions).toBeGreaterThanOrEqual(20);
    expect((await shared.stop()).stderr.match(/serving campaign/g)).toHaveLength(2);
    expect(await redis.keys("*")).toEqual([]);
  });

  it("is refused by workers of another version or with other code, says so, and still ends", async () => {
    const server = await RedisServer.start();
    const check = "export default () => true;";
    const cwd = scratchFolder({
      "package.json": { ...JSON.parse(readFileSync("package.json", "utf8")), version: "0.0.1" },
      "check.mjs": check,
      "other.mjs": `${check} // changed`,
    });
    cpSync("bundle", path.join(cwd, "bundle"), { recursive: true });
    symlinkSync(path.resolve("node_modules"), path.join(cwd, "node_modules"), "junction");
    const interrupted = fuzz([...FEW_RUNS, "--redis", server.url, "--property", "check.mjs"], { cwd });
    const timed = fuzz(["--redis", server.url, "--property", "check.mjs", "--time", "1s"], { cwd });
    worker(server.url, ["--property", "check.mjs"], { cwd, main: path.join(cwd, "bundle", "cli.js") });
    worker(server.url, ["--property", "other.mjs"], { cwd });

    await interrupted.says(/refuses this campaign: the worker is mzfuzz 0\.0\.1 .*, and the campaign is from \d/);
    await interrupted.says("refuses this campaign: the worker's --property file differs");
    await interrupted.says("no worker serves this campaign");
    await interrupted.stop();
    for (const campaign of [interrupted, timed])
      expect(await harvest(campaign)).toMatchObject({ status: 0, executions: 0 });
  });

  it.skipIf(!hasTool("openssl"))("takes a password and TLS from the URL, and shows the password nowhere", async () => {
    const folder = scratchFolder({ "check.mjs": "export default () => false;" });
    const [key, certificate, check] = ["key.pem", "certificate.pem", "check.mjs"].map((name) =>
      path.join(folder, name),
    );
    const request =
      "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1";
    execFileSync("openssl", [...request.split(" "), "-keyout", key, "-out", certificate], { stdio: "ignore" });
    const server = await RedisServer.start((port) => [
      ...["--port", "0", "--tls-port", port, "--requirepass", PASSWORD],
      ...["--tls-cert-file", certificate, "--tls-key-file", key, "--tls-ca-cert-file", certificate],
    ]);
    const files = new URLSearchParams({ ca: certificate, cert: certificate, key });
    const urlWith = (password: string): string => `rediss://:${encodeURIComponent(password)}@${server.place}`;
    const url = `${urlWith(PASSWORD)}/3?${files}`;

    const serving = worker(url, ["--property", check]);
    const campaign = fuzz([...FEW_RUNS, "--property", check, "--redis"], { env: { MZFUZZ_REDIS_URL: url } });
    const outcomes = [await campaign.ended, await serving.stop()];
    expect(JSON.parse(outcomes[0].stdout).findings).toMatchObject([{ kind: "property" }]);
    const saved = readdirSync(campaign.out, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = saved.map((entry) => readFileSync(path.join(entry.parentPath, entry.name), "latin1"));
    expect(JSON.stringify([outcomes, texts])).not.toContain("s3cret");

    expectOneLine(await worker(`${urlWith("s3cret-typo")}?${files}`).ended, "wrong user name or password");
    expectOneLine(await worker(urlWith(PASSWORD)).ended, /self.signed certificate/);
  });

  it("does not start on a server that refuses it or is gone", async () => {
    const server = await RedisServer.start(() => ["--maxmemory", "1"]);
    expectOneLine(await fuzz(["--redis", server.url]).ended, `Redis at ${server.place}: OOM`);
    await server.client().config("SET", "requirepass", PASSWORD);
    expectOneLine(await worker(server.url).ended, "it needs a password");
    await server.kill();
    expectOneLine(await fuzz(["--redis", `redis://:s3cret@${server.place}`]).ended, "connection refused");
  });
});

it("keeps the password out of the complaint about a misplaced URL", async () => {
  const url = "redis://:s3cret@nowhere.invalid";
  expectOneLine(await new Background(["worker", `--reddis=${url}`, "--json"]).ended, "unknown option");
  expectOneLine(await new Background(["fuzz", url], { cwd: scratchFolder() }).ended, "no such file");
});

it("loads no Redis library for a local campaign", async () => {
  const { stderr } = await fuzz(["--runs", "1", "--jobs", "1"], { env: { NODE_DEBUG: "esm" } }).ended;
  expect(stderr.includes("piscina")).toBe(true);
  expect(stderr.match(/bullmq|ioredis/)?.[0]).toBeUndefined();
});
