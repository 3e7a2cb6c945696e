// What must hold in a model, found out through the operations alone.
import { listed, plural } from "../../base/text.ts";
import type { Harness } from "../sim/harness.ts";
import { type Call, call, type Plan, showValue } from "../sim/model.ts";
import {
  type FifoOperations,
  type SemOperations,
  type Structs,
  Violation,
} from "../sim/subject.ts";

type Checks = Omit<Plan, "processors">;

/** `permits` were given in all, and what the processors return is how many they kept. */
export function permitsLeft(s: SemOperations, { features }: Harness, permits: number): Checks {
  if (!features.has("try")) return {};
  const sum = (values: readonly unknown[]): number => values.filter(Boolean).length;
  return {
    afterwards: Array(permits + 1).fill(call(s.try)),
    checkEnd(returned): Violation | undefined {
      const [kept, left] = [sum(returned.slice(0, -1).flat()), sum(returned[returned.length - 1])];
      if (kept + left === permits) return undefined;
      const message =
        kept > permits
          ? `${plural(kept, "try", "tries")} succeed on ${plural(permits, "permit")}.`
          : `At the end ${s.try.name} gets ${plural(left, "permit")}, not ${permits - kept}.`;
      return new Violation(message, "count");
    },
  };
}

/**
 * Each word of `sent` is read exactly once, and each reader sees each writer's in order. Afterwards
 * the FIFO still has all its room, and no stale word.
 */
export function delivery(fifo: FifoOperations, sent: readonly (readonly bigint[])[]): Checks {
  const fresh = Array.from({ length: fifo.holds }, (_, n) => BigInt(90 + n));
  const streams = [...sent, fresh];
  const wrong = (message: string): Violation => new Violation(message, "bad-word");
  return {
    afterwards: [
      ...fresh.map((word) => call(fifo.write, word)),
      ...fresh.map(() => call(fifo.read)),
    ],
    check(returned): Violation | undefined {
      const seen = new Set<unknown>();
      for (const [procnum, values] of returned.entries()) {
        const words = values.flat() as bigint[];
        for (const [position, word] of words.entries()) {
          const stream = streams.find((candidate) => candidate.includes(word));
          if (!stream) return wrong(`P${procnum} reads ${showValue(word)}, which nobody wrote.`);
          if (seen.has(word)) return wrong(`Word ${showValue(word)} is read twice.`);
          seen.add(word);
          const later = stream.slice(stream.indexOf(word) + 1);
          const early = words.slice(0, position).find((other) => later.includes(other));
          if (early !== undefined)
            return wrong(`P${procnum} reads ${showValue(early)} before ${showValue(word)}.`);
        }
      }
    },
    checkEnd(returned): Violation | undefined {
      const lost = streams.flat().find((word) => !returned.flat(2).includes(word));
      return lost === undefined ? undefined : wrong(`Word ${showValue(lost)} is never read.`);
    },
  };
}

/** Each of `sleepers` falls asleep in its last call. Then one `waking` call must signal them all. */
export function wakesAll(harness: Harness, sleepers: readonly Call[][], waking: Call): Plan {
  const procnums = [...sleepers.keys()];
  function whoWasWoken(): void {
    const left = procnums.filter((procnum) => !harness.wasWoken(procnum)).map((n) => `P${n}`);
    if (left.length === 0) return;
    const woken = `${procnums.length - left.length} of ${procnums.length} sleepers`;
    throw new Violation(
      `${waking.name} wakes ${woken}, and leaves ${listed(left, "and")} asleep.`,
      "wakes-not-all",
    );
  }
  const waker = [
    ...procnums.map((procnum) => harness.keepAsleep(procnum)),
    waking,
    call(whoWasWoken),
  ];
  return { processors: [...sleepers, waker], leftAsleep: sleepers.length };
}

/** The same call, which must leave the processor's signals as it found them. */
export function keepingSignals(structs: Structs, inner: Call): Call {
  function run(): void {
    const before = structs.signalState();
    inner.run();
    const after = structs.signalState();
    if (after === before) return;
    throw new Violation(
      `${inner.name} leaves the signals changed: it finds ${before}, and leaves ${after}.`,
      "signals-changed",
    );
  }
  return { ...inner, run };
}

/** The same call of a semaphore's, which must take a spin lock and use no other atomic instruction. */
export function onLockAlone(structs: Structs, harness: Harness, inner: Call): Call {
  const departs = (what: string, site = structs.site()): Violation =>
    new Violation(`${inner.name} ${what}.`, "sem-not-on-lock", site);
  function run(): void {
    let hasLocked = false;
    harness
      .observed(inner, (kind) => {
        if (kind === "compare" && !structs.isInside("lock"))
          throw departs("uses an atomic instruction other than test-and-set");
        hasLocked ||= kind === "exchange" || kind === "compare";
      })
      .run();
    if (!hasLocked) throw departs("acquires no spin lock", structs.source.home(inner.name));
  }
  return { ...inner, run };
}

const OWN_MEANS: Record<string, string> = {
  exchange: "acquires a spin lock",
  compare: "uses an atomic instruction",
  mask: "masks SIGUSR1",
  resume: "goes to sleep",
};

/** The same call of a FIFO's, which may lock and sleep only inside an operation of a semaphore. */
export function onSemaphoresAlone(structs: Structs, harness: Harness, inner: Call): Call {
  return harness.observed(inner, (kind, isNew) => {
    if (!isNew || !OWN_MEANS[kind] || structs.isInside("sem")) return;
    const message = `${inner.name} ${OWN_MEANS[kind]} by itself, and not through a semaphore.`;
    throw new Violation(message, "fifo-not-on-semaphores", structs.site());
  });
}

/** A processor for each of `waits`, and one that makes its calls when they all sleep. */
export function onceAsleep(harness: Harness, waits: Call[], then: Call[]): Plan {
  const watches = waits.map((_, procnum) => harness.untilAsleep(procnum));
  return { processors: [...waits.map((wait) => [wait]), [...watches, ...then]], lingers: true };
}
