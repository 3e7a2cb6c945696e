// A processor's local state is its place: which call it is in, what its earlier calls returned,
// and the steps this call has taken. The places of a processor form a graph, found on demand.
//
// Three things keep that graph small, and none assumes anything of the locks. A call's history is
// forgotten when it returns. A loop that comes round unchanged leads back to its first place. And
// where the subject can tell that two histories leave it in the same state, they share a place.
import { figure } from "../../base/text.ts";
import type { Call } from "./model.ts";
import { type Breach, type Continuation, type History, rerun } from "./rerun.ts";
import type { SimMachine } from "./sim-machine.ts";
import { isSameStep, type Step, type Value } from "./step.ts";
import { type AfterRounds, type Structs, type Subject, Undecided } from "./subject.ts";

/** A loop counts as endless if it would go round this often on the same results. */
const LAPS_TRIED = 100;

export interface Place {
  readonly id: number;
  /** The id of the place at which its call began. */
  readonly start: number;
  readonly procnum: number;
  readonly callIndex: number;
  readonly returned: readonly unknown[];
  /** The step it takes next. Without one it has finished, or failed. */
  readonly step?: Step;
  readonly failure?: Breach;
  /** How it was first reached within its call. */
  readonly from?: readonly [Place, Value];
  /** How many steps its call has taken on that way. */
  readonly depth: number;
  /** Carries the call on from a few steps back, if the subject can do that. */
  readonly shortCut?: { readonly resume: () => unknown; readonly steps: number };
  readonly next: Map<Value, Place>;
}

export class Places {
  readonly all: Place[] = [];
  private readonly starts = new Map<string, Place>();
  private readonly keyed = new Map<string, Place>();
  /** For each loop's first place, the histories that lead back to it. */
  private readonly loops = new Map<Place, History[]>();

  /** `notLoops` holds the histories that only look like loops. `audit` adds to it. */
  constructor(
    private readonly machine: SimMachine,
    private readonly processors: readonly (readonly Call[])[],
    private readonly notLoops: Set<string>,
    private readonly bounds: Pick<Subject, "longestCall" | "longestLoop">,
    private readonly insight: Pick<Structs, "isSpin" | "refuseLongCall">,
  ) {}

  start(procnum: number, callIndex = 0, returned: readonly unknown[] = []): Place {
    const key = `${procnum} ${callIndex} ${Bun.inspect(returned)}`;
    let place = this.starts.get(key);
    if (!place) {
      const at = { procnum, callIndex, returned };
      const isFinished = callIndex === this.processors[procnum].length;
      place = isFinished ? this.add(at) : this.placeFor(at, this.rerun(at, []));
      this.starts.set(key, place);
    }
    return place;
  }

  after(place: Place, result: Value): Place {
    let next = place.next.get(result);
    if (!next) {
      next = this.discover(place, result);
      place.next.set(result, next);
    }
    return next;
  }

  /** Runs its call up to the step it takes next, or to its failure, and calls `look` there. */
  visit(place: Place, look: (error?: unknown) => void): void {
    const call = this.processors[place.procnum][place.callIndex];
    rerun(this.machine, place.procnum, call, historyOf(place), look);
  }

  /** Runs its call on beyond its next step. `look` is called once the call is about to make that step. */
  passThrough(place: Place, result: Value, look: () => void): void {
    const call = this.processors[place.procnum][place.callIndex];
    const history: History = [...historyOf(place), [place.step as Step, result]];
    rerun(
      this.machine,
      place.procnum,
      call,
      history,
      undefined,
      (taken) => taken === place.depth && look(),
    );
  }

  /**
   * Checks that each loop, after going round, does all that the search saw it do on its first lap.
   * One that remembers the lap in a local variable fails this, and the search must be run again.
   * "Verified" needs the full check. A violation may lie in a loop that counts, and so has thousands of
   * branches; for that, `most` limits the ways round each loop and the branches at each place.
   */
  audit(most = Number.POSITIVE_INFINITY): boolean {
    const known = this.notLoops.size;
    for (const [head, ways] of this.loops) {
      for (const history of ways.slice(0, most)) {
        if (!this.behavesLike(head, history, most)) this.notLoops.add(keyOf(head, history));
      }
    }
    return this.notLoops.size === known;
  }

  private behavesLike(place: Place, lapped: History, most: number): boolean {
    const firstLap = historyOf(place);
    return [...place.next].slice(0, most).every(([result, next]) => {
      const taken = [place.step as Step, result] as const;
      const isWithinCall = next.from?.[0] === place && next.from[1] === result;
      if (isWithinCall && next.next.size > 0)
        return this.behavesLike(next, [...lapped, taken], most);
      return Bun.deepEquals(
        this.rerun(place, [...lapped, taken]),
        this.rerun(place, [...firstLap, taken]),
      );
    });
  }

  private discover(place: Place, result: Value): Place {
    const { procnum, callIndex, returned } = place;
    const call = this.processors[procnum][callIndex];
    const { machine } = this;
    const { shortCut } = place;
    const recent: History = [...historyOf(place, shortCut?.steps), [place.step as Step, result]];
    let continuation = rerun(
      machine,
      procnum,
      shortCut ? { ...call, run: shortCut.resume } : call,
      recent,
    );
    const { resume, stepsSinceResume: steps } = machine;
    const local = continuation.kind === "step" ? machine.key : undefined;
    const key = local && `${place.start} ${local}`;
    if (continuation.kind === "step") {
      const known = (key && this.keyed.get(key)) || this.loopHead(place, result, continuation.step);
      if (known) return known;
      if (place.depth + 1 >= this.bounds.longestCall) {
        if (this.insight.refuseLongCall) this.visit(place, this.insight.refuseLongCall);
        const message = `P${procnum} is still in ${call.label} after ${figure(this.bounds.longestCall)} steps.`;
        continuation = { kind: "fail", failure: { kind: "call-too-long", message } };
      }
    }
    const onward = resume && call.operation === call.run ? { resume, steps } : undefined;
    const at = { procnum, callIndex, returned, from: [place, result] as const, shortCut: onward };
    const next = this.placeFor(at, continuation);
    if (key) this.keyed.set(key, next);
    return next;
  }

  /** The earlier place of this call that it has come round to after `last`, if there is one. */
  private loopHead(last: Place, result: Value, step: Step): Place | undefined {
    let candidates = 4;
    let head: Place | undefined = last;
    for (let length = 1; head && candidates > 0; length++, head = head.from?.[0]) {
      if (!isSameStep(head.step as Step, step)) continue;
      candidates--;
      const history: History = [...historyOf(last), [last.step as Step, result]];
      if (!this.isEndless(last, history, length)) continue;
      if (this.notLoops.has(keyOf(head, history))) continue;
      this.loops.getOrInsert(head, []).push(history);
      return head;
    }
  }

  /** Whether the last `length` steps of a history would repeat for ever on the same results. */
  private isEndless({ procnum, callIndex }: Place, history: History, length: number): boolean {
    const lap = history.slice(-length);
    const after: AfterRounds = (laps, look) => {
      let seen: ReturnType<typeof look> | undefined;
      const call = this.processors[procnum][callIndex];
      const { kind } = rerun(
        this.machine,
        procnum,
        call,
        history.concat(...Array(laps).fill(lap)),
        () => {
          seen = look();
        },
      );
      return kind === "step" ? seen : undefined;
    };
    if (this.insight.isSpin)
      return this.insight.isSpin(after, Bun.deepEquals(history.slice(-2 * length, -length), lap));
    // Most candidates are no loop at all, and one lap shows that.
    const laps = [1, Math.max(LAPS_TRIED, Math.ceil(this.bounds.longestLoop / length))];
    return laps.every((count) => after(count, () => true));
  }

  private placeFor(
    at: Omit<Place, "id" | "start" | "depth" | "next">,
    continuation: Continuation,
  ): Place {
    if (continuation.kind === "step") return this.add({ ...at, step: continuation.step });
    if (continuation.kind === "fail") return this.add({ ...at, failure: continuation.failure });
    if (continuation.kind === "diverge") {
      throw new Undecided(
        `a call of P${at.procnum} does something else when it is run again, so it depends on something outside shared memory`,
      );
    }
    const returned =
      continuation.value === undefined ? at.returned : [...at.returned, continuation.value];
    return this.start(at.procnum, at.callIndex + 1, returned);
  }

  private add(at: Omit<Place, "id" | "start" | "depth" | "next">): Place {
    // Every place gets every field, so that the search meets objects of one shape.
    const { procnum, callIndex, returned, step, failure, from, shortCut } = at;
    const id = this.all.length;
    const start = from?.[0].start ?? id;
    const depth = from ? from[0].depth + 1 : 0;
    const place = {
      id,
      start,
      procnum,
      callIndex,
      returned,
      step,
      failure,
      from,
      depth,
      shortCut,
      next: new Map(),
    };
    this.all.push(place);
    return place;
  }

  private rerun(
    { procnum, callIndex }: Pick<Place, "procnum" | "callIndex">,
    history: History,
  ): Continuation {
    return rerun(this.machine, procnum, this.processors[procnum][callIndex], history);
  }
}

/** The steps by which a place was first reached, or the last `most` of them. */
function historyOf(place: Place, most = Infinity): History {
  const history: [Step, Value][] = [];
  for (let from = place.from; from && history.length < most; from = from[0].from)
    history.push([from[0].step as Step, from[1]]);
  return history.reverse();
}

function keyOf({ procnum, callIndex }: Place, history: History): string {
  return `${procnum} ${callIndex} ${history.map(([, result]) => result)}`;
}
