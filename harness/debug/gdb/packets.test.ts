import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { framePacket, MAX_PACKET_SIZE, PacketReader } from "./packets.js";

const read = (text: string) => new PacketReader().read(Buffer.from(text, "latin1"));

describe("packets", () => {
  it("are framed as GDB frames them", () => {
    expect(framePacket("OK")).toBe("$OK#9a");
    expect(read("+$g#67-\x03$g#00")).toEqual([
      { kind: "packet", payload: "g" },
      { kind: "resend" },
      { kind: "interrupt" },
      { kind: "damaged" },
    ]);
  });

  it("are found after any noise, however the stream is cut", () => {
    fc.assert(
      fc.property(
        fc.uint8Array({ size: "medium" }),
        fc.stringMatching(/^[\w,:;=]*$/),
        fc.nat(),
        (noise, payload, cut) => {
          const stream = Buffer.concat([noise, Buffer.from(framePacket(payload))]);
          const reader = new PacketReader();
          const at = cut % stream.length;
          const messages = [...reader.read(stream.subarray(0, at)), ...reader.read(stream.subarray(at))];
          expect(messages).toEqual(new PacketReader().read(stream));
          expect(messages.at(-1)).toEqual({ kind: "packet", payload });
        },
      ),
    );
  });

  it("are refused beyond the size that GDB is told", () => {
    expect(read(framePacket("0".repeat(MAX_PACKET_SIZE)))[0].kind).toBe("packet");
    expect(read(framePacket("0".repeat(MAX_PACKET_SIZE + 256)))).toEqual([{ kind: "damaged" }]);
  });
});
