import "../../src/index.ts"; // first, since an answer may itself import from there
import * as answer from "../../src/answer/operations.ts";
import * as lib from "../../src/index.ts";
import { yieldToOthers } from "../../src/machine/backoff.ts";
import { NEVER } from "../../src/machine/machine.ts";
import { machineOf } from "../../src/machine/region.ts";

/** The last kilobyte of a region is for the tests' own flags. */
export const flagsOf = (region) => new Int32Array(region.buffer, region.buffer.byteLength - 1024);

function spinUntil(condition) {
  while (!condition()) yieldToOthers();
}

const DEATHS = {
  throw() {
    throw new Error("out of luck");
  },
  rejection() {
    Promise.reject(new Error("left unhandled"));
    return new Promise(() => {});
  },
  timer() {
    setTimeout(DEATHS.throw);
    return new Promise(() => {});
  },
  exit: () => process.exit(3),
  kill: () => process.kill(process.pid, "SIGKILL"),
};

const TASKS = {
  echo: (_, { value }) => ({ procnum: lib.myProcnum(), value }),
  nothing() {},
  bigint: () => 1n,
  wait: (region) => lib.semWait(lib.semAt(region)),
  timedWait: (region, { ms }) => lib.semTimedWait(lib.semAt(region), ms),
  read: (region) => `${lib.fifoRd(lib.fifoAt(region))}`,
  readOn: (region, { procnum }) => (lib.myProcnum() === procnum ? TASKS.read(region) : null),
  write: (region) => lib.fifoWr(lib.fifoAt(region), BigInt(lib.myProcnum())),

  count(region, { times }) {
    const [lock, flags] = [lib.spinlockAt(region), flagsOf(region)];
    for (let n = 0; n < times; n++) {
      lib.spinLock(lock);
      Atomics.store(flags, 0, Atomics.load(flags, 0) + 1);
      lib.spinUnlock(lock);
    }
  },

  /** Everyone records its pid. P1 dies holding the lock, while P0 spins on it and P2 sleeps. */
  die(region, { how }) {
    const [lock, sem, flags] = [lib.spinlockAt(region), lib.semAt(region, 128), flagsOf(region)];
    const me = lib.myProcnum();
    flags[1 + me] = process.pid;
    if (me === 2) lib.semWait(sem);
    if (me === 0) spinUntil(() => Atomics.load(flags, 0));
    if (me === 0) Atomics.store(flags, 0, 2);
    lib.spinLock(lock);
    Atomics.store(flags, 0, 1);
    spinUntil(() => Atomics.load(flags, 0) === 2 && lib.semStats(sem).sleeps);
    Atomics.store(flags, 0, 3);
    if (how) return DEATHS[how]();
    for (;;);
  },

  /** A processor wakes itself, masked or not, and says whether its next sleep ran its full time. */
  wakeSelf(region, { isMasked, ms }) {
    const machine = machineOf(region);
    if (isMasked) machine.mask();
    machine.wake(lib.myProcnum());
    const deadline = machine.deadlineIn(ms);
    machine.suspend(flagsOf(region), deadline);
    return machine.isPast(deadline - 1);
  },

  /** Two processors pass a turn. Each waits until the other has masked, so each pass is a sleep. */
  pingPong(region, { rounds }) {
    const [machine, flags, me] = [machineOf(region), flagsOf(region), lib.myProcnum()];
    const [TURN, PID, READY] = [0, 1, 3];
    flags[PID + me] = process.pid;
    let sleeps = 0;
    for (let turn = me; turn < 2 * rounds; turn += 2) {
      machine.mask();
      Atomics.store(flags, READY + me, turn);
      while (turn > 0) {
        machine.suspend(flags, NEVER);
        if (Atomics.load(flags, TURN) === turn) break;
      }
      if (turn > 0) sleeps++;
      machine.unmask();
      if (turn % 2000 < 2) Bun.gc(turn % 4000 < 2);
      if (turn + 1 === 2 * rounds) break;
      spinUntil(() => Atomics.load(flags, READY + 1 - me) === turn + 1);
      Atomics.store(flags, TURN, turn + 1);
      machine.wake(1 - me);
    }
    return sleeps;
  },

  /** P0 reads single words as fast as the others write them. Returns how many came in order from each. */
  stream(region, { writers, each }) {
    const [fifo, me] = [lib.fifoAt(region), lib.myProcnum()];
    for (let n = 0; me > 0 && n < each; n++) lib.fifoWr(fifo, (BigInt(n) << 40n) | BigInt(me - 1));
    const inOrder = Array(writers).fill(0);
    for (let n = 0; me === 0 && n < writers * each; n++) {
      const word = lib.fifoRd(fifo);
      const writer = Number(word & 0xffn);
      if (Number(word >> 40n) === inOrder[writer]) inOrder[writer]++;
    }
    return inOrder;
  },

  /** P0 reads by every means while the others write by every means. Returns the words in order. */
  mixed(region, { writers, each }) {
    const [fifo, me] = [lib.fifoAt(region), lib.myProcnum()];
    if (me === 0) {
      const [got, into] = [[], new BigUint64Array(5)];
      const ways = [
        () => [lib.fifoRd(fifo)],
        () => into.subarray(0, lib.fifoRdMany(fifo, into)),
        () => [lib.fifoTryRd(fifo)],
        () => [lib.fifoTimedRd(fifo, 0.02)],
      ];
      for (let n = 0; got.length < writers * each; n++) {
        for (const word of ways[n % 4]()) if (word !== null) got.push(Number(word));
      }
      return got;
    }
    const words = BigUint64Array.from({ length: each }, (_, n) => BigInt(me * 1e6 + n));
    const ways = [
      (at) => lib.fifoWr(fifo, words[at]) ?? 1,
      (at) => lib.fifoWrMany(fifo, words.subarray(at, at + 11)) ?? 11,
      (at) => lib.fifoTryWr(fifo, words[at]),
      (at) => lib.fifoTimedWr(fifo, words[at], 0.02),
      (at) => answer.fifoWr(fifo.struct, words[at]) ?? 1,
    ];
    for (let [at, n] = [0, 0]; at < each; n++) at += ways[n % ways.length](at);
  },
};

export default (region, { name, ...args }) => TASKS[name](region, args);
