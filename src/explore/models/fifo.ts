import { plural } from "../../base/text.ts";
import { type Call, call, type Model, type Plan } from "../sim/model.ts";
import { type Feature, type FifoOperations, type Structs, Violation } from "../sim/subject.ts";
import { delivery, keepingSignals, onceAsleep, onSemaphoresAlone, wakesAll } from "./checks.ts";

const FIFO: Feature[] = ["write", "read"];
const SMALL_FIFO: Feature[] = [...FIFO, "two slots"];
const BATCHES: Feature[] = [...FIFO, "writeMany", "readMany"];

export const FIFO_MODELS: Record<string, Model> = {
  "fifo-words": {
    summary: "words that use all 64 bits, and none",
    uses: FIFO,
    checks: "fifo-order",
    build(structs) {
      const fifo = structs.fifo(2);
      const words = [2n ** 64n - 1n, 0n, 0x8123456789abcdefn];
      const echo = words.flatMap((word) => [call(fifo.write, word), call(fifo.read)]);
      return { processors: [echo], ...delivery(fifo, [words]) };
    },
  },
  "fifo-wrap": {
    summary: "1 writer sends 3 words round 2 slots to 1 reader",
    uses: FIFO,
    checks: "fifo-order",
    build: (structs) => sendWords(structs, 2, [3], [3]),
  },
  "fifo-2w1r": {
    summary: "2 writers, 1 reader, 2 slots",
    uses: FIFO,
    checks: "fifo-order",
    build: (structs) => sendWords(structs, 2, [1, 1], [2]),
  },
  "fifo-1w2r": {
    summary: "1 writer, 2 readers, 2 slots",
    uses: FIFO,
    checks: "fifo-many-readers",
    build: (structs) => sendWords(structs, 2, [2], [1, 1]),
  },
  "fifo-odd": {
    summary: "1 writer sends 4 words round 3 slots, which is no power of two",
    uses: [...FIFO, "any capacity"],
    checks: "fifo-order",
    build: (structs) => sendWords(structs, 3, [4], [4]),
  },
  "fifo-holds": {
    summary: "2 slots hold 2 words with no reader there",
    uses: SMALL_FIFO,
    checks: "fifo-capacity",
    departure: "wrong-capacity",
    build(structs) {
      const fifo = structs.fifo(2);
      const writes = filling(fifo);
      const message = `A FIFO of size 2 holds ${plural(fifo.holds, "word")}.`;
      return {
        processors: [[...writes, ...writes.map(() => call(fifo.read))]],
        checkEnd: () =>
          fifo.holds === 2
            ? undefined
            : new Violation(message, "wrong-capacity", structs.source.home(fifo.write.name)),
      };
    },
  },
  "fifo-blocks": {
    summary: "a reader sleeps on an empty buffer, and then a writer on a full one",
    uses: SMALL_FIFO,
    checks: "fifo-blocks",
    departure: "polls",
    presumes: ["wait-sleeps"],
    build(structs, harness) {
      const fifo = structs.fifo(2);
      const [first, ...rest] = Array.from({ length: fifo.holds + 2 }, (_, n) => BigInt(n + 1));
      const writer = [
        harness.untilAsleep(1),
        ...[first, ...rest].map((word) => call(fifo.write, word)),
      ];
      const reader = [call(fifo.read), harness.untilAsleep(0), ...rest.map(() => call(fifo.read))];
      return { processors: [writer, reader], ...delivery(fifo, [[first, ...rest]]) };
    },
  },
  "fifo-wakes-readers": {
    summary: "2 readers are asleep, and one write must signal both",
    uses: FIFO,
    checks: "fifo-wakes-all",
    departure: "wakes-not-all",
    presumes: ["wait-sleeps", "inc-wakes-all", "fifo-blocks"],
    build(structs, harness) {
      const fifo = structs.fifo(2);
      return wakesAll(harness, Array(2).fill([call(fifo.read)]), call(fifo.write, 1n));
    },
  },
  "fifo-wakes-writers": {
    summary: "2 writers are asleep, and one read must signal both",
    uses: SMALL_FIFO,
    checks: "fifo-wakes-all",
    departure: "wakes-not-all",
    presumes: ["wait-sleeps", "inc-wakes-all", "fifo-blocks", "fifo-wakes-all"],
    build(structs, harness) {
      const fifo = structs.fifo(2);
      const writers = [
        [...filling(fifo), call(fifo.write, 8n)],
        [harness.untilAsleep(0), call(fifo.write, 9n)],
      ];
      return wakesAll(harness, writers, call(fifo.read));
    },
  },
  "fifo-on-semaphores": {
    summary: "a write and a read lock and sleep only inside the semaphore's operations",
    uses: FIFO,
    checks: "fifo-on-semaphores",
    departure: "fifo-not-on-semaphores",
    build: (structs, harness) =>
      eachOperation(structs, (one) => onSemaphoresAlone(structs, harness, one)),
  },
  "fifo-signals": {
    summary: "a write and a read leave the signals as they found them",
    uses: FIFO,
    checks: "signals-kept",
    departure: "signals-changed",
    presumes: ["signals-kept"],
    build: (structs) => eachOperation(structs, (one) => keepingSignals(structs, one)),
  },
  "fifo-empty": {
    summary: "2 readers of batches both fall asleep before anything is written",
    uses: BATCHES,
    build(structs, harness) {
      const fifo = structs.fifo(1);
      const read = call(readMany, fifo, 1);
      const write = call(fifo.writeMany, BigUint64Array.of(1n, 2n));
      return { ...onceAsleep(harness, [read, read], [write]), ...delivery(fifo, [[1n, 2n]]) };
    },
  },
  "fifo-full": {
    summary: "2 writers of batches both fall asleep on a full buffer",
    uses: BATCHES,
    build(structs, harness) {
      const fifo = structs.fifo(1);
      const batchOf = (word: bigint): Call => call(fifo.writeMany, BigUint64Array.of(word));
      const first = [call(fifo.write, 1n), batchOf(2n)];
      const second = [harness.untilAsleep(0), batchOf(3n)];
      const reader = [harness.untilAsleep(1), ...Array(3).fill(call(fifo.read))];
      return { processors: [first, second, reader], ...delivery(fifo, [[1n, 2n], [3n]]) };
    },
  },
  "fifo-batch": {
    summary: "a word and a batch of 3 go round 2 slots; the reader reads them both ways",
    uses: BATCHES,
    build(structs) {
      const fifo = structs.fifo(2);
      const writer = [call(fifo.write, 1n), call(fifo.writeMany, BigUint64Array.of(2n, 3n, 4n))];
      const reader = [call(fifo.read), call(readMany, fifo, 3)];
      return { processors: [writer, reader], ...delivery(fifo, [[1n, 2n, 3n, 4n]]) };
    },
  },
  "fifo-batch-2w": {
    summary: "a batch of 2 races with another writer's word for 2 slots",
    uses: BATCHES,
    isLarge: true,
    build(structs) {
      const fifo = structs.fifo(2);
      const writers = [[call(fifo.writeMany, BigUint64Array.of(1n, 2n))], [call(fifo.write, 3n)]];
      return {
        processors: [...writers, [call(readMany, fifo, 3)]],
        ...delivery(fifo, [[1n, 2n], [3n]]),
      };
    },
  },
  "fifo-batch-2r": {
    summary: "2 readers race for a batch of 3 in 2 slots",
    uses: BATCHES,
    isLarge: true,
    build(structs) {
      const fifo = structs.fifo(2);
      const readers = [[call(readMany, fifo, 2)], [call(readMany, fifo, 1)]];
      return {
        processors: [[call(fifo.writeMany, BigUint64Array.of(1n, 2n, 3n))], ...readers],
        ...delivery(fifo, [[1n, 2n, 3n]]),
      };
    },
  },
  "fifo-overtaken": {
    summary: "a word is written, and one is read, in the middle of another's batch",
    uses: BATCHES,
    isLarge: true,
    build(structs) {
      const fifo = structs.fifo(2);
      const first = [call(fifo.writeMany, BigUint64Array.of(1n)), call(readMany, fifo, 1)];
      const second = [call(fifo.write, 2n), call(fifo.read)];
      return { processors: [first, second], ...delivery(fifo, [[1n], [2n]]) };
    },
  },
  "fifo-2w2r": {
    summary: "2 writers, 2 readers, 2 slots",
    uses: FIFO,
    checks: "fifo-many-readers",
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [1, 1], [1, 1]),
  },
  "fifo-3w1r": {
    summary: "3 writers, 1 reader, 1 slot",
    uses: [...FIFO, "any capacity"],
    checks: "fifo-order",
    isLarge: true,
    build: (structs) => sendWords(structs, 1, [1, 1, 1], [3]),
  },
  "fifo-2x2": {
    summary: "2 writers of 2 words each, 1 reader, 2 slots",
    uses: FIFO,
    checks: "fifo-order",
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [2, 2], [4]),
  },
  "fifo-3w2r": {
    summary: "3 writers and 2 readers go round 2 slots",
    uses: FIFO,
    checks: "fifo-many-readers",
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [1, 1, 1], [2, 1]),
  },
};

/** How many words each writer sends, and how many each reader takes. */
function sendWords(structs: Structs, capacity: number, writes: number[], reads: number[]): Plan {
  const fifo = structs.fifo(capacity);
  let last = 0n;
  const sent = writes.map((length) => Array.from({ length }, () => ++last));
  const writers = sent.map((words) => words.map((word) => call(fifo.write, word)));
  const readers = reads.map((count) => Array(count).fill(call(fifo.read)));
  return { processors: [...writers, ...readers], ...delivery(fifo, sent) };
}

/** The writes that leave it full. */
function filling(fifo: FifoOperations): Call[] {
  return Array.from({ length: fifo.holds }, (_, n) => call(fifo.write, BigInt(n + 1)));
}

/** Writes and reads that may each have to sleep; each of them `checked`. */
function eachOperation(structs: Structs, checked: (one: Call) => Call): Plan {
  const fifo = structs.fifo(2);
  const writes = [...filling(fifo), call(fifo.write, 9n)];
  return { processors: [writes.map(checked), writes.map(() => checked(call(fifo.read)))] };
}

function readMany(fifo: FifoOperations, count: number): bigint[] {
  const into = new BigUint64Array(count);
  for (let got = 0; got < count; ) got += fifo.readMany(into.subarray(got));
  return [...into];
}
