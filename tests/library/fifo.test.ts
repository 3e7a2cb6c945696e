import { describe, expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import * as lib from "../../src/index.ts";
import { backends, regionOn, run, untilWaiting } from "../support/processors.ts";

setDefaultTimeout(60_000);

function fifoOf(capacity, region = regionOn()) {
  const fifo = lib.fifoAt(region);
  lib.fifoInit(fifo, capacity);
  return fifo;
}

test("words and batches in any mix behave as a bounded queue", () => {
  const word = fc.bigInt({ min: 0n, max: 2n ** 64n - 1n });
  const op = fc.oneof(
    word,
    fc.constant(null),
    fc.array(word, { maxLength: 6 }),
    fc.integer({ min: 1, max: 9 }),
  );
  const property = fc.property(
    fc.integer({ min: 1, max: 7 }),
    fc.array(op, { size: "medium" }),
    (capacity, ops) => {
      const [fifo, queue] = [fifoOf(capacity), []];
      for (const op of ops) {
        if (op === null) {
          expect(lib.fifoTryRd(fifo)).toBe(queue.shift() ?? null);
        } else if (typeof op === "bigint") {
          expect(lib.fifoTryWr(fifo, op)).toBe(queue.length < capacity ? 1 : 0);
          if (queue.length < capacity) queue.push(op);
        } else if (Array.isArray(op)) {
          const write = () => lib.fifoWrMany(fifo, BigUint64Array.from(op));
          if (queue.length + op.length > capacity) expect(write).toThrow("would have to sleep");
          else write() ?? queue.push(...op);
        } else if (queue.length > 0) {
          const into = new BigUint64Array(op);
          expect([...into.subarray(0, lib.fifoRdMany(fifo, into))]).toEqual(queue.splice(0, op));
        }
      }
    },
  );
  fc.assert(property, { seed: 2 });
});

test("a FIFO at an offset keeps within its bytes", () => {
  const region = lib.createRegion(128 + lib.fifoBytes(16) + 128);
  const bytes = new Uint8Array(region.buffer);
  const fifo = lib.fifoAt(region, 128);
  lib.fifoInit(fifo, 16);
  for (let n = 0; n < 40; n++) {
    lib.fifoWr(fifo, 2n ** 64n - 1n);
    expect(lib.fifoRd(fifo)).toBe(2n ** 64n - 1n);
  }
  expect([...bytes.slice(0, 128), ...bytes.slice(-128)]).toEqual(Array(256).fill(0));
});

describe("misuse leaves the FIFO intact", () => {
  const word = "a word must be a bigint from 0 to 2^64-1";
  test.each([
    [word, (f) => lib.fifoWr(f, -1n)],
    [word, (f) => lib.fifoWr(f, 2n ** 64n)],
    [word, (f) => lib.fifoWr(f, 1)],
    [word, (f) => lib.fifoTryWr(f, "1")],
    ["milliseconds", (f) => lib.fifoTimedWr(f, 1n, -1)],
    ["capacity must be", (f) => lib.fifoInit(f, 0)],
    ["capacity must be", (f) => lib.fifoInit(f, 2.5)],
    ["region too small", (f) => lib.fifoInit(f)],
    ["words must be a BigUint64Array", (f) => lib.fifoWrMany(f, [1n])],
    ["into must be a BigUint64Array", (f) => lib.fifoRdMany(f, new BigInt64Array(1))],
    ["into must hold", (f) => lib.fifoRdMany(f, new BigUint64Array(0))],
  ])("%s", (message, misuse) => {
    const region = regionOn();
    const fifo = fifoOf(2, region);
    lib.fifoWr(fifo, 7n);
    const before = region.buffer.slice(0);
    expect(() => misuse(fifo)).toThrow(message);
    expect(new Int32Array(region.buffer)).toEqual(new Int32Array(before));
  });
});

test("every operation refuses a FIFO before fifoInit", () => {
  const [fifo, words] = [lib.fifoAt(regionOn()), new BigUint64Array(1)];
  for (const use of [lib.fifoWr, lib.fifoRd, lib.fifoTryWr, lib.fifoTryRd]) {
    expect(() => use(fifo, 1n)).toThrow("before fifoInit");
  }
  for (const use of [lib.fifoWrMany, lib.fifoRdMany])
    expect(() => use(fifo, words)).toThrow("before fifoInit");
});

test("a write wakes a reader in the upper half of the wait list", async () => {
  using region = regionOn("workers");
  const fifo = fifoOf(1, region);
  const done = run(region, 33, "readOn", { procnum: 32 });
  await untilWaiting(region, 32);
  lib.fifoWr(fifo, 7n);
  expect((await done)[32]).toBe("7");
});

describe.each(backends)("on %s", (backend) => {
  test("a write wakes a reader that sleeps on an empty FIFO", async () => {
    using region = regionOn(backend);
    const fifo = fifoOf(1, region);
    const done = run(region, 1, "read");
    await untilWaiting(region, 0);
    lib.fifoWr(fifo, 2n ** 63n);
    expect(await done).toEqual([`${2n ** 63n}`]);
  });

  test("a read wakes a writer that sleeps on a full FIFO", async () => {
    using region = regionOn(backend);
    const fifo = fifoOf(1, region);
    lib.fifoWr(fifo, 9n);
    const done = run(region, 1, "write");
    await untilWaiting(region, 0);
    expect(lib.fifoRd(fifo)).toBe(9n);
    await done;
    expect(lib.fifoRd(fifo)).toBe(0n);
  });

  test("a fast stream of single words arrives whole and in order", async () => {
    using region = regionOn(backend);
    fifoOf(800, region);
    const [inOrder] = await run(region, 3, "stream", { writers: 2, each: 200_000 });
    expect(inOrder).toEqual([200_000, 200_000]);
  });

  test("long batches, tries and time-outs lose no word and no permit", async () => {
    using region = regionOn(backend);
    const [fifo, writers, each] = [fifoOf(3, region), 3, 3000];
    const [got] = await run(region, 1 + writers, "mixed", { writers, each });
    for (let writer = 1; writer <= writers; writer++) {
      const sent = Array.from({ length: each }, (_, n) => writer * 1e6 + n);
      expect(got.filter((word) => Math.floor(word / 1e6) === writer)).toEqual(sent);
    }
    expect(lib.fifoTryRd(fifo)).toBeNull();
    expect([1n, 2n, 3n, 4n].map((word) => lib.fifoTryWr(fifo, word))).toEqual([1, 1, 1, 0]);
  });
});
