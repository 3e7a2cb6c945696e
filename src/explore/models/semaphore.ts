import { plural } from "../../base/text.ts";
import type { Harness } from "../sim/harness.ts";
import { type Call, call, type Model, type Plan } from "../sim/model.ts";
import { type Feature, type Structs, Violation } from "../sim/subject.ts";
import { keepingSignals, onceAsleep, onLockAlone, permitsLeft, wakesAll } from "./checks.ts";

const PV: Feature[] = ["wait", "inc"];

export const SEMAPHORE_MODELS: Record<string, Model> = {
  "sem-try-alone": {
    summary: "1 processor tries 3 times for 2 permits",
    uses: ["try"],
    checks: "try-result",
    departure: "try-not-one",
    build(structs) {
      const s = structs.sem("sem", 2);
      return {
        processors: [Array(3).fill(call(s.try))],
        check([results]) {
          const at = results.findIndex((result, n) => Boolean(result) !== n < 2);
          if (at < 0) return undefined;
          const message = `With ${plural(2 - at, "permit")} left, it returns ${results[at]}.`;
          return new Violation(message, "try-result");
        },
        checkEnd([results]) {
          const odd = results.find((result) => result !== 0 && result !== 1);
          if (odd === undefined) return undefined;
          return new Violation(
            `${s.try.name} returns ${odd} when it takes a permit.`,
            "try-not-one",
          );
        },
      };
    },
  },
  "sem-alone": {
    summary: "1 processor takes a permit, posts twice and takes another",
    uses: PV,
    checks: "sem-counts",
    build(structs, harness) {
      const s = structs.sem("sem", 1);
      const calls = [s.wait, s.inc, s.inc, s.wait].map((operation) => call(operation));
      return { processors: [calls], ...permitsLeft(s, harness, 1) };
    },
  },
  "sem-try": {
    summary: "3 processors try for 2 permits, and exactly 2 get one",
    uses: ["try"],
    checks: "try-result",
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
    checks: "sem-counts",
    build(structs, harness) {
      const s = structs.sem("sem", 4);
      return { processors: [[call(s.wait)], [call(s.wait)]], ...permitsLeft(s, harness, 2) };
    },
  },
  "sem-handoff": {
    summary: "1 processor waits twice, 1 posts twice",
    uses: PV,
    checks: "no-lost-wakeup",
    build: (structs, harness) => handOver(structs, harness, [2], [2]),
  },
  "sem-consumers": {
    summary: "2 processors wait once each, 1 posts twice",
    uses: PV,
    checks: "no-lost-wakeup",
    build: (structs, harness) => handOver(structs, harness, [1, 1], [2]),
  },
  "sem-producers": {
    summary: "2 processors wait once each, 2 post once each",
    uses: PV,
    checks: "no-lost-wakeup",
    build: (structs, harness) => handOver(structs, harness, [1, 1], [1, 1]),
  },
  "sem-overtaken": {
    summary: "1 processor waits once and 1 twice, so one may join the list as the other wakes",
    uses: PV,
    checks: "no-lost-wakeup",
    build: (structs, harness) => handOver(structs, harness, [1, 2], [3]),
  },
  "sem-mutex": {
    summary: "3 processors share 1 permit",
    uses: PV,
    checks: "sem-counts",
    build: (structs, harness) => sharePermits(structs, harness, 1, 3, 0),
  },
  "sem-try-wait": {
    summary: "2 processors share 1 permit while a third tries for it",
    uses: [...PV, "try"],
    checks: "sem-counts",
    build: (structs, harness) => sharePermits(structs, harness, 1, 2, 1),
  },
  "sem-four": {
    summary: "4 processors share 2 permits; one only tries",
    uses: [...PV, "try"],
    checks: "sem-counts",
    build: (structs, harness) => sharePermits(structs, harness, 2, 3, 1),
  },
  "sem-pair": {
    summary: "2 processors wait on a semaphore each; a third wakes one, which wakes the other",
    uses: [...PV, "two semaphores"],
    checks: "no-lost-wakeup",
    build(structs) {
      const [a, b] = [structs.sem("a", 0), structs.sem("b", 0)];
      return { processors: [[call(a.wait)], [call(b.wait), call(a.inc)], [call(b.inc)]] };
    },
  },
  "sem-crossed": {
    summary: "2 processors alternate by 2 semaphores",
    uses: [...PV, "two semaphores"],
    checks: "no-lost-wakeup",
    build(structs) {
      const [a, b] = [structs.sem("a", 0), structs.sem("b", 0)];
      const turns = [
        [a.wait, b.inc, a.wait],
        [a.inc, b.wait, a.inc],
      ];
      return {
        processors: turns.map((operations) => operations.map((operation) => call(operation))),
      };
    },
  },
  "sem-in-turn": {
    summary: "1 processor waits on one semaphore, then on another, then on the first again",
    uses: [...PV, "two semaphores"],
    checks: "no-lost-wakeup",
    build(structs) {
      const [a, b] = [structs.sem("a", 0), structs.sem("b", 0)];
      return {
        processors: [[a, b, a].map((s) => call(s.wait)), [a, b, a].map((s) => call(s.inc))],
      };
    },
  },
  "sem-high": {
    summary: "processors 31, 32 and 63 share 1 permit",
    uses: [...PV, "high numbers"],
    checks: "64-processors",
    build: (structs, harness) => ({
      ...sharePermits(structs, harness, 1, 3, 0),
      numbers: [31, 32, 63],
    }),
  },
  "sem-sleeps": {
    summary: "2 waiters both fall asleep before anything is posted",
    uses: PV,
    checks: "wait-sleeps",
    departure: "polls",
    build(structs, harness) {
      const s = structs.sem("sem", 0);
      const [wait, inc] = [call(s.wait), call(s.inc)];
      return { ...onceAsleep(harness, [wait, wait], [inc, inc]), ...permitsLeft(s, harness, 0) };
    },
  },
  "sem-wakes-all": {
    summary: "3 processors are asleep, and one post must signal them all",
    uses: PV,
    checks: "inc-wakes-all",
    departure: "wakes-not-all",
    presumes: ["wait-sleeps"],
    build(structs, harness) {
      const s = structs.sem("sem", 0);
      return wakesAll(harness, Array(3).fill([call(s.wait)]), call(s.inc));
    },
  },
  "sem-on-lock": {
    summary: "each operation acquires a spin lock, and uses no other atomic instruction",
    uses: PV,
    checks: "sem-on-spin-lock",
    departure: "sem-not-on-lock",
    build: (structs, harness) =>
      eachOperation(structs, harness, (one) => onLockAlone(structs, harness, one)),
  },
  "sem-signals": {
    summary: "each operation, with or without a sleep, leaves the signals as it found them",
    uses: PV,
    checks: "signals-kept",
    departure: "signals-changed",
    build: (structs, harness) =>
      eachOperation(structs, harness, (one) => keepingSignals(structs, one)),
  },
  "sem-stray": {
    summary: "2 processors share 1 permit while stray wake-ups arrive",
    uses: [...PV, "stray wake-ups"],
    checks: "no-lost-wakeup",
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
};

/** How often each consumer waits, and how often each producer posts. */
function handOver(structs: Structs, harness: Harness, waits: number[], posts: number[]): Plan {
  const s = structs.sem("sem", 0);
  const consumers = waits.map((times) => Array(times).fill(call(s.wait)));
  const producers = posts.map((times) => Array(times).fill(call(s.inc)));
  return { processors: [...consumers, ...producers], ...permitsLeft(s, harness, 0) };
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

/** A wait that may have to sleep, posts, and a try that succeeds; each of them `checked`. */
function eachOperation(
  structs: Structs,
  { features }: Harness,
  checked: (one: Call) => Call,
): Plan {
  const s = structs.sem("sem", 0);
  const poster = features.has("try") ? [s.inc, s.inc, s.try] : [s.inc];
  return {
    processors: [[s.wait], poster].map((operations) => operations.map((one) => checked(call(one)))),
  };
}
