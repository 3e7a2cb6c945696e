// Smallest first, so that a bug is told with as few processors as will show it.

import { type Call, call, type Harness, type Model, type Plan } from "../sim/model.ts";
import { type Feature, type FifoOperations, named, type Structs } from "../sim/subject.ts";
import { delivery, permitsLeft } from "./checks.ts";

export const SYNC_FEATURES: ReadonlySet<Feature> = new Set<Feature>([
  ...(["lock", "unlock", "try", "wait", "inc", "timedWait"] as const),
  ...([
    "write",
    "read",
    "writeMany",
    "readMany",
    "wake-ups",
    "high numbers",
    "any capacity",
  ] as const),
]);

const PV: Feature[] = ["wait", "inc"];
const CV: Feature[] = ["lock", "unlock", "sleep"];
const FIFO: Feature[] = ["write", "read"];
const BATCHES: Feature[] = [...FIFO, "writeMany", "readMany"];

export const MODELS: Record<string, Model> = {
  spinlock: {
    summary: "3 processors add 1 to a counter under the lock",
    uses: ["lock", "unlock"],
    build(structs, harness) {
      const { lock, unlock } = structs.lock("lock");
      const counter = harness.int("counter");
      const [enter, leave] = harness.section(1);
      const increment = (): void => void counter[0]++;
      const turn = [call(lock), enter, call(increment), leave, call(unlock)];
      return {
        processors: [turn, turn, turn],
        checkEnd: () =>
          counter[0] === 3 ? undefined : `The counter ends at ${counter[0]}, not 3.`,
      };
    },
  },
  "sem-try": {
    summary: "3 processors try for 2 permits, and exactly 2 get one",
    uses: ["try"],
    build(structs, harness) {
      const s = structs.sem("sem", 2);
      const { afterwards, checkEnd } = permitsLeft(s, harness, 2);
      return {
        processors: Array(3).fill([call(s.try)]),
        afterwards,
        checkEnd(returned) {
          const refused = returned.slice(0, 3).filter(([taken]) => !taken).length;
          return refused > 1
            ? `${refused} of 3 tries are refused on 2 permits.`
            : checkEnd?.(returned);
        },
      };
    },
  },
  "sem-plenty": {
    summary: "2 processors wait once each on 4 permits",
    uses: ["wait"],
    build(structs, harness) {
      const s = structs.sem("sem", 4);
      return { processors: [[call(s.wait)], [call(s.wait)]], ...permitsLeft(s, harness, 2) };
    },
  },
  "sem-handoff": {
    summary: "1 processor waits twice, 1 posts twice",
    uses: PV,
    build: (structs, harness) => handOver(structs, harness, [2], [2]),
  },
  "sem-consumers": {
    summary: "2 processors wait once each, 1 posts twice",
    uses: PV,
    build: (structs, harness) => handOver(structs, harness, [1, 1], [2]),
  },
  "sem-producers": {
    summary: "2 processors wait once each, 2 post once each",
    uses: PV,
    build: (structs, harness) => handOver(structs, harness, [1, 1], [1, 1]),
  },
  "sem-mutex": {
    summary: "3 processors share 1 permit",
    uses: PV,
    build: (structs, harness) => sharePermits(structs, harness, 1, 3, 0),
  },
  "sem-try-wait": {
    summary: "2 processors share 1 permit while a third tries for it",
    uses: [...PV, "try"],
    build: (structs, harness) => sharePermits(structs, harness, 1, 2, 1),
  },
  "sem-four": {
    summary: "4 processors share 2 permits; one only tries",
    uses: [...PV, "try"],
    build: (structs, harness) => sharePermits(structs, harness, 2, 3, 1),
  },
  "sem-high": {
    summary: "processors 31, 32 and 63 share 1 permit",
    uses: [...PV, "high numbers"],
    build: (structs, harness) => ({
      ...sharePermits(structs, harness, 1, 3, 0),
      numbers: [31, 32, 63],
    }),
  },
  "sem-sleeps": {
    summary: "2 waiters both fall asleep before anything is posted",
    uses: [...PV, "wake-ups"],
    build(structs, harness) {
      const s = structs.sem("sem", 0);
      const [wait, inc] = [call(s.wait), call(s.inc)];
      return { ...onceAsleep(harness, [wait, wait], [inc, inc]), ...permitsLeft(s, harness, 0) };
    },
  },
  "sem-stray": {
    summary: "2 processors share 1 permit while stray wake-ups arrive",
    uses: [...PV, "wake-ups"],
    build(structs, harness) {
      const plan = sharePermits(structs, harness, 1, 2, 0);
      const strays = [0, 1, 0].map((procnum) => harness.strayWakeup(procnum));
      return { ...plan, processors: [...plan.processors, strays] };
    },
  },
  "sem-timeout": {
    summary: "a time-out races with two posts and a second waiter",
    uses: [...PV, "timedWait"],
    build(structs, harness) {
      const s = structs.sem("sem", 0);
      const [timed, posts] = [[call(s.timedWait, 1)], [call(s.inc), call(s.inc)]];
      return {
        processors: [timed, [call(s.wait)], posts, [harness.timeIsUp(0)]],
        ...permitsLeft(s, harness, 1),
      };
    },
  },
  "cv-signal-1": {
    summary: "1 processor waits twice, 1 signals twice",
    uses: [...CV, "signal"],
    build: (structs, harness) => passTokens(structs, harness, "signal", [2], [1, 1]),
  },
  "cv-signal-2": {
    summary: "2 processors wait once each, 1 signals twice",
    uses: [...CV, "signal"],
    build: (structs, harness) => passTokens(structs, harness, "signal", [1, 1], [1, 1]),
  },
  "cv-broadcast-0": {
    summary: "2 broadcasts to nobody",
    uses: [...CV, "broadcast"],
    build: (structs, harness) => passTokens(structs, harness, "broadcast", [], [0, 0]),
  },
  "cv-broadcast-1": {
    summary: "1 processor waits twice, 1 broadcasts twice",
    uses: [...CV, "broadcast"],
    build: (structs, harness) => passTokens(structs, harness, "broadcast", [2], [1, 1]),
  },
  "cv-broadcast-2": {
    summary: "1 broadcast must wake 2 waiters",
    uses: [...CV, "broadcast"],
    build: (structs, harness) => passTokens(structs, harness, "broadcast", [1, 1], [2]),
  },
  "fifo-words": {
    summary: "words that use all 64 bits, and none",
    uses: FIFO,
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
    build: (structs) => sendWords(structs, 2, [3], [3]),
  },
  "fifo-2w1r": {
    summary: "2 writers, 1 reader, 2 slots",
    uses: FIFO,
    build: (structs) => sendWords(structs, 2, [1, 1], [2]),
  },
  "fifo-1w2r": {
    summary: "1 writer, 2 readers, 2 slots",
    uses: FIFO,
    build: (structs) => sendWords(structs, 2, [2], [1, 1]),
  },
  "fifo-empty": {
    summary: "2 readers of batches both fall asleep before anything is written",
    uses: [...BATCHES, "wake-ups"],
    build(structs, harness) {
      const fifo = structs.fifo(1);
      const read = call(readMany, fifo, 1);
      const write = call(fifo.writeMany, BigUint64Array.of(1n, 2n));
      return { ...onceAsleep(harness, [read, read], [write]), ...delivery(fifo, [[1n, 2n]]) };
    },
  },
  "fifo-full": {
    summary: "2 writers of batches both fall asleep on a full buffer",
    uses: [...BATCHES, "wake-ups"],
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
    summary: "a word and a batch of 3 go round 2 slots; the reader takes them both ways",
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
  "fifo-2w2r": {
    summary: "2 writers, 2 readers, 2 slots",
    uses: FIFO,
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [1, 1], [1, 1]),
  },
  "fifo-3w1r": {
    summary: "3 writers, 1 reader, 1 slot",
    uses: [...FIFO, "any capacity"],
    isLarge: true,
    build: (structs) => sendWords(structs, 1, [1, 1, 1], [3]),
  },
  "fifo-2x2": {
    summary: "2 writers of 2 words each, 1 reader, 2 slots",
    uses: FIFO,
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [2, 2], [4]),
  },
  "fifo-3w2r": {
    summary: "3 writers and 2 readers go round 2 slots",
    uses: FIFO,
    isLarge: true,
    build: (structs) => sendWords(structs, 2, [1, 1, 1], [2, 1]),
  },
};

/** The names of the models that a subject with these features can be put through. */
export function modelsFor(features: ReadonlySet<Feature>): string[] {
  return Object.keys(MODELS).filter((name) => MODELS[name].uses.every((use) => features.has(use)));
}

/** How often each consumer waits, and how often each producer posts. */
function handOver(structs: Structs, harness: Harness, waits: number[], posts: number[]): Plan {
  const s = structs.sem("sem", 0);
  const consumers = waits.map((times) => Array(times).fill(call(s.wait)));
  const producers = posts.map((times) => Array(times).fill(call(s.inc)));
  return { processors: [...consumers, ...producers], ...permitsLeft(s, harness, 0) };
}

/** A processor for each of `waits`, and one that makes its calls when they all sleep. */
function onceAsleep(harness: Harness, waits: Call[], then: Call[]): Plan {
  const watches = waits.map((_, procnum) => harness.untilAsleep(procnum));
  return { processors: [...waits.map((wait) => [wait]), [...watches, ...then]], lingers: true };
}

function sharePermits(
  structs: Structs,
  harness: Harness,
  permits: number,
  waiters: number,
  triers: number,
): Plan {
  const s = structs.sem("sem", permits);
  const [enter, leave] = harness.section(permits);
  function tryTurn(): void {
    if (s.try() === 0) return;
    enter.run();
    leave.run();
    s.inc();
  }
  const turn = [call(s.wait), enter, leave, call(s.inc)];
  return {
    processors: [...Array(waiters).fill(turn), ...Array(triers).fill([call(tryTurn)])],
    ...permitsLeft(s, harness, permits),
  };
}

/** Each waiter takes its number of tokens, one at a time. One processor gives them out in `lots`. */
function passTokens(
  structs: Structs,
  harness: Harness,
  how: "signal" | "broadcast",
  takes: number[],
  lots: number[],
): Plan {
  const mutex = structs.lock("mutex");
  const cv = structs.cv("cv", mutex);
  const tokens = harness.int("tokens");
  const [enter, leave] = harness.section(1);
  const awaitToken = named(cv.sleep.name, (): void => {
    while (tokens[0] === 0) cv.sleep();
  });
  function addTokens(change: number): void {
    enter.run();
    tokens[0] += change;
    leave.run();
  }
  const locked = (...calls: Call[]): Call[] => [call(mutex.lock), ...calls, call(mutex.unlock)];
  const waiters = takes.map((times) =>
    Array(times)
      .fill(locked(call(awaitToken), call(addTokens, -1)))
      .flat(),
  );
  return {
    processors: [...waiters, lots.flatMap((lot) => locked(call(addTokens, lot), call(cv[how])))],
  };
}

/** How many words each writer sends, and how many each reader takes. */
function sendWords(structs: Structs, capacity: number, writes: number[], reads: number[]): Plan {
  const fifo = structs.fifo(capacity);
  let last = 0n;
  const sent = writes.map((length) => Array.from({ length }, () => ++last));
  const writers = sent.map((words) => words.map((word) => call(fifo.write, word)));
  const readers = reads.map((count) => Array(count).fill(call(fifo.read)));
  return { processors: [...writers, ...readers], ...delivery(fifo, sent) };
}

function readMany(fifo: FifoOperations, count: number): bigint[] {
  const into = new BigUint64Array(count);
  for (let got = 0; got < count; ) got += fifo.readMany(into.subarray(got));
  return [...into];
}
