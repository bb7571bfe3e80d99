import { once } from "node:events";
import { type AddressInfo, createServer, type Server, type Socket } from "node:net";
import { InputError } from "../../../core/input-error.js";
import { errorCodeOf } from "../../../corpus/files.js";
import { framePacket, type Message, PacketReader } from "./packets.js";
import type { GdbStub } from "./stub.js";

/** The protocol knows no passwords, so no other machine may reach it. */
const LOOPBACK = "127.0.0.1";
/** GDB waits for each answer. Whatever sends on regardless is no GDB. */
const MAX_WAITING_MESSAGES = 4096;

/** Serves one debugger until it leaves. Port 0 takes any free one. */
export async function serveGdb(stub: GdbStub, port: number, onListening: (address: string) => void): Promise<void> {
  const server = createServer({ noDelay: true });
  server.maxConnections = 1;
  await listen(server, port);
  onListening(`${LOOPBACK}:${(server.address() as AddressInfo).port}`);
  try {
    await new Promise<void>((resolve, reject) => {
      // An IDE may connect just to see whether the port is open, so only a connection that has spoken counts.
      server.on("connection", (socket) =>
        new Connection(socket, stub).served.then((hasSpoken) => hasSpoken && resolve(), reject),
      );
    });
  } finally {
    server.close();
  }
}

async function listen(server: Server, port: number): Promise<void> {
  try {
    await once(server.listen(port, LOOPBACK), "listening");
  } catch (error) {
    const code = errorCodeOf(error);
    const cause = code === "EADDRINUSE" ? "is in use" : `cannot be opened (${code})`;
    throw new InputError(`--gdb: port ${port} ${cause}; --gdb 0 takes a free one`);
  }
}

class Connection {
  /** Settles once the connection is over, with whether any packet came. */
  readonly served: Promise<boolean>;

  private readonly reader = new PacketReader();
  private work: Promise<void> = Promise.resolve();
  private waiting = 0;
  private lastSent = "";
  private hasSpoken = false;

  constructor(
    private readonly socket: Socket,
    private readonly stub: GdbStub,
  ) {
    socket.on("data", (chunk: Buffer) => this.reader.read(chunk).forEach(this.receive, this));
    // A broken connection closes too.
    socket.on("error", () => {});
    this.served = new Promise((resolve) => socket.on("close", resolve)).then(async () => {
      stub.interrupt();
      await this.work;
      return this.hasSpoken;
    });
  }

  private receive(message: Message): void {
    if (message.kind === "interrupt") this.stub.interrupt();
    else if (++this.waiting > MAX_WAITING_MESSAGES) this.socket.destroy();
    else {
      this.work = this.work.then(() => this.handle(message));
      this.work.catch(() => this.socket.destroy());
    }
  }

  private async handle(message: Message): Promise<void> {
    const { socket, stub } = this;
    this.waiting--;
    if (!socket.writable) return;
    if (message.kind === "resend") await this.send(this.lastSent);
    else if (stub.wantsAcknowledgements) await this.send(message.kind === "packet" ? "+" : "-");
    if (message.kind !== "packet") return;
    this.hasSpoken = true;
    for (const payload of await stub.answer(message.payload)) {
      this.lastSent = framePacket(payload);
      await this.send(this.lastSent);
    }
    if (stub.isFinished) socket.destroySoon();
  }

  private send(text: string): Promise<unknown> {
    return new Promise((resolve) => this.socket.write(text, "latin1", resolve));
  }
}
