// Why the run of a trace went wrong, and which line to change. It goes by the steps alone, so our own
// code and anyone's C get the same sentences.
import { MISTAKES, type MistakeKind } from "../rules/mistakes.ts";
import type { Breach } from "../sim/rerun.ts";
import { PENDING } from "../sim/step.ts";
import type { Site } from "../sim/subject.ts";
import type { World } from "../sim/world.ts";
import * as hangs from "./hangs.ts";
import type { Fate, Played } from "./play.ts";
import { type Cause, RunFacts } from "./run-facts.ts";
import * as results from "./wrong-results.ts";

export interface Diagnosis {
  readonly kind: MistakeKind;
  /** The cause, then the symptom. */
  readonly message: string;
  readonly site: Site | undefined;
}

export const CAUSE_NOT_KNOWN = "The cause is not known.";

export function diagnose(world: World, played: Played): Diagnosis {
  const { failure, sentence: symptom } = played;
  const run = new RunFacts(world, played);
  const cause = firstOf(failure ? causesOfFailure(run, failure) : causesOfHang(run));
  if (!cause) return { kind: "unknown", message: `${symptom} ${CAUSE_NOT_KNOWN}`, site: undefined };
  return { kind: cause.kind, message: `${cause.sentence} ${symptom}`.trim(), site: cause.site };
}

function firstOf(causes: Iterable<Cause | undefined>): Cause | undefined {
  for (const cause of causes) if (cause) return cause;
}

function* causesOfFailure(run: RunFacts, { kind, site }: Breach): Generator<Cause | undefined> {
  const { world, played } = run;
  const last = run.events.at(-1);
  if (kind === "exits" || kind === "crash") yield results.sleepTakenForError(run);
  const sleeping = run.events.findLast(({ to }) => to.step?.kind === "resume")?.to;
  if (kind === "kill-pid-zero" && sleeping) yield hangs.notShared(run, sleeping);
  if (kind === "call-too-long" && played.failed) {
    const loop = run.loopAround(
      run
        .stepsOf(played.failed)
        .slice(-20)
        .map(({ from }) => from),
    );
    yield loop && { kind: "endless-loop", sentence: "", site: loop };
  }
  // The symptom says it all.
  if (kind in MISTAKES) {
    let blamed = site ?? (played.failed && world.siteOf(played.failed));
    if (kind === "try-not-one" && last) blamed = run.exitOf(last);
    if (kind === "wakes-not-all") blamed = wakingSite(run);
    if (kind === "signals-changed") blamed = maskingSite(run);
    yield { kind: kind as MistakeKind, sentence: "", site: blamed };
  }
  if (!last) return;
  // A private lock is changed only while it is held, so the middle of each call is asked too.
  for (const { from } of [
    ...run.calls.map((steps) => steps[steps.length - 1]),
    ...run.events.slice(-50),
  ])
    yield hangs.notShared(run, from);
  if (kind === "try-result") yield results.tryIsWrong(run);
  yield results.sleepTakenForError(run);
  yield results.noSecondLook(run);
  yield results.updateLost(run);
  if (kind === "too-many-inside") yield results.lockNotTaken(run);
  for (const steps of kind === "bad-word" ? run.calls : []) yield results.wordIsWrong(run, steps);
  yield results.tryGivesUp(run);
  yield results.waitTakesNothing(run);
}

function* causesOfHang(run: RunFacts): Generator<Cause | undefined> {
  const { world, played } = run;
  const [spinners, sleepers, loopers, watchers] = (
    ["spins", "sleeps", "loops", "waits"] as const
  ).map((kind: Fate["kind"]) =>
    played.fates.filter((fate) => fate.kind === kind).map(({ place }) => place),
  );
  for (const place of spinners) yield hangs.lockKept(run, place);
  for (const place of [...sleepers, ...loopers, ...spinners]) yield hangs.tryBlocks(run, place);

  // The model waits for a processor to fall asleep, and that one is awake for ever.
  for (const place of watchers.length > 0 ? [...loopers, ...spinners] : []) {
    const sentence = `${run.nameAt(place)} never sleeps: it polls until it can go on.`;
    yield {
      kind: "polls",
      sentence,
      site: hangs.loopOf(run, place) ?? world.siteOf(place),
    };
  }
  for (const place of [...sleepers, ...loopers]) yield hangs.mutexKept(run, place);
  for (const place of [...loopers, ...spinners]) yield hangs.endlessLoop(run, place);
  for (const place of sleepers) yield hangs.notShared(run, place);
  for (const place of sleepers) yield hangs.sleepsMasked(run, place) ?? hangs.notMasked(run, place);
  yield results.updateLost(run);
  for (const place of sleepers)
    yield hangs.testAndJoinApart(run, place) ?? hangs.mutexReleasedEarly(run, place);
  for (const place of sleepers) yield hangs.listOverwritten(run, place);
  yield results.sleepTakenForError(run);
  yield results.noSecondLook(run);
  for (const place of sleepers) yield hangs.notSignalled(run, place);
  for (const place of [...sleepers, ...loopers]) yield hangs.nothingPosted(run, place);
}

/** The line to change if a call that should wake everyone does not. */
function wakingSite(run: RunFacts): Site | undefined {
  const signal = run.events.findLast((event) => run.targetOf(event) !== undefined);
  const operation = signal && run.operationAt(signal.from);
  if (!signal || (operation !== "write" && operation !== "read"))
    return signal && run.siteOf(signal);
  // The layer below the FIFO has passed this test, so the line is the FIFO's own.
  const sleepOf = (procnum: number | undefined): Site | undefined =>
    run.framesOf(run.world.place(run.played.state, procnum ?? 0))[0];
  const left = run.events.find(({ step, old }) => step.kind === "look" && !(Number(old) & PENDING));
  const elsewhere = left && sleepOf(run.world.ownerOf(left.step.cell));
  // If the one that is left sleeps at another line than the woken one, that sleep is the mistake.
  return Bun.deepEquals(elsewhere, sleepOf(run.targetOf(signal)))
    ? run.framesOf(signal.from)[0]
    : elsewhere;
}

function maskingSite(run: RunFacts): Site | undefined {
  const { world, played } = run;
  const steps = played.failed ? run.stepsOf(played.failed) : [];
  const sites = steps.map((event) =>
    event.step.kind === "mask"
      ? run.siteOf(event)
      : world.ask(event.from, () => world.structs.maskSite?.()),
  );
  return sites.findLast(Boolean);
}
