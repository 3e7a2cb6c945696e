// The thread that puts one solution through the models.

import { figure, plural } from "../../base/text.ts";
import { MODELS, modelsFor } from "../../explore/models/models.ts";
import { type Feature, Undecided } from "../../explore/sim/subject.ts";
import { verdictOn } from "../../explore/verdict.ts";
import { messageOf } from "../../machine/check.ts";
import { Program } from "../compile/program.ts";
import { type Diagnosis, diagnose } from "../diagnosis.ts";
import { findingAt } from "../result.ts";
import { Mishap } from "../runtime/mishaps.ts";
import { Instance } from "../set-up/instance.ts";
import { cSubject, featuresOf } from "./c-subject.ts";
import type { Job, News } from "./models.ts";

declare const self: Worker;

/** The bounds. A large model that reaches one is left out; a small one leaves no verdict. */
const SMALL = { states: 2_000_000, seconds: 60 };
const LARGE = { states: 250_000, seconds: 20 };

const WAKERS: Feature[] = ["inc", "signal", "broadcast", "write", "read"];

const send = (news: News): void => postMessage(news);

self.onmessage = ({ data }: MessageEvent<Job>): void => {
  try {
    runModels(data);
    send({ kind: "done" });
  } catch (error) {
    send({ kind: "error", message: messageOf(error) });
  }
};

function runModels({ facts, setUp, layers, isQuick }: Job): void {
  const program = new Program(facts);
  const features = featuresOf(layers);
  /** The functions of each model that has failed. One that calls them all would fail for the same bug. */
  const broken: string[][] = [];

  for (const name of modelsFor(features)) {
    const { uses, isLarge } = MODELS[name];
    const reached = program.reach(namesOf(program, uses));
    if (isLarge && (isQuick || broken.length > 0)) continue;
    if (broken.some((names) => names.every((one) => reached.has(one)))) continue;
    send({ kind: "progress", text: `model ${name}` });
    const news = runModel(name, program, setUp, features);
    if (news.kind === "undecided" && isLarge) return;
    send(news);
    if (news.kind === "undecided") return;
    if (news.kind !== "bug") continue;
    broken.push(namesOf(program, uses));
    if (uses.length === 1) features.delete(uses[0]); // the other models can do without it
  }
}

function namesOf(program: Program, operations: readonly string[]): string[] {
  return Object.values(program.facts.layers).flatMap((layer) =>
    Object.entries(layer).flatMap(([operation, name]) =>
      operations.includes(operation) ? (name ?? []) : [],
    ),
  );
}

function runModel(
  name: string,
  program: Program,
  setUp: Job["setUp"],
  features: ReadonlySet<Feature>,
): News {
  const model = MODELS[name];
  const bound = model.isLarge ? LARGE : SMALL;
  using instance = new Instance(program, setUp);
  const undecided = (why: string): News => ({
    kind: "undecided",
    message: `Model ${name} has no verdict: ${why}.`,
  });
  let diagnosis: Diagnosis | undefined;
  try {
    instance.start();
    const subject = cSubject(features, instance);
    const limits = { maxStates: bound.states, deadline: performance.now() + 1000 * bound.seconds };
    const { verdict, states, message, trace } = verdictOn(
      subject,
      model,
      limits,
      (world, played) => {
        diagnosis = diagnose(world, played, namesOf(program, WAKERS));
      },
    );
    if (verdict === "verified") {
      return {
        kind: "evidence",
        evidence: { kind: "model", name, summary: `${model.summary}: ${plural(states, "state")}` },
      };
    }
    if (verdict === "bound-reached" || / is still in /.test(message ?? "")) {
      return undecided(
        `the search did not close within ${figure(bound.states)} states and ${bound.seconds} s. Look for a loop that counts in memory that it also reads`,
      );
    }
    const finding = findingAt(diagnosis?.site, `${message} ${diagnosis?.cause}`.trim());
    return {
      kind: "bug",
      finding: {
        ...finding,
        shownBy: `model ${name}: ${model.summary}`,
        trace: trace ?? undefined,
      },
    };
  } catch (error) {
    if (error instanceof Mishap)
      return { kind: "bug", finding: findingAt(error.site, error.message) };
    if (error instanceof Undecided) return undecided(`${error.message}. Rewrite that part`);
    throw error;
  }
}
