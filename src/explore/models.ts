// Smallest first, so that a bug is told with as few processors as will show it.
import { fifoRdMany, fifoWrMany } from "../sync/batch.ts";
import { type Fifo, fifoRd, fifoWr } from "../sync/fifo.ts";
import { semInc, semTry, semWait } from "../sync/sem.ts";
import { spinLock, spinUnlock } from "../sync/spinlock.ts";
import { semTimedWait } from "../sync/timed.ts";
import { countIs, delivery } from "./checks.ts";
import { call, type Kit, type Model, type Plan } from "./kit.ts";

export const MODELS: Record<string, Model> = {
  spinlock: {
    summary: "3 processors add 1 to a counter under the lock",
    build(kit) {
      const lock = kit.lock("lock");
      const counter = kit.int("counter");
      const [enter, leave] = kit.section(1);
      const increment = (): void => void counter[0]++;
      const turn = [call(spinLock, lock), enter, call(increment), leave, call(spinUnlock, lock)];
      return {
        processors: [turn, turn, turn],
        checkEnd: () =>
          counter[0] === 3 ? undefined : `The counter ends at ${counter[0]}, not 3.`,
      };
    },
  },
  "sem-handoff": {
    summary: "1 processor waits twice, 1 posts twice",
    build(kit) {
      const s = kit.sem("sem", 0);
      const [wait, post] = [call(semWait, s), call(semInc, s)];
      return {
        processors: [
          [wait, wait],
          [post, post],
        ],
        checkEnd: () => countIs(s, 0),
      };
    },
  },
  "sem-consumers": {
    summary: "2 processors wait once each, 1 posts twice",
    build(kit) {
      const s = kit.sem("sem", 0);
      const [wait, post] = [call(semWait, s), call(semInc, s)];
      return { processors: [[wait], [wait], [post, post]], checkEnd: () => countIs(s, 0) };
    },
  },
  "sem-mutex": {
    summary: "3 processors share 1 permit",
    build: (kit) => sharePermits(kit, 1, 3, 0),
  },
  "sem-try": {
    summary: "3 processors semTry for 2 permits, and exactly 2 get one",
    build(kit) {
      const s = kit.sem("sem", 2);
      return {
        processors: Array(3).fill([call(semTry, s)]),
        checkEnd(returned) {
          const taken = returned.flat().filter(Boolean).length;
          return taken === 2 ? countIs(s, 0) : `semTry succeeds ${taken} times on 2 permits.`;
        },
      };
    },
  },
  "sem-four": {
    summary: "4 processors share 2 permits; one uses semTry",
    build: (kit) => sharePermits(kit, 2, 3, 1),
  },
  "sem-stray": {
    summary: "2 processors share 1 permit while stray wake-ups arrive",
    build(kit) {
      const plan = sharePermits(kit, 1, 2, 0);
      const strays = [0, 1, 0].map((procnum) => kit.strayWakeup(procnum));
      return { ...plan, processors: [...plan.processors, strays] };
    },
  },
  "sem-timeout": {
    summary: "a time-out races with semInc and a second waiter",
    build(kit) {
      const s = kit.sem("sem", 0);
      const post = call(semInc, s);
      return {
        processors: [
          [call(semTimedWait, s, 1)],
          [call(semWait, s)],
          [post, post],
          [kit.timeIsUp(0)],
        ],
        checkEnd: ([[taken]]) => countIs(s, taken ? 0 : 1),
      };
    },
  },
  "fifo-wrap": {
    summary: "1 writer sends 3 words round 2 slots to 1 reader",
    build: (kit) => sendWords(kit, 2, [[1n, 2n, 3n]], [3]),
  },
  "fifo-2w1r": {
    summary: "2 writers, 1 reader, 2 slots",
    build: (kit) => sendWords(kit, 2, [[1n], [2n]], [2]),
  },
  "fifo-batch": {
    summary: "a word and a batch of 3 go round 2 slots; the reader takes them both ways",
    build(kit) {
      const f = kit.fifo(2);
      const writer = [call(fifoWr, f, 1n), call(fifoWrMany, f, BigUint64Array.of(2n, 3n, 4n))];
      const reader = [call(fifoRd, f), call(readMany, f, 3)];
      return { processors: [writer, reader], ...delivery(f, 2, [[1n, 2n, 3n, 4n]]) };
    },
  },
  "fifo-batch-2w": {
    summary: "a batch of 2 races with another writer's word for 2 slots",
    isLarge: true,
    build(kit) {
      const f = kit.fifo(2);
      const writers = [[call(fifoWrMany, f, BigUint64Array.of(1n, 2n))], [call(fifoWr, f, 3n)]];
      return {
        processors: [...writers, [call(readMany, f, 3)]],
        ...delivery(f, 2, [[1n, 2n], [3n]]),
      };
    },
  },
  "fifo-2w2r": {
    summary: "2 writers, 2 readers, 2 slots",
    isLarge: true,
    build: (kit) => sendWords(kit, 2, [[1n], [2n]], [1, 1]),
  },
  "fifo-3w1r": {
    summary: "3 writers, 1 reader, 1 slot",
    isLarge: true,
    build: (kit) => sendWords(kit, 1, [[1n], [2n], [3n]], [3]),
  },
  "fifo-2x2": {
    summary: "2 writers of 2 words each, 1 reader, 2 slots",
    isLarge: true,
    build: (kit) =>
      sendWords(
        kit,
        2,
        [
          [1n, 2n],
          [3n, 4n],
        ],
        [4],
      ),
  },
};

function sharePermits(kit: Kit, permits: number, waiters: number, triers: number): Plan {
  const s = kit.sem("sem", permits);
  const [enter, leave] = kit.section(permits);
  const tryTurn = (): void => {
    if (semTry(s) === 0) return;
    enter.run();
    leave.run();
    semInc(s);
  };
  const turn = [call(semWait, s), enter, leave, call(semInc, s)];
  return {
    processors: [...Array(waiters).fill(turn), ...Array(triers).fill([call(tryTurn)])],
    checkEnd: () => countIs(s, permits),
  };
}

/** `sent` has each writer's words, and `reads` how many each reader takes. */
function sendWords(kit: Kit, capacity: number, sent: bigint[][], reads: number[]): Plan {
  const f = kit.fifo(capacity);
  const writers = sent.map((words) => words.map((word) => call(fifoWr, f, word)));
  const readers = reads.map((count) => Array(count).fill(call(fifoRd, f)));
  return { processors: [...writers, ...readers], ...delivery(f, capacity, sent) };
}

function readMany(f: Fifo, count: number): bigint[] {
  const into = new BigUint64Array(count);
  for (let got = 0; got < count; ) got += fifoRdMany(f, into.subarray(got));
  return [...into];
}
