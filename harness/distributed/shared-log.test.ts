import { expect, it } from "vitest";
import type { Discovery } from "../search/knowledge.js";
import { LogReader, LogWriter } from "./shared-log.js";

const LOG = Array.from({ length: 700 }, (_, index): Discovery => ({ kind: "examined", reason: `reason ${index}` }));

function readerOf(parts: readonly string[]): LogReader {
  return new LogReader(async (first, last) => parts.slice(first, last + 1));
}

it("gives a reader all up to a mark, whatever it has read before", async () => {
  const writer = new LogWriter();
  const parts = writer.extend(LOG, 300);
  const early = writer.mark;
  for (let known = 300; known <= 600; known += 2) parts.push(...writer.extend(LOG, known));
  const reader = readerOf(parts);
  expect(await reader.read(early)).toEqual(LOG.slice(0, 300));
  const reads = await Promise.all([reader.read(writer.mark), reader.read(early), reader.read(writer.mark)]);
  for (const read of reads) expect(read).toEqual(LOG.slice(0, 600));
});

it("refuses a log that has changed on the way", async () => {
  const writer = new LogWriter();
  const parts = writer.extend(LOG, LOG.length).map((part) => part.replace("reason 7", "reason 8"));
  await expect(readerOf(parts).read(writer.mark)).rejects.toThrow("does not match its hash");
});
