import "./require-bun.ts";
import { markdownTable } from "markdown-table";
import { columns, figure, placeOf, plural } from "../src/base/text.ts";
import { oneOf, UsageError } from "../src/base/usage-error.ts";
import { Explorer } from "../src/explore/explore.ts";
import { MODELS, modelsFor, SYNC_FEATURES } from "../src/explore/models/models.ts";
import {
  ASSUMPTIONS,
  DEFAULT_MAX_STATES,
  type ModelResult,
  replayCommand,
} from "../src/explore/result.ts";
import { parseSchedule } from "../src/explore/trace/schedule.ts";
import { traceTable } from "../src/explore/trace/table.ts";
import { FAULTS } from "../src/faults/faults.ts";
import { messageOf } from "../src/machine/check.ts";
import { command, note, parseFault, parseNumber, print, printJson } from "./cli.ts";

const MOST_STATES = 100_000_000;

await command({
  name: "explore",
  argument: "MODEL",
  about:
    "Tries every interleaving of one model, or of all until one fails.\n" +
    "Exits 0 if verified, 1 on a violation, 3 if the bound was reached.",
  flags: {
    list: ["", "the models"],
    quick: ["", "leave out the large models"],
    break: ["FAULT", "break the source on purpose, and pick the model that suits"],
    replay: ["SCHEDULE", "follow one schedule of the model, like a12b9"],
    "max-states": ["N", `the bound for each model (default ${figure(DEFAULT_MAX_STATES)})`],
  },

  async run(flags, name?: string) {
    const ours = modelsFor(SYNC_FEATURES);
    if (flags.list) {
      const models = ours.map((model) => ({ model, summary: MODELS[model].summary }));
      if (flags.json) printJson({ models });
      else print(columns(models.map(Object.values)).join("\n"));
      return 0;
    }
    const fault = parseFault(flags.break);
    const chosen = name ?? (fault && FAULTS[fault].model);
    const moves = flags.replay === undefined ? undefined : parseSchedule(flags.replay);
    if (moves && !chosen) throw new UsageError("--replay needs a MODEL or a --break");
    const maxStates = parseNumber("max-states", flags["max-states"] ?? `${DEFAULT_MAX_STATES}`);
    if (!Number.isInteger(maxStates) || maxStates < 1 || maxStates > MOST_STATES) {
      const range = `from 1 to ${figure(MOST_STATES)}`;
      throw new UsageError(`--max-states must be a whole number ${range}; got ${maxStates}`);
    }
    const names =
      chosen === undefined
        ? ours.filter((model) => !(flags.quick && MODELS[model].isLarge))
        : [oneOf("the model", chosen, ours)];

    const say = flags.json ? note : print;
    const models: ModelResult[] = [];
    await using explorer = fault ? await Explorer.withFault(fault) : new Explorer();
    for (const model of names) {
      // Code that departs from the assignment still works, so the other models go on.
      const hasDeparted = (requirement: string): boolean =>
        models.some(({ checks, verdict }) => checks === requirement && verdict === "violation");
      if (MODELS[model].presumes?.some(hasDeparted)) continue;
      try {
        const result = await explorer.explore({ model, moves, maxStates });
        models.push(result);
        say(describe(result));
        if (result.verdict === "violation" && result.kind !== MODELS[model].departure) break;
      } catch (error) {
        // A violation that has been found stands. The results end there, as they do after a bug.
        const last = models.findLastIndex(({ verdict }) => verdict === "violation");
        if (last < 0) throw error;
        note(`Stopped: ${messageOf(error)}`);
        models.length = last + 1;
        break;
      }
    }
    if (models.length < names.length)
      say(`${plural(names.length - models.length, "model")} not explored.`);
    say(["", "Assumptions:", ...ASSUMPTIONS.map((line) => `- ${line}`)].join("\n"));
    if (flags.json) printJson({ models, assumptions: ASSUMPTIONS });
    const verdicts = models.map(({ verdict }) => verdict);
    if (verdicts.includes("violation")) return 1;
    return verdicts.includes("bound-reached") ? 3 : 0;
  },
});

function describe(result: ModelResult): string {
  const { model, summary, verdict, states, calls, trace, message, rule } = result;
  const word = verdict === "verified" ? verdict : verdict.replace("-", " ").toUpperCase();
  const size = `${summary} (${plural(calls, "call")})`;
  const lines = [`${model.padEnd(18)}  ${word}  ${figure(states).padStart(9)} states  ${size}`];
  if (trace) lines.push("", markdownTable(traceTable(trace)), "");
  if (message) lines.push(placeOf(result) + message);
  if (rule) lines.push(`Rule: ${rule}`);
  if (verdict === "violation") lines.push(`Replay: ${replayCommand(result)}`);
  return lines.join("\n");
}
