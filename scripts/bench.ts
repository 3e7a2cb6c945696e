import "./require-bun.ts";
import { markdownTable } from "markdown-table";
import { Sources } from "../src/answer/files.ts";
import { figure, plural } from "../src/base/text.ts";
import type { Standing, Timing } from "../src/bench/result.ts";
import { importAnswer } from "../src/scenarios/load.ts";
import { limitPrinting } from "../src/scenarios/printing.ts";
import { command, note, print, printJson } from "./cli.ts";

await command({
  name: "bench",
  about: "Times the primitives with mitata, then races the FIFO against its peers.",
  flags: {
    quick: ["", "one short round: a smoke test, too noisy to quote"],
    timings: ["", "the primitives only"],
  },

  async run({ quick = false, timings: isTimingsOnly, json }) {
    const { timePrimitives } = await import("../src/bench/timings.ts");
    const timings = await timePrimitives(quick);
    if (!json) print(timingsTable(timings));
    if (isTimingsOnly) {
      if (json) printJson({ timings });
      return 0;
    }

    limitPrinting(() => "the launcher");
    await importAnswer(new Sources());
    const { ratios } = await import("../src/bench/ratios.ts");
    const { race } = await import("../src/bench/race.ts");
    const { rounds, standings, skipped, failed } = await race(quick, note);
    for (const { name, reason } of skipped) note(`skipped ${name}: ${reason}`);
    for (const { name, round, reason } of failed)
      note(`${name} failed in round ${round}: ${reason}`);
    if (json) {
      printJson({ timings, rounds, standings, ratios: ratios(standings), skipped, failed });
      return 0;
    }
    print(`\nMillions of words a second: median and range of ${plural(rounds, "round")}.\n`);
    print(standingsTable(standings));
    const rows = ratios(standings).map(({ comparison, ratio }) => [
      comparison,
      `${figure(ratio, 2)}x`,
    ]);
    print(`\n${markdownTable([["semlab on Workers", "Ratio"], ...rows], { align: ["l", "r"] })}`);
    return 0;
  },
});

function timingsTable(timings: readonly Timing[]): string {
  const rows = timings.map((t) => [
    t.name,
    `${figure(t.medianNs, 1)} ns`,
    `${figure(t.p99Ns, 1)} ns`,
  ]);
  return markdownTable([["Operation", "Median", "p99"], ...rows], { align: ["l", "r", "r"] });
}

function standingsTable(standings: readonly Standing[]): string {
  const rate = (words: number): string => figure(words / 1e6, words < 1e7 ? 2 : 0);
  const rows = standings.map(({ name, writers, batch, median, min, max, fairness }) => [
    name,
    `${writers}`,
    `${batch}`,
    rate(median),
    `${rate(min)} to ${rate(max)}`,
    fairness ? `${figure(100 * fairness.slowest)}% to ${figure(100 * fairness.fastest)}%` : "",
    fairness ? `${figure(fairness.longestWaitMs)} ms` : "",
  ]);
  const header = [
    "Contestant",
    "Writers",
    "Batch",
    "Median",
    "Range",
    "At half time",
    "Longest wait",
  ];
  return markdownTable([header, ...rows], { align: [..."lrrrrrr"] });
}
