import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { tmpdir } from "node:os";
import { Redis } from "ioredis";
import { onTestFinished } from "vitest";

const LOOPBACK = "127.0.0.1";

/** A real server on loopback that saves nothing, and lasts for one test. */
export class RedisServer {
  private process: ChildProcess | undefined;

  /** `optionsFor` gives further arguments, for the port that was chosen. */
  static async start(optionsFor: (port: string) => string[] = () => []): Promise<RedisServer> {
    const port = await freePort();
    const server = new RedisServer(port, optionsFor(`${port}`));
    onTestFinished(() => server.kill());
    await server.launch();
    return server;
  }

  private constructor(
    readonly port: number,
    private readonly options: readonly string[],
  ) {}

  get place(): string {
    return `${LOOPBACK}:${this.port}`;
  }

  get url(): string {
    return `redis://${this.place}`;
  }

  async launch(): Promise<void> {
    const options = ["--bind", LOOPBACK, "--port", `${this.port}`, "--save", "", "--dbfilename", `${this.port}.none`];
    const child = spawn("redis-server", [...options, ...this.options], { cwd: tmpdir() });
    this.process = child;
    let log = "";
    await new Promise<void>((resolve, reject) => {
      child.on("exit", () => reject(new Error(log)));
      child.stdout.on("data", (text) => {
        log += text;
        if (log.includes("Ready to accept connections")) resolve();
      });
    });
  }

  async kill(): Promise<void> {
    if (this.process?.kill("SIGKILL")) await once(this.process, "exit");
  }

  client(): Redis {
    const client = new Redis(this.port, LOOPBACK).on("error", () => {});
    onTestFinished(() => client.disconnect());
    return client;
  }
}

async function freePort(): Promise<number> {
  const probe = createServer().listen(0, LOOPBACK);
  await once(probe, "listening");
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), "close");
  return port;
}
