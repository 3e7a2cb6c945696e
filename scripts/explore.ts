import "./require-bun.ts";
import { Sources } from "../src/answer/files.ts";
import { columns, figure, plural } from "../src/base/text.ts";
import { oneOf, UsageError } from "../src/base/usage-error.ts";
import { conclude, describeResult } from "../src/explore/conclusion.ts";
import { Explorer, LAYOUT } from "../src/explore/explore.ts";
import type { Fit } from "../src/explore/fit.ts";
import { describeModel, isOfLibrary, SYNC_MODELS } from "../src/explore/models/models.ts";
import { ASSUMPTIONS, DEFAULT_MAX_STATES, type ModelResult } from "../src/explore/result.ts";
import { parseSchedule } from "../src/explore/trace/schedule.ts";
import { command, note, parseBreak, parseNumber, print, printJson } from "./cli.ts";

const MOST_STATES = 100_000_000;

await command({
  name: "explore",
  argument: "MODEL",
  about:
    "Tries every interleaving of one model, or of all until one fails.\n" +
    "Exits 0 if verified, 1 on a violation, 3 if it cannot tell.",
  flags: {
    list: ["", "the models"],
    quick: ["", "only the assignment's small models"],
    assignment: ["", "leave out the models of batches and time-outs"],
    break: ["NAME", "break the source on purpose, and pick the model that suits"],
    replay: ["SCHEDULE", "follow one schedule of the model, like a12b9"],
    "max-states": ["N", `the bound for each model (default ${figure(DEFAULT_MAX_STATES)})`],
  },

  async run(flags, name?: string) {
    if (flags.list) {
      const models = SYNC_MODELS.map((model) => ({ model, summary: describeModel(model).summary }));
      if (flags.json) printJson({ models });
      else print(columns(models.map(Object.values)).join("\n"));
      return 0;
    }
    const fault = (await parseBreak(flags.break)) ?? null;
    const moves = flags.replay === undefined ? undefined : parseSchedule(flags.replay);
    if (moves && !name && !fault) throw new UsageError("--replay needs a MODEL or a --break");
    const maxStates = parseNumber("max-states", flags["max-states"] ?? `${DEFAULT_MAX_STATES}`);
    if (!Number.isInteger(maxStates) || maxStates < 1 || maxStates > MOST_STATES) {
      const range = `from 1 to ${figure(MOST_STATES)}`;
      throw new UsageError(`--max-states must be a whole number ${range}; got ${maxStates}`);
    }
    if (name !== undefined) oneOf("the model", name, SYNC_MODELS);

    await using explorer = new Explorer();
    const patch = fault ? (await fitted(fault, explorer)).patch : undefined;
    const chosen = name ?? patch?.model;
    const isWanted = (model: string): boolean =>
      !(flags.quick && describeModel(model).isLarge) &&
      !((flags.quick || flags.assignment) && isOfLibrary(describeModel(model)));
    const names = chosen ? [chosen] : SYNC_MODELS.filter(isWanted);

    const say = flags.json ? note : print;
    const models: ModelResult[] = [];
    for (const model of names) {
      const { presumes, departure } = describeModel(model);
      const hasDeparted = (requirement: string): boolean =>
        models.some(({ checks, verdict }) => checks === requirement && verdict === "violation");
      if (presumes?.some(hasDeparted)) continue;
      const found = await explorer.explore({ model, moves, maxStates }, patch?.files.break);
      if (!found && chosen)
        throw new UsageError(`${model} needs a size of FIFO that this one does not offer`);
      if (!found) continue;
      const result = { ...found, fault };
      say(describeResult(result, models.at(-1)));
      models.push(result);
      // Code that departs from the assignment still works, so the other models go on.
      if (
        result.model === LAYOUT.model ||
        (result.verdict === "violation" && result.kind !== departure)
      )
        break;
    }
    if (models.length < names.length)
      say(`${plural(names.length - models.length, "model")} not explored.`);
    const { exitCode, text } = conclude(models);
    say(["", "Assumptions:", ...ASSUMPTIONS.map((line) => `- ${line}`), "", text].join("\n"));
    if (flags.json) printJson({ models, assumptions: ASSUMPTIONS, form: patch?.form });
    return exitCode;
  },
});

async function fitted(name: string, explorer: Explorer): Promise<Fit> {
  const { fit, whyNoFit } = await import("../src/explore/fit.ts");
  const found = await fit(name, new Sources(), explorer);
  if (!found) throw new UsageError(whyNoFit(name));
  return found;
}
