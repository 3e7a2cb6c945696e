// Why a processor sleeps, spins or loops for ever. Each function knows one cause, and gives it only
// if the run shows it.
import type { Place } from "../sim/places.ts";
import { ASLEEP, MASKED } from "../sim/step.ts";
import type { Site } from "../sim/subject.ts";
import { isSameCall } from "./phrases.ts";
import type { Event } from "./play.ts";
import { BLOCKING, type Cause, type RunFacts } from "./run-facts.ts";

const LONGEST_LAP = 300;
const MOST_BEFORE_LOOP = 8;

/** For a processor that spins on a lock. */
export function lockKept(run: RunFacts, { step }: Place): Cause | undefined {
  const taking = run.events.findLast(
    (event) => event.step.cell === step?.cell && !event.old && event.value,
  );
  if (!taking) return undefined;
  const holdersSteps = run
    .between(taking)
    .filter(({ from }) => from.procnum === taking.from.procnum);
  const unlock = holdersSteps.find(({ from }) => run.operationAt(from) === "unlock");
  if (unlock && run.operationAt(taking.from) === "lock") {
    const sentence = `${run.nameAt(unlock.from)} leaves ${run.cellOf(taking)} set.`;
    return { kind: "lock-kept", sentence, site: run.homeOf(unlock) };
  }
  return kept(run, taking, run.siteOf(taking), step?.cell);
}

/** For a processor of a FIFO that waits for a semaphore which serves as a mutex. */
export function mutexKept(run: RunFacts, place: Place): Cause | undefined {
  const { world, events } = run;
  const operation = run.operationAt(place);
  if (operation !== "read" && operation !== "write") return undefined;
  for (const { step } of run
    .lastLapOf(place)
    .filter((event) => run.readsData(event) && !event.old)) {
    const taking = events.findLast(
      (event) => event.step.cell === step.cell && run.changesData(event),
    );
    const isMutex = world.read(world.start, step.cell) === 1 && taking?.old === 1;
    if (isMutex && taking.from.start !== place.start)
      return kept(run, taking, run.framesOf(taking.from)[0]);
  }
}

function kept(run: RunFacts, taking: Event, site: Cause["site"], lock?: number): Cause {
  const steps = run.stepsOf(taking.from);
  const last = steps[steps.length - 1];
  const cause = (how: string, at = site): Cause => ({
    kind: "lock-kept",
    sentence: `${run.who(taking)} acquires ${run.cellOf(taking)} at ${site?.file}:${site?.line}, and ${how}.`,
    site: at,
  });
  if (run.operationAt(taking.from) === "lock") {
    const later = run.events.findLast(({ from }) => from.procnum === taking.from.procnum) as Event;
    const sleeps = later.to.step?.kind === "resume";
    return sleeps
      ? cause(`goes to sleep holding it in ${run.nameAt(later.to)}`, run.world.siteOf(later.to))
      : cause("never releases it");
  }
  if (last.to.step?.kind === "resume" && !run.hasReturned(steps))
    return cause("goes to sleep holding it");
  if (!run.hasReturned(steps)) {
    const isAgain = lock !== undefined && last.to.step?.cell === lock;
    return isAgain
      ? cause("tries to acquire it again", run.world.siteOf(last.to))
      : cause("never releases it");
  }
  const exit = run.siteOf(last);
  return cause("returns without releasing it", /\breturn\b/.test(exit?.source ?? "") ? exit : site);
}

export function sleepsMasked(run: RunFacts, place: Place): Cause | undefined {
  if (place.step?.value !== 0) return undefined;
  const hasWokenBefore = run.events.some(
    ({ from, step }) => from.procnum === place.procnum && step.kind === "resume",
  );
  const sentence =
    hasWokenBefore || place.callIndex > 0
      ? `SIGUSR1 is left masked from an earlier wait, so ${run.nameAt(place)} next sleeps with SIGUSR1 blocked, and no signal can wake it.`
      : `${run.nameAt(place)} sleeps with SIGUSR1 blocked or ignored, so no signal can wake it.`;
  return { kind: "sleeps-masked", sentence, site: run.world.siteOf(place) };
}

export function notMasked(run: RunFacts, place: Place): Cause | undefined {
  const { world } = run;
  const lap = run.lastLapOf(place);
  // C takes the signal in a step of its own. Our machine drops it as it is sent.
  const isLost = (event: Event): boolean =>
    event.step.kind === "poll"
      ? event.from.start === place.start && Boolean(event.old)
      : event.step.kind === "wake" &&
        run.targetOf(event) === place.procnum &&
        !(Number(event.old) & (MASKED | ASLEEP));
  const lost = lap.length > 0 && run.between(lap[0]).findLast(isLost);
  if (!lost) return undefined;
  const after = lap.filter((event) => run.isBefore(lost, event));
  if (after.some(({ step }) => step.kind === "exchange")) return undefined; // it looks again
  const masking = lap.findLast(({ step }) => step.kind === "mask" || step.kind === "unmask");
  return {
    kind: "not-masked",
    sentence:
      "SIGUSR1 is not blocked between the unlock and sigsuspend, so a wake-up that comes just before the sleep is lost.",
    site:
      (masking ? run.siteOf(masking) : world.ask(place, () => world.structs.maskSite?.())) ??
      world.siteOf(place),
  };
}

export function testAndJoinApart(run: RunFacts, place: Place): Cause | undefined {
  const join = joinsOf(run, place).at(-1);
  const test = run.lastLapOf(place).find((event) => {
    const change = run.readsData(event) && run.stale.get(event);
    return (
      change &&
      join &&
      run.isBefore(change, join) &&
      run.operationAt(change.from) !== run.operationAt(place)
    );
  });
  if (!test || !join || !run.siteOf(test)) return undefined;
  const sentence = `${run.nameAt(place)}'s test of ${run.cellOf(test)} (${run.where(test)}) and its joining the wait list (${run.where(join)}) are not one step: ${run.who(run.stale.get(test) as Event)} falls between them and finds nobody to wake.`;
  return { kind: "test-join-apart", sentence, site: run.siteOf(join) };
}

/** A waiter on a condition variable must be on the list before it gives up the caller's mutex. */
export function mutexReleasedEarly(run: RunFacts, place: Place): Cause | undefined {
  const join = joinsOf(run, place).at(-1);
  const release = run
    .lastLapOf(place)
    .find(
      (event) =>
        event.step.kind === "store" && !run.isOnData(event) && event.old === 1 && !event.value,
    );
  if (run.operationAt(place) !== "sleep" || !join || !release || !run.isBefore(release, join))
    return undefined;
  const waker = run
    .between(release, join)
    .find(({ from }) => ["signal", "broadcast"].includes(run.operationAt(from) ?? ""));
  if (!waker) return undefined;
  const sentence = `${run.nameAt(place)} releases the mutex (${run.where(release)}) before it joins the wait list (${run.where(join)}), so its test and its joining are not one step: ${run.who(waker)} falls between them.`;
  return { kind: "test-join-apart", sentence, site: run.siteOf(release) };
}

export function notShared(run: RunFacts, place: Place): Cause | undefined {
  const written = run.world.ask(place, () => run.world.structs.unsharedWrite?.());
  if (!written) return undefined;
  const sentence = `${written.name} points to private memory, so no other processor sees what ${run.nameAt(place)} writes there.`;
  return { kind: "not-shared", sentence, site: written.site };
}

export function listOverwritten(run: RunFacts, place: Place): Cause | undefined {
  for (const join of joinsOf(run, place).toReversed()) {
    const spoiler = run.stale.get(join);
    if (!spoiler || run.stepsOf(spoiler.from).some((event) => run.targetOf(event) !== undefined))
      continue;
    const { isElement } = run.world.label(join.step.cell);
    const isConsulted = run.events.some(
      (event) => event.step.cell === join.step.cell && run.readsData(event),
    );
    if (!isElement && !isConsulted) continue;
    // If a count or a set of waiters only grew, no waiter was overwritten.
    if (!isElement && run.hadRead(spoiler) && spoiler.value > spoiler.old) continue;
    const loss = `removes P${place.procnum} from the wait list without waking it`;
    const site = run.siteOf(spoiler);
    if (isElement && spoiler.value && BLOCKING.includes(run.operationAt(spoiler.from))) {
      const sentence = `The wait list is indexed by the wrong thing: ${run.who(spoiler)} joins it in ${run.cellOf(join)} too, which ${loss}.`;
      return { kind: "wrong-index", sentence, site };
    }
    const sentence = `${run.who(spoiler)} overwrites ${run.cellOf(join)} at ${run.where(spoiler)}, which ${loss}.`;
    return { kind: "list-overwritten", sentence, site };
  }
}

/** The calls that should have woken a sleeper signal somebody who has no use for it, or nobody. */
export function notSignalled(run: RunFacts, place: Place): Cause | undefined {
  const [sleeper, joins] = [`P${place.procnum}`, joinsOf(run, place)];
  const asleepFrom = joins.at(-1) ?? run.lastLapOf(place).at(-1);
  const tested = cellsTested(run, place);
  const wakers = run.calls.filter((steps) => {
    const operation = run.operationAt(steps[0].from);
    const isLater =
      asleepFrom && run.hasReturned(steps) && run.isBefore(asleepFrom, steps[steps.length - 1]);
    const changesTested = steps.some(
      (event) => run.changesData(event) && tested.has(event.step.cell),
    );
    const isWaker =
      operation === "signal" ||
      operation === "broadcast" ||
      operation === "inc" ||
      operation === "write" ||
      operation === "read";
    return isLater && isWaker && (changesTested || run.operationAt(place) === "sleep");
  });
  const signals = wakers.flat().filter((event) => run.targetOf(event) !== undefined);
  const wasted = signals.find(
    (event) => run.targetOf(event) !== place.procnum && !isOfUse(run, event),
  );
  if (wasted) {
    const [target, site] = [run.targetOf(wasted), run.siteOf(wasted)];
    const wasWokenBefore = run
      .between(undefined, wasted)
      .some((event) => run.targetOf(event) === target);
    return wasWokenBefore
      ? {
          kind: "list-not-emptied",
          site,
          sentence: `The wait list is never emptied: ${run.who(wasted)} signals P${target}, which has been woken already, and not ${sleeper}.`,
        }
      : {
          kind: "wrong-sleeper",
          site,
          sentence: `${run.who(wasted)} wakes the wrong processor: it signals P${target}, which is not waiting for it, and not ${sleeper}.`,
        };
  }

  const waker = wakers.at(-1);
  if (!waker) return undefined;
  const reads = waker.filter((event) => run.readsData(event));
  const entry = reads.findLast(({ step }) => joins.some((join) => join.step.cell === step.cell));
  const kill = waker.findLast((event) => signals.includes(event));
  const site =
    (kill && run.siteOf(kill)) ??
    (entry && run.siteOf(entry)) ??
    run.loopAround(reads.slice(-1).map(({ from }) => from));
  const number = run.world.plan.numbers?.[place.procnum];
  const whom = number === undefined ? sleeper : `${sleeper}, the processor numbered ${number},`;
  const sentence = `${run.who(waker[0])} runs while ${whom} sleeps, and does not signal it.`;
  return { kind: "not-woken", sentence, site: site ?? run.homeOf(waker[0]) };
}

/** The call that should let a waiter go on has returned, and has changed nothing that the waiter reads. */
export function nothingPosted(run: RunFacts, place: Place): Cause | undefined {
  const wanted = { wait: "inc", read: "write", write: "read" }[run.operationAt(place) as string];
  const tested = cellsTested(run, place);
  const calls = run.calls.filter(
    (steps) => wanted && run.operationAt(steps[0].from) === wanted && run.hasReturned(steps),
  );
  const changes = calls
    .flat()
    .some((event) => run.changesData(event) && tested.has(event.step.cell));
  if (calls.length === 0 || tested.size === 0 || changes) return undefined;
  const sentence = `${run.nameAt(calls[0][0].from)} changes nothing that ${run.nameAt(place)} waits for.`;
  return { kind: "wrong-count", sentence, site: run.homeOf(calls[0][0]) };
}

export function tryBlocks(run: RunFacts, place: Place): Cause | undefined {
  if (run.operationAt(place) !== "try") return undefined;
  // A try that never gets the spin lock has not even looked for a permit.
  const isInLock = (one: Place): boolean | undefined =>
    run.world.ask(one, () => run.world.structs.isInside("lock"));
  if (lapFrom(run, place).every(isInLock)) return undefined;
  const site = place.step?.kind === "resume" ? run.framesOf(place)[0] : loopOf(run, place);
  return {
    kind: "try-blocks",
    sentence: `${run.nameAt(place)} waits when there is no permit.`,
    site: site ?? run.framesOf(place)[0],
  };
}

/** A loop that waits for a permit is not at fault if the permit never comes. */
export function endlessLoop(run: RunFacts, place: Place): Cause | undefined {
  const lap = lapFrom(run, place);
  const operation = run.operationAt(place);
  const readsData = lap.some(
    ({ step }) => step?.kind === "load" && run.world.label(step.cell).kind !== "hidden",
  );
  const mayWait =
    operation === "lock" || operation === undefined || (BLOCKING.includes(operation) && readsData);
  if (mayWait && (run.world.plan.processors.length > 1 || place.callIndex > 0)) return undefined;
  const site = loopOf(run, place);
  return (
    site && { kind: "endless-loop", sentence: `A loop in ${run.nameAt(place)} never ends.`, site }
  );
}

/** The head of the loop that a processor goes round for ever. */
export function loopOf(run: RunFacts, place: Place): Site | undefined {
  const lap = lapFrom(run, place);
  // The search may have merged a place in the loop with a similar one before it, which is older.
  const byAge = lap.toSorted((a, b) => a.id - b.id);
  for (let dropped = 0; dropped < Math.min(byAge.length, MOST_BEFORE_LOOP); dropped++) {
    const site = run.loopAround(byAge.slice(dropped));
    if (site) return site;
  }
}

/** The places that a processor goes round if it runs on alone from the end of the trace. */
function lapFrom({ world, played }: RunFacts, { procnum }: Place): Place[] {
  const state = played.state.slice();
  const lap = [world.place(state, procnum)];
  for (let n = 0; n < LONGEST_LAP && world.move(state, procnum, state); n++) {
    const place = world.place(state, procnum);
    if (lap.includes(place)) return lap.slice(lap.indexOf(place));
    lap.push(place);
  }
  return lap.filter(({ step }) => step);
}

/** The cells that a call has read since it last woke. */
function cellsTested(run: RunFacts, place: Place): Set<number> {
  const reads = run.lastLapOf(place).filter((event) => run.readsData(event));
  return new Set(reads.map(({ step }) => step.cell));
}

/** The writes by which a call may have joined a wait list, since it last woke. */
function joinsOf(run: RunFacts, place: Place): Event[] {
  const { world } = run;
  const writes = run.lastLapOf(place).filter((event) => run.changesData(event) && event.value);
  return writes.filter(({ from }) => !world.ask(from, () => world.structs.isInside("lock")));
}

/** Whether the signalled processor was waiting, and then got on without sleeping again. */
function isOfUse(run: RunFacts, signal: Event): boolean {
  const isTargets = ({ from }: Event): boolean => from.procnum === run.targetOf(signal);
  const last = run.between(undefined, signal).findLast(isTargets);
  if (!last?.to.from || !BLOCKING.includes(run.operationAt(last.to))) return false;
  const later = run.between(signal).filter((event) => isSameCall(event, last));
  const changed = new Set(
    run
      .stepsOf(signal.from)
      .filter((event) => run.changesData(event))
      .map(({ step }) => step.cell),
  );
  const wasSignalled = run
    .between(last, signal)
    .some((event) => run.targetOf(event) === run.targetOf(signal));
  const looksAtIt = later.some((event) => run.readsData(event) && changed.has(event.step.cell));
  return !wasSignalled && (looksAtIt || run.operationAt(last.to) === "sleep");
}
