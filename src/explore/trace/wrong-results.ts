// Why a check on counts, words or exclusion has failed. Each function knows one cause, and gives it
// only if the run shows it.
import { showValue } from "../sim/model.ts";
import { isSameCall } from "./phrases.ts";
import type { Event } from "./play.ts";
import { BLOCKING, type Cause, type RunFacts } from "./run-facts.ts";

/** A call gives up straight after its sleep, and would not if the sleep had returned 0. */
export function sleepTakenForError(run: RunFacts): Cause | undefined {
  const { world } = run;
  for (const steps of run.calls) {
    const waking = steps.findLast(({ step }) => step.kind === "resume");
    if (!waking || !(run.hasReturned(steps) || steps[steps.length - 1].to.failure)) continue;
    const looksAgain = steps.some((event) => run.isBefore(waking, event) && run.readsData(event));
    if (looksAgain || !world.ask(waking.from, () => world.structs.heedsSleepResult?.())) continue;
    const sentence = `${run.nameAt(waking.from)} mistakes the -1 that sigsuspend always returns for an error.`;
    return { kind: "sleep-error", sentence, site: run.siteOf(waking) };
  }
}

/** A call wakes to find things just as they were when it went to sleep, and still goes on. */
export function noSecondLook(run: RunFacts): Cause | undefined {
  for (const steps of run.calls.filter((one) => run.hasReturned(one))) {
    const waking = steps.findLast(({ step }) => step.kind === "resume");
    if (!waking) continue;
    const before = steps.filter((event) => run.isBefore(event, waking));
    const lap = before.slice(before.findLastIndex(({ step }) => step.kind === "resume") + 1);
    const changedByOthers = run
      .between(lap[0])
      .filter((event) => run.changesData(event) && !isSameCall(event, waking));
    // It went to sleep on the last cell that it read without then writing, and that others changed.
    const test = lap.findLast(
      (event) =>
        run.readsData(event) &&
        changedByOthers.some(({ step }) => step.cell === event.step.cell) &&
        !lap.some((other) => other.step.cell === event.step.cell && other.step.kind === "store"),
    );
    if (!test) continue;
    const onCell = run
      .between(waking, steps[steps.length - 1])
      .filter(({ step }) => step.cell === test.step.cell);
    const use = onCell.findLast((event) => isSameCall(event, waking) && event.step.kind === "load");
    const now =
      use?.old ??
      run
        .between(test, steps[steps.length - 1])
        .findLast(({ step }) => step.cell === test.step.cell)?.value;
    if (now !== test.old) continue;
    const sentence = `${run.who(waking)} does not test ${run.cellOf(test)} again after waking: it is ${showValue(now)} once more, and the call goes on.`;
    return { kind: "no-second-look", sentence, site: run.siteOf(test) };
  }
}

/** A call writes a cell on the strength of a read that another has since made stale. */
export function updateLost(run: RunFacts): Cause | undefined {
  for (const [read, change] of run.stale) {
    if (
      !run.readsData(read) &&
      (read.step.kind !== "load" || run.operationAt(read.from) !== "lock")
    )
      continue;
    const rest = run.between(change).filter((event) => isSameCall(event, read));
    const write = rest.find(({ step }) => step.cell === read.step.cell && step.kind === "store");
    const isRelocked = rest
      .slice(0, rest.indexOf(write as Event))
      .some(({ step }) => step.kind === "exchange" || step.kind === "resume");
    const operation = run.operationAt(read.from);
    if (!write || isRelocked || !run.framesOf(read.from).length) continue;
    const [cell, site] = [run.cellOf(read), run.siteOf(read)];
    const isInLock = run.world.ask(read.from, () => run.world.structs.isInside("lock"));
    if (operation === "lock" || isInLock) {
      const sentence = `The lock's test and its set are not one atomic step: ${run.who(read)} reads ${cell} at ${run.where(read)}, and ${run.who(change)} changes it before the write.`;
      return { kind: "lock-not-exclusive", sentence, site };
    }
    // Of two calls that race, the one to blame is the one that holds no lock.
    const blamed = holdsLock(run, read) && !holdsLock(run, change) ? change : read;
    const kind = run.operationAt(blamed.from) === "try" ? "try-unlocked" : "unlocked";
    const sentence =
      blamed === read
        ? `${run.who(read)} reads ${cell} at ${run.where(read)} and then writes it, and no lock keeps ${run.who(change)} from changing it in between.`
        : `${run.who(change)} changes ${cell} at ${run.where(change)} with no lock, between ${run.who(read)} reading and writing it.`;
    return { kind, sentence, site: run.siteOf(blamed) };
  }
}

function holdsLock(run: RunFacts, event: Event): boolean {
  const itsSteps = run
    .between(undefined, event)
    .filter(({ from }) => from.procnum === event.from.procnum);
  const takings = itsSteps.filter(
    ({ step, old }) => (step.kind === "exchange" || step.kind === "compare") && !old,
  );
  return takings.some(
    ({ step }) => itsSteps.findLast((other) => other.step.cell === step.cell)?.value,
  );
}

export function lockNotTaken(run: RunFacts): Cause | undefined {
  const { world, events } = run;
  const entering = events[events.length - 1].from;
  const lock = world.programs[entering.procnum].find(
    ({ name }) => world.structs.operationOf(name) === "lock",
  );
  if (!lock) return undefined;
  const itsSteps = events.filter(({ from }) => from.procnum === entering.procnum);
  const attempt = itsSteps.findLast(({ step }) => step.kind === "exchange");
  const waking = itsSteps.findLast(({ step }) => step.kind === "resume");
  if (waking && !(attempt && run.isBefore(waking, attempt))) {
    const sentence = `${run.nameAt(waking.from)} returns without taking the mutex again.`;
    return { kind: "lock-not-exclusive", sentence, site: run.siteOf(waking) };
  }
  if (attempt && !attempt.old) return undefined;
  const how = attempt
    ? "although test-and-set has found the lock held"
    : "without any test-and-set";
  const site = attempt ? run.siteOf(attempt) : world.structs.source.home(lock.name);
  return { kind: "lock-not-exclusive", sentence: `${lock.name} returns ${how}.`, site };
}

/** The last call is a try with nobody else about, and its result is not what the count calls for. */
export function tryIsWrong(run: RunFacts): Cause | undefined {
  const steps = run.calls[run.calls.length - 1];
  const last = steps[steps.length - 1];
  const [name, result] = [run.nameAt(last.from), last.to.returned.at(-1)];
  const takes = (call: readonly Event[]): boolean => netChanges(run, call).length > 0;
  const test = (call: readonly Event[]): Cause["site"] => {
    const read = call.find((event) => run.readsData(event));
    return read ? run.siteOf(read) : run.homeOf(last);
  };
  if (!result && takes(steps))
    return {
      kind: "try-inverted",
      sentence: `${name} returns 0 when it takes a permit.`,
      site: run.exitOf(last),
    };
  if (!result)
    return {
      kind: "wrong-count",
      sentence: `${name} takes no permit although there is one.`,
      site: test(steps),
    };
  if (!run.calls.some(takes))
    return {
      kind: "try-not-decrementing",
      sentence: `${name} returns ${result} without decrementing the count.`,
      site: test(run.calls[0]),
    };
  if (!takes(steps))
    return {
      kind: "try-inverted",
      sentence: `${name} returns ${result} when there is no permit.`,
      site: run.exitOf(last),
    };
  return {
    kind: "wrong-count",
    sentence: `${name} takes a permit although there is none.`,
    site: test(steps),
  };
}

export function tryGivesUp(run: RunFacts): Cause | undefined {
  const tries = run.calls.filter(
    (steps) => run.operationAt(steps[0].from) === "try" && run.hasReturned(steps),
  );
  const attempt = tries
    .map((steps) => steps.findLast(({ step }) => step.kind === "exchange"))
    .find((one) => one?.old);
  if (!attempt) return undefined;
  const sentence = `${run.who(attempt)} gives up because the lock is busy, whatever the count is.`;
  return { kind: "try-inverted", sentence, site: run.siteOf(attempt) };
}

/** With no race in the run, a P that gets through without changing anything has not taken its permit. */
export function waitTakesNothing(run: RunFacts): Cause | undefined {
  const idle = run.calls.find((steps) => {
    const operation = run.operationAt(steps[0].from);
    const hasSlept = steps.some(({ step }) => step.kind === "resume");
    return (
      (operation === "wait" || operation === "inc") &&
      run.hasReturned(steps) &&
      !hasSlept &&
      !steps.some((event) => run.changesData(event))
    );
  });
  if (!idle) return undefined;
  const how = BLOCKING.includes(run.operationAt(idle[0].from)) ? "decrementing" : "incrementing";
  return {
    kind: "wrong-count",
    sentence: `${run.nameAt(idle[0].from)} returns without ${how} the count.`,
    site: run.homeOf(idle[0]),
  };
}

/** What is wrong with the word that a call has read, if anything is. */
export function wordIsWrong(run: RunFacts, steps: readonly Event[]): Cause | undefined {
  const last = steps[steps.length - 1];
  if (run.operationAt(last.from) !== "read" || !run.hasReturned(steps)) return undefined;
  const result = last.to.returned.at(-1) as bigint;
  const wordOf = (event: Event): bigint | undefined =>
    run.operationAt(event.from) === "write"
      ? (run.world.callAt(event.from).args?.[0] as bigint)
      : undefined;
  const isSlot = (event: Event): boolean =>
    run.isOnData(event) && Boolean(run.world.label(event.step.cell).isElement);
  const isWord = (event: Event): boolean => run.world.label(event.step.cell).kind === "word";
  const reads = steps.filter((event) => event.step.kind === "load");
  const stores = run.events.filter(
    (event) => event.step.kind === "store" && wordOf(event) !== undefined && isSlot(event),
  );
  const fetch =
    reads.findLast(isWord) ??
    reads.find(({ step }) => stores.some((store) => store.step.cell === step.cell && store.value));
  if (!fetch) return undefined;

  const history = run.between(undefined, fetch).filter(({ step }) => step.cell === fetch.step.cell);
  const store = history.findLast((event) => stores.includes(event));
  const [slot, site] = [run.cellOf(fetch), run.siteOf(fetch)];
  // A writer may have let the reader in too early, or the reader may not have waited for one.
  const early = run.between(undefined, fetch).findLast((event) => {
    const hasStored = stores.some((one) => isSameCall(one, event) && run.isBefore(one, fetch));
    const isSeen = reads.some(({ step }) => step.cell === event.step.cell);
    return (
      wordOf(event) !== undefined &&
      run.changesData(event) &&
      event.value > event.old &&
      isSeen &&
      !hasStored
    );
  });
  if (!store && early) {
    const sentence = `${run.who(early)} announces its word before it has stored it, and ${run.who(fetch)} reads ${slot} too soon.`;
    return { kind: "wrong-slot", sentence, site: run.framesOf(early.from)[0] };
  }
  if (!store)
    return {
      kind: "wrong-slot",
      sentence: `${run.who(fetch)} reads ${slot} before any word has been stored there.`,
      site,
    };
  const word = wordOf(store) as bigint;
  if (store.value !== word && result !== word) {
    const sentence = `${run.nameAt(store.from)} alters the word: of ${showValue(word)}, ${slot} does not get all 64 bits.`;
    return { kind: "altered-word", sentence, site: run.siteOf(store) };
  }
  if (result !== word) {
    const sentence = `${run.nameAt(last.from)} alters the word: it finds ${showValue(word)} in ${slot}, and returns ${showValue(result)}.`;
    return { kind: "altered-word", sentence, site };
  }
  const earlier = history[history.indexOf(store) - 1];
  if (earlier && stores.includes(earlier)) {
    const isFreed = steps.some(
      (event) => run.changesData(event) && event.value > event.old && run.isBefore(event, store),
    );
    if (isFreed && !steps.some((event) => run.changesData(event) && run.isBefore(fetch, event))) {
      const sentence = `${run.who(fetch)} reads ${slot} only after it has given that slot back, and ${run.who(store)} has refilled it.`;
      return { kind: "slot-overwritten", sentence, site };
    }
    const sentence = `${run.who(store)} overwrites ${slot}, whose word has not been read.`;
    return { kind: "slot-overwritten", sentence, site: run.siteOf(store) };
  }
  if (history.at(-1) === store) return undefined;
  return {
    kind: "wrong-slot",
    sentence: `${run.who(fetch)} reads ${slot}, whose word has been read already.`,
    site,
  };
}

/** The cells that a call leaves different from how it found them. */
function netChanges(run: RunFacts, steps: readonly Event[]): Event[] {
  const byCell = Map.groupBy(
    steps.filter((event) => run.isOnData(event)),
    ({ step }) => step.cell,
  );
  return [...byCell.values()].flatMap((onCell) =>
    onCell[0].old === onCell[onCell.length - 1].value ? [] : onCell[0],
  );
}
