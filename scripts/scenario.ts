import "./require-bun.ts";
import { columns, figure } from "../src/base/text.ts";
import { namesIn, oneOf, UsageError } from "../src/base/usage-error.ts";
import { FAULTS, type Fault } from "../src/faults/faults.ts";
import {
  MAX_SCENARIO_CAPACITY,
  MAX_TOTAL_ITEMS,
  resolveSizes,
  SCENARIOS,
  SIZE_NAMES,
  type Sizes,
} from "../src/scenarios/catalog.ts";
import { command, note, parseBackend, parseFault, parseNumber, print, printJson } from "./cli.ts";

await command({
  name: "scenario",
  argument: "NAME",
  about:
    "Runs one stress test: fifo-acid unless named, or the one that suits the --break.\n" +
    "Exits 0 if it was correct, 1 if a failure was detected.",
  flags: {
    list: ["", "the scenarios and the faults"],
    backend: ["NAME", "workers (default) or processes"],
    break: ["FAULT", "break the source on purpose"],
    control: ["", "with --break: apply only the fault's added yield, which must pass"],
    procs: ["N", "processors of counter and semaphore, up to 64"],
    writers: ["N", "FIFO writers; with the readers, up to 64"],
    readers: ["N", "readers of fifo-multi"],
    items: ["N", `work for each writer or processor, up to ${figure(MAX_TOTAL_ITEMS)} in all`],
    capacity: ["N", `FIFO slots or semaphore permits, up to ${figure(MAX_SCENARIO_CAPACITY)}`],
    timeout: ["SECONDS", "time without progress that makes a hang, 0.1 to 3,600 (default 2)"],
  },

  async run(flags, name?: string) {
    if (flags.list) return list(flags.json);
    const fault = parseFault(flags.break);
    const suited: Fault | undefined = fault && FAULTS[fault];
    if (flags.control && !suited?.addsYield) {
      const widened = namesIn(FAULTS).filter((f) => "addsYield" in FAULTS[f]);
      throw new UsageError(`--control needs a --break that adds a yield: ${widened.join(" or ")}`);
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

    // Loaded late, so that a source edited into a syntax error is a harness error and not exit 1.
    const { runScenario } = await import("../src/scenarios/run.ts");
    const breakage = fault && ({ fault, parts: flags.control ? "yield" : "both" } as const);
    const log = flags.json ? note : print;
    const result = await runScenario({
      scenario,
      sizes,
      backend,
      breakage,
      timeout,
      log,
      progress: note,
    });
    if (flags.json) printJson(result);
    return result.verdict === "pass" ? 0 : 1;
  },
});

function list(asJson = false): number {
  const scenarios = Object.entries(SCENARIOS).map(([name, { summary }]) => ({ name, summary }));
  const faults = Object.entries(FAULTS).map(([name, { why }]) => ({ name, summary: why }));
  const lines = (rows: typeof faults | typeof scenarios): string[] =>
    columns(rows.map(({ name, summary }) => [`  ${name}`, summary]));
  if (asJson) printJson({ scenarios, faults });
  else
    print(
      ["Scenarios:", ...lines(scenarios), "", "Faults, for --break:", ...lines(faults)].join("\n"),
    );
  return 0;
}
