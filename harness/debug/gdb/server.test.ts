import { once } from "node:events";
import { connect, type Socket } from "node:net";
import { expect, it } from "vitest";
import { coldExecutor } from "../../replay.js";
import { caseOf, exampleTarget } from "../testing/examples.js";
import { History } from "./history.js";
import { serveGdb } from "./server.js";
import { GdbStub } from "./stub.js";

async function exchange(socket: Socket, request: string, expected: string): Promise<void> {
  socket.write(request);
  let received = "";
  while (received.length < expected.length) received += await once(socket, "data");
  expect(received).toBe(expected);
}

it("serves one debugger on loopback, until it leaves", async () => {
  const testCase = caseOf({ duration: "100s", events: [] });
  const stub = new GdbStub(new History(coldExecutor(exampleTarget("uart-shell.elf"), testCase), testCase), String);
  let served: Promise<void> | undefined;
  const address = await new Promise<string>((resolve) => (served = serveGdb(stub, 0, resolve)));
  const [host, port] = address.split(":");
  expect(host).toBe("127.0.0.1");
  await expect(serveGdb(stub, Number(port), String)).rejects.toThrow(`--gdb: port ${port} is in use`);

  await once(connect(Number(port), host).end().resume(), "close");
  const socket = connect(Number(port), host);
  await exchange(socket, "$?#00", "-");
  await exchange(socket, "$?#3f", "+$T05#b9");
  await exchange(socket, "-", "$T05#b9");
  await exchange(socket, "$c#63\x03", "+$T02#b6");
  socket.end("$c#63");
  await served;
});
