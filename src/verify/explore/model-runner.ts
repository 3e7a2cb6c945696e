// Puts a solution through one model at a time, and has each failure shown for real.
import { figure, plural } from "../../base/text.ts";
import { MODELS } from "../../explore/models/models.ts";
import type { RequirementName } from "../../explore/rules/requirements.ts";
import { search } from "../../explore/search/search.ts";
import { type Feature, type Subject, Undecided, Violation } from "../../explore/sim/subject.ts";
import { World } from "../../explore/sim/world.ts";
import { type Explored, exploreModel } from "../../explore/verdict.ts";
import { CProgram } from "../compile/program.ts";
import { type Finding, findingAt, type Observation, type ObstacleKind } from "../result.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { Instance } from "../set-up/instance.ts";
import { CStructs, type GraphSource } from "./c-subject.ts";
import { CallGraphs, StartAgain, type Tallies } from "./call-graphs.ts";
import type { ModelsRequest } from "./models.ts";
import { replay } from "./replay.ts";

/** A large model that reaches its bound is left out. A small one leaves no verdict. */
const SMALL = { states: 2_000_000, seconds: 60 };
const LARGE = { states: 250_000, seconds: 20 };
const LONGEST_CALL = 5000;
/** A scan of a wait list may read one pointer a few times for each of its 64 entries. */
const LONGEST_LOOP = 1000;
const MOST_GUESSES = 300;

export class ModelRunner implements Disposable {
  readonly program: CProgram;
  hasReachedBound = false;
  private readonly tallies: Tallies = new Map();
  /** By the structs that each has made. */
  private readonly instances = new Map<string, ReturnType<GraphSource>>();

  constructor(private readonly request: ModelsRequest) {
    this.program = new CProgram(request.facts);
  }

  /** The solution's names for the operations among these. */
  functionsFor(features: readonly string[]): string[] {
    return Object.values(this.program.facts.layers).flatMap((layer) =>
      Object.entries(layer).flatMap(([operation, name]) =>
        features.includes(operation) ? (name ?? []) : [],
      ),
    );
  }

  run(name: string, requirement: RequirementName, features: ReadonlySet<Feature>): Observation {
    const model = MODELS[name];
    const { states, seconds } = model.isLarge ? LARGE : SMALL;
    const subject = this.subject(features, false);
    const undecided = (kind: ObstacleKind, why: string, site?: Undecided["site"]): Observation => {
      return {
        kind: "undecided",
        requirement,
        finding: findingAt(site, kind, `Model ${name} has no verdict: ${why}.`),
      };
    };
    try {
      const { length } = this.untilSettled(() => new World(subject, model)).plan.processors;
      if (length > this.request.setUp.processors)
        return {
          kind: "left out",
          requirement,
          why: `model ${name}, which needs ${length} processors`,
        };
      const limits = { maxStates: states, deadline: performance.now() + 1000 * seconds };
      const explored = this.untilSettled(() => exploreModel(subject, model, limits));
      const { verdict, bound, run } = explored;
      if (verdict.verdict === "verified") {
        const summary = `${model.summary}: ${plural(verdict.states, "state")}`;
        return { kind: "passed", requirement, evidence: { kind: "model", name, summary } };
      }
      if (run && run.played.failure?.kind !== "call-too-long")
        return this.confirm(name, requirement, explored);

      const reached = {
        "too many states": `it reached the bound of ${figure(states)} states`,
        "out of time": `it reached the bound of ${seconds} s`,
        "changing loop": "a loop behaves differently in each round",
        "long call": `a call reached the bound of ${figure(LONGEST_CALL)} steps`,
      }[bound ?? "long call"];
      const isTooLarge = model.isLarge && (bound === "too many states" || bound === "out of time");
      if (!isTooLarge)
        return undecided(
          "limit",
          `${reached}. Look for a loop that counts in memory that it also reads`,
        );
      this.hasReachedBound = true;
      return { kind: "left out", requirement, why: `model ${name}, since ${reached}` };
    } catch (error) {
      // It comes from the set-up, and so needs no schedule.
      if (error instanceof Mishap)
        return {
          kind: "failed",
          requirement,
          finding: findingAt(error.site, error.mistake, error.message),
        };
      if (error instanceof Undecided)
        return undecided("not-simulated", `${error.message}. Rewrite that part`, error.site);
      throw error;
    }
  }

  /** The control: a model that passes whether or not the lock works says nothing of the lock. */
  failsWithSplitTas(name: string, features: ReadonlySet<Feature>): boolean {
    const limits = { maxStates: LARGE.states, deadline: performance.now() + 1000 * LARGE.seconds };
    try {
      const { found } = this.untilSettled(() =>
        search(new World(this.subject(features, true), MODELS[name]), limits),
      );
      return found === "wrong" || found === "endless";
    } catch (error) {
      if (error instanceof Undecided || error instanceof Violation) return false;
      throw error;
    }
  }

  [Symbol.dispose](): void {
    for (const { graphs } of this.instances.values()) graphs.instance[Symbol.dispose]();
    this.instances.clear();
  }

  private confirm(
    name: string,
    requirement: RequirementName,
    { verdict, run }: Explored,
  ): Observation {
    const { summary, departure } = MODELS[name];
    const { kind = "unknown", message, file, line, trace } = verdict;
    const site = file && line ? { file, line } : undefined;
    const told = { shownBy: `model ${name}: ${summary}`, trace: trace ?? undefined };
    const mismatch = run && replay(run.world, run.played);
    this[Symbol.dispose]();

    const unsure = (why: ObstacleKind, text: string): Observation => {
      return {
        kind: "undecided",
        requirement,
        finding: { ...findingAt(site, why, text), ...told, reproduced: false },
      };
    };
    const isSlowToSleep = kind === "polls" && requirement === "wait-sleeps" && this.request.sleeps;
    if (mismatch && !isSlowToSleep)
      return unsure(
        "not-reproduced",
        `Model ${name} fails in the simulation, but real processes do not do what its trace says: ${mismatch}. The simulation had this: ${message}`,
      );
    if (isSlowToSleep)
      return unsure(
        "not-simulated",
        "A waiter tries over 100 times before it sleeps, so the models never see it sleep. Have it try fewer times.",
      );
    const finding: Finding = { ...findingAt(site, kind, message ?? ""), ...told, reproduced: true };
    if (!run?.played.fates.some((fate) => fate.kind === "waits"))
      return { kind: kind === departure ? "departs" : "failed", requirement, finding };
    // The model itself waits for a sleep that never comes. Without the model, nobody would be stuck.
    if (kind === "polls") return { kind: "departs", requirement, finding };
    return {
      kind: "left out",
      requirement,
      why: `model ${name}, since nobody sleeps where it expects`,
    };
  }

  private subject(features: ReadonlySet<Feature>, isTasSplit: boolean): Subject {
    const variant = { holds: this.request.holds ?? 1, isTasSplit };
    const source: GraphSource = (orders) => {
      const made = this.instances.getOrInsertComputed(JSON.stringify(orders), () =>
        this.start(orders),
      );
      made.graphs.catchUp();
      return made;
    };
    return {
      features,
      longestCall: LONGEST_CALL,
      longestLoop: LONGEST_LOOP,
      structsOn: (machine) => new CStructs(machine, this.program, source, variant),
    };
  }

  private start(orders: Parameters<GraphSource>[0]): ReturnType<GraphSource> {
    const instance = new Instance(this.program, this.request.setUp);
    try {
      const addresses = orders.map(({ layer, name, count }) => instance.make(layer, name, count));
      return { graphs: new CallGraphs(instance, this.tallies), addresses };
    } catch (error) {
      instance[Symbol.dispose]();
      throw error;
    }
  }

  private untilSettled<T>(attempt: () => T): T {
    for (let guesses = 0; ; guesses++) {
      try {
        return attempt();
      } catch (error) {
        if (!(error instanceof StartAgain) || guesses === MOST_GUESSES) throw error;
      }
    }
  }
}
