// Puts a solution through one model at a time, and has each failure shown for real.
import { figure, plural } from "../../base/text.ts";
import { MODELS } from "../../explore/models/models.ts";
import { type Limits, search } from "../../explore/search/search.ts";
import {
  type Feature,
  type Site,
  type Subject,
  Undecided,
  Violation,
} from "../../explore/sim/subject.ts";
import { World } from "../../explore/sim/world.ts";
import { type Explored, exploreModel, type Verdict } from "../../explore/verdict.ts";
import type { CProgram, Facts } from "../compile/program.ts";
import { type Ending, type Finding, findingAt, findingOf, type ObstacleKind } from "../result.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { Session } from "../runtime/session.ts";
import { Instance } from "../set-up/instance.ts";
import type { SetUp } from "../set-up/set-up.ts";
import type { LayerName } from "../source/names.ts";
import { CStructs, type StructOrder } from "./c-subject.ts";
import { CallGraphs, StartAgain } from "./call-graphs.ts";
import { replay } from "./replay.ts";

/** A large model that reaches its bound is left out. A small one leaves no verdict. */
const SMALL = { states: 2_000_000, seconds: 60 };
const LARGE = { states: 250_000, seconds: 20 };
const LONGEST_CALL = 5000;
/** A scan of a wait list may read one pointer a few times for each of its 64 entries. */
const LONGEST_LOOP = 1000;
const MOST_GUESSES = 300;
const LOOK_FOR_A_COUNT = "Look for a loop that counts in memory that it also reads";
const SLOW_TO_SLEEP =
  "A waiter tries over 100 times before it sleeps, so the models never see it sleep. Have it try fewer times.";

export interface ModelsRequest {
  readonly facts: Facts;
  readonly setUp: SetUp;
  readonly layers: readonly LayerName[];
  /** How many words the buffer holds, if it has been shrunk. */
  readonly holds: number | undefined;
  /** A processor that has to wait was seen to go to sleep in the end. */
  readonly sleeps: boolean;
  readonly isQuick: boolean;
}

export class ModelRunner implements Disposable {
  private hasReachedBound = false;
  /** By the structs that each has made. */
  private readonly graphs = new Map<string, CallGraphs>();
  private readonly sessions = new DisposableStack();

  constructor(
    private readonly program: CProgram,
    private readonly request: ModelsRequest,
    private readonly features: ReadonlySet<Feature>,
  ) {}

  run(name: string): Ending {
    try {
      return this.explore(name);
    } catch (error) {
      // A mishap that is thrown comes from the set-up, and so needs no schedule.
      if (error instanceof Mishap) return { kind: "failed", finding: findingOf(error) };
      if (!(error instanceof Undecided)) throw error;
      return noVerdict(name, "not-simulated", `${error.message}. Rewrite that part`, error.site);
    }
  }

  /** The cross-check: a model that passes whether or not the lock works says nothing of the lock. */
  failsWithSplitTas(name: string): boolean {
    const subject = this.subject(true);
    const limits = limitsOf(LARGE);
    try {
      const { found } = untilSettled(() => search(new World(subject, MODELS[name]), limits));
      return found === "wrong" || found === "endless";
    } catch (error) {
      if (error instanceof Undecided || error instanceof Violation) return false;
      throw error;
    }
  }

  [Symbol.dispose](): void {
    this.sessions.dispose();
  }

  private explore(name: string): Ending {
    const model = MODELS[name];
    if (model.isLarge && this.hasReachedBound)
      return leftOut(name, "since a smaller one reached its bound");
    const subject = this.subject(false);
    const { length } = untilSettled(() => new World(subject, model)).plan.processors;
    if (length > this.request.setUp.processors)
      return leftOut(name, `which needs ${length} processors`);

    const bounds = model.isLarge ? LARGE : SMALL;
    const limits = limitsOf(bounds);
    const { verdict, bound, run } = untilSettled(() => exploreModel(subject, model, limits));
    if (verdict.verdict === "verified") {
      const summary = `${model.summary}: ${plural(verdict.states, "state")}`;
      return { kind: "passed", evidence: { kind: "model", name, summary } };
    }
    if (run && run.played.failure?.kind !== "call-too-long")
      return this.confirm(name, verdict, run);

    const reached = {
      "too many states": `it reached the bound of ${figure(bounds.states)} states`,
      "out of time": `it reached the bound of ${bounds.seconds} s`,
      "changing loop": "a loop behaves differently in each round",
      "long call": `a call reached the bound of ${figure(LONGEST_CALL)} steps`,
    }[bound ?? "long call"];
    const isTooLarge = model.isLarge && (bound === "too many states" || bound === "out of time");
    if (!isTooLarge) return noVerdict(name, "limit", `${reached}. ${LOOK_FOR_A_COUNT}`);
    this.hasReachedBound = true;
    return leftOut(name, `since ${reached}`);
  }

  /** A model's failure counts only if real processes do what its trace says. */
  private confirm(name: string, verdict: Verdict, run: NonNullable<Explored["run"]>): Ending {
    const { summary, departure, checks } = MODELS[name];
    const { kind = "unknown", message, file, line, trace } = verdict;
    const site = file && line ? { file, line } : undefined;
    const told = { shownBy: `model ${name}: ${summary}`, trace: trace ?? undefined };
    const mismatch = replay(run.world, run.played);
    this.graphs.clear(); // the replay has spoilt the memory of its instance

    const isSlowToSleep = kind === "polls" && checks === "wait-sleeps" && this.request.sleeps;
    if (mismatch || isSlowToSleep) {
      const differs = `Model ${name} fails in the simulation, but real processes do not do what its trace says: ${mismatch}. The simulation had this: ${message}`;
      const finding = isSlowToSleep
        ? findingAt(site, "not-simulated", SLOW_TO_SLEEP)
        : findingAt(site, "not-reproduced", differs);
      return { kind: "undecided", finding: { ...finding, ...told, reproduced: false } };
    }
    const finding: Finding = { ...findingAt(site, kind, message ?? ""), ...told, reproduced: true };
    if (!run.played.fates.some((fate) => fate.kind === "waits"))
      return { kind: kind === departure ? "departs" : "failed", finding };
    // The model itself waits for a sleep that never comes. Without the model, nobody would be stuck.
    if (kind === "polls") return { kind: "departs", finding };
    return leftOut(name, "since nobody sleeps where it expects");
  }

  private subject(isTasSplit: boolean): Subject {
    const graphsFor = (orders: readonly StructOrder[]): CallGraphs =>
      this.graphs.getOrInsertComputed(JSON.stringify(orders), () => this.start(orders));
    const variant = { holds: this.request.holds ?? 1, isTasSplit, graphsFor };
    return {
      features: this.features,
      longestCall: LONGEST_CALL,
      longestLoop: LONGEST_LOOP,
      structsOn: (machine) => new CStructs(machine, this.program, variant),
    };
  }

  private start(orders: readonly StructOrder[]): CallGraphs {
    const session = this.sessions.use(new Session(this.program.facts));
    const instance = new Instance(this.program, this.request.setUp, session);
    const structs = orders.map(({ layer, name, count }) => instance.make(layer, name, count));
    return new CallGraphs(instance, structs);
  }
}

function limitsOf({ states, seconds }: typeof SMALL): Limits {
  return { maxStates: states, deadline: performance.now() + 1000 * seconds };
}

function leftOut(model: string, why: string): Ending {
  return { kind: "left out", why: `model ${model}, ${why}` };
}

function noVerdict(model: string, kind: ObstacleKind, why: string, site?: Site): Ending {
  const finding = findingAt(site, kind, `Model ${model} has no verdict: ${why}.`);
  return { kind: "undecided", finding };
}

/** Tries again each time that the runtime changes a guess about the solution. */
function untilSettled<T>(attempt: () => T): T {
  for (let guesses = 0; ; guesses++) {
    try {
      return attempt();
    } catch (error) {
      if (!(error instanceof StartAgain) || guesses === MOST_GUESSES) throw error;
    }
  }
}
