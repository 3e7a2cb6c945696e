import "./require-bun.ts";
import { Sources } from "../src/answer/files.ts";
import { isShipped } from "../src/answer/shipped.ts";
import { columns, figure } from "../src/base/text.ts";
import { namesIn, oneOf, UsageError } from "../src/base/usage-error.ts";
import { FAULTS } from "../src/faults/faults.ts";
import type { Patch } from "../src/faults/patch.ts";
import {
  MAX_SCENARIO_CAPACITY,
  MAX_TOTAL_ITEMS,
  resolveSizes,
  SCENARIOS,
  SIZE_NAMES,
  type Sizes,
} from "../src/scenarios/catalog.ts";
import { loadAnswer } from "../src/scenarios/load.ts";
import { limitPrinting } from "../src/scenarios/printing.ts";
import { command, note, parseBackend, parseBreak, parseNumber, print, printJson } from "./cli.ts";

await command({
  name: "scenario",
  argument: "NAME",
  about:
    "Runs one stress test: fifo-acid unless named, or the one that suits the --break.\n" +
    "Exits 0 if it was correct, 1 if a failure was detected.",
  flags: {
    list: ["", "the scenarios and the breaks"],
    backend: ["NAME", "workers (default) or processes"],
    break: ["NAME", "break the source on purpose"],
    form: ["N", "with --break: use its Nth form, and do not look for the one that fits"],
    control: ["", "with --break: apply only its added yield, which must pass"],
    procs: ["N", "processors of counter and semaphore, up to 64"],
    writers: ["N", "FIFO writers; with the readers, up to 64"],
    readers: ["N", "readers of fifo-multi"],
    items: ["N", `work for each writer or processor, up to ${figure(MAX_TOTAL_ITEMS)} in all`],
    capacity: ["N", `FIFO slots or semaphore permits, up to ${figure(MAX_SCENARIO_CAPACITY)}`],
    timeout: ["SECONDS", "time without progress that makes a hang, 0.1 to 3,600 (default 2)"],
  },

  async run(flags, name?: string) {
    if (flags.list) return list(flags.json);
    const suited = await chooseForm(await parseBreak(flags.break), flags.form);
    if (flags.control && !suited?.addsYield) {
      const widened = namesIn(FAULTS).filter((f) => "addsYield" in FAULTS[f]);
      throw new UsageError(
        `--control needs a --break that adds a yield, like ${widened.join(" or ")}`,
      );
    }
    const scenario = oneOf(
      "the scenario",
      name ?? suited?.scenario ?? "fifo-acid",
      namesIn(SCENARIOS),
    );

    const given: Partial<Sizes> = name === undefined ? { ...suited?.sizes } : {};
    for (const size of SIZE_NAMES) {
      if (flags[size] !== undefined) given[size] = parseNumber(size, flags[size]);
    }
    const timeout = parseNumber("timeout", flags.timeout ?? "2");
    if (!(timeout >= 0.1 && timeout <= 3600)) {
      throw new UsageError(`--timeout must be from 0.1 to 3,600 seconds; got ${timeout}`);
    }
    const sizes = resolveSizes(scenario, given);
    const backend = parseBackend(flags.backend ?? "workers");

    limitPrinting(() => "the launcher");
    const loaded = await loadAnswer(sizes, suited?.files[flags.control ? "yield" : "both"] ?? []);
    // This imports the answer, so it must come after the patches.
    const { runScenario } = await import("../src/scenarios/run.ts");
    const result = await runScenario({
      ...loaded,
      scenario,
      backend,
      broken: suited && { name: suited.name, isControl: flags.control ?? false },
      timeout,
      log: flags.json ? note : print,
      progress: note,
    });
    if (flags.json) printJson(result);
    return result.verdict === "pass" ? 0 : 1;
  },
});

async function chooseForm(
  name: string | undefined,
  form: string | undefined,
): Promise<Patch | undefined> {
  if (name === undefined && form !== undefined) throw new UsageError("--form needs a --break");
  if (name === undefined) return undefined;
  const sources = new Sources();
  const patches = (await import("../src/faults/patch.ts")).patchesOf(name, sources);
  if (form !== undefined) {
    const forms = patches.map((patch) => `${patch.form}`);
    return patches[forms.indexOf(oneOf(`--form of ${name}`, form, forms))];
  }
  // Our breaks are known to fit our own answer in their first form.
  if (isShipped(sources) && Object.hasOwn(FAULTS, name)) return patches[0];
  const { fit, whyNoFit } = await import("../src/explore/fit.ts");
  await using explorer = new (await import("../src/explore/explore.ts")).Explorer();
  const found = await fit(name, sources, explorer);
  if (!found) throw new UsageError(whyNoFit(name));
  return found.patch;
}

async function list(asJson = false): Promise<number> {
  const { breakNames, describeBreak } = await import("../src/faults/patch.ts");
  const sources = new Sources();
  const scenarios = Object.entries(SCENARIOS).map(([name, { summary }]) => ({ name, summary }));
  const faults = breakNames(sources).map((name) => ({
    name,
    summary: describeBreak(name, sources).why,
  }));
  const lines = (rows: typeof faults | typeof scenarios): string[] =>
    columns(rows.map(({ name, summary }) => [`  ${name}`, summary]));
  if (asJson) printJson({ scenarios, faults });
  else
    print(
      ["Scenarios:", ...lines(scenarios), "", "Breaks, for --break:", ...lines(faults)].join("\n"),
    );
  return 0;
}
