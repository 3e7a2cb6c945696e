// The one back-off policy: pause, then yield, then (for a semaphore) sleep. It decides only how
// long to wait before trying again, never whether an operation succeeds.
import { dlopen } from "bun:ffi";
import { availableParallelism } from "node:os";
import { NEVER } from "./machine.ts";
import { SYSTEMS } from "./systems.ts";

/** The pauses in each round. A lock is held only for an instant, so its first round is short. */
const PAUSES = { lock: [4, 16, 128], semaphore: [32, 64, 128] };
/** On one core nothing changes during a pause. */
const PAUSE_ROUNDS = availableParallelism() > 1 ? 3 : 0;
const MOST_ROUNDS_WITHOUT_YIELD = 64;
const YIELD_ROUNDS = 48;
const LINGER_MS = 10;
const STAND_BACK_MS = 0.01;

// Beside a program that never yields, each of our yields gives away a whole time slice, whereas a
// woken sleeper runs at once. A wait is wasteful if it had such a yield and then bought almost no
// work. After several in close succession, skip the yields for a while.
const SLOW_YIELD_MS = 0.5;
const LITTLE_WORK_MS = 0.05;
const CLOSE_MS = 25;
const WASTEFUL_LIMIT = 6;
const SKIP_YIELDS_MS = 250;

// See letPileUp. The other side needs a moment to start, since it may be waiting in the same way.
const PILE = { lookEveryMs: 0.004, leastGrowth: 16, startWithinMs: 0.03, longestMs: 1 };

let roundsSinceYield = 0;
let giveUpAt = 0;
let workingSince = NEVER;
let slowYieldEnded = 0; // 0 if the current wait has had none
let lastWasteful = 0;
let wastefulWaits = 0;
let skipYieldsUntil = 0;

const schedYield = findSchedYield();
const nobody = new Int32Array(new SharedArrayBuffer(4));

/** Waits between attempts on a lock that is only held briefly. */
export function backOff(failures: number, pauses: readonly number[] = PAUSES.lock): void {
  // A caller that does not count its failures must still give the holder a chance to run.
  const mayPause = failures < PAUSE_ROUNDS && ++roundsSinceYield < MOST_ROUNDS_WITHOUT_YIELD;
  if (mayPause) for (let n = pauses[failures]; n > 0; n--) Atomics.pause();
  else {
    roundsSinceYield = 0;
    yieldToOthers();
  }
}

/** Waits between attempts on a semaphore, or returns false if it is better to sleep. */
export function linger(failures: number): boolean {
  const start = performance.now();
  if (failures === 0) {
    judgeLastWait(start);
    if (PAUSE_ROUNDS > 0) standBack(start);
  }
  if (failures <= 1) giveUpAt = start + LINGER_MS; // after a sleep the count begins again at 1
  workingSince = NEVER;
  const rounds = PAUSE_ROUNDS + (start < skipYieldsUntil ? 0 : YIELD_ROUNDS);
  if (failures >= rounds || start > giveUpAt) return false;
  backOff(failures, PAUSES.semaphore);
  const end = performance.now();
  if (end - start > SLOW_YIELD_MS) slowYieldEnded = end;
  workingSince = end;
  return true;
}

/**
 * A consumer right on its producer's heels pulls the producer's cache line away for every few
 * permits. So one that has been streaming waits for some to pile up; one in a ping-pong does not.
 */
function standBack(now: number): void {
  pauseUntil(now + Math.min((now - workingSince) / 2, STAND_BACK_MS));
}

/**
 * Waits for as long as the count of `permits` rises fast. A producer and a consumer that do little
 * else then take turns, a buffer at a time. Side by side they would pass a cache line back and forth
 * for every permit, which is slower.
 */
export function letPileUp(permits: Int32Array): void {
  const start = performance.now();
  for (let seen = 0, now = start; PAUSE_ROUNDS > 0 && now < start + PILE.longestMs; ) {
    now = pauseUntil(now + PILE.lookEveryMs);
    const count = Atomics.load(permits, 0);
    if (count < seen + PILE.leastGrowth && now > start + PILE.startWithinMs) return;
    seen = count;
  }
}

/** Returns the time. */
function pauseUntil(time: number): number {
  while (performance.now() < time) Atomics.pause();
  return performance.now();
}

function judgeLastWait(now: number): void {
  if (now - slowYieldEnded < LITTLE_WORK_MS) {
    wastefulWaits = now - lastWasteful < CLOSE_MS ? wastefulWaits + 1 : 1;
    lastWasteful = now;
    if (wastefulWaits >= WASTEFUL_LIMIT) skipYieldsUntil = now + SKIP_YIELDS_MS;
  } else if (slowYieldEnded > 0) {
    wastefulWaits = 0;
  }
  slowYieldEnded = 0;
}

export function yieldToOthers(): void {
  // Without sched_yield, the shortest of sleeps gives up the CPU. With it, this wait returns at
  // once, but it lets a Worker notice terminate(), which cannot reach one inside a system call.
  schedYield?.();
  Atomics.wait(nobody, 0, schedYield ? 1 : 0, 0.001);
}

function findSchedYield(): (() => number) | undefined {
  try {
    return dlopen(SYSTEMS[process.platform]?.library ?? "libc.so.6", {
      sched_yield: { args: [], returns: "int" },
    }).symbols.sched_yield;
  } catch {
    return undefined;
  }
}
