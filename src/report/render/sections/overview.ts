// The first screen: does it work, and was failure shown?
import { figure, listed, plural } from "../../../base/text.ts";
import type { Results, Run } from "../../results.ts";
import {
  correctRuns,
  isCaught,
  isExcused,
  isStrong,
  passed,
  problems,
  summary,
} from "../../verdict.ts";
import { type Block, link, list, table, text } from "../markdown.ts";
import { HEADINGS } from "./headings.ts";
import { SHARED } from "./runs.ts";

const PROBLEMS_SHOWN = 4;

export function overview(results: Results): Block[] {
  const { title, author, course, date, machine } = results;
  const { cpu, system, bun, cores } = machine;
  const facts = {
    Author: author,
    Course: course,
    Date: date,
    Machine: `${cpu}, ${plural(cores, "core")}, ${system}, Bun ${bun}`,
  };
  const found = problems(results);
  const shown = found.slice(0, PROBLEMS_SHOWN).map(text);
  if (found.length > shown.length) shown.push(`and ${figure(found.length - shown.length)} more`);
  return [
    `# ${text(title)}`,
    list(
      Object.entries(facts).flatMap(([name, fact]) => (fact ? [`**${name}:** ${text(fact)}`] : [])),
    ),
    `> **Verdict: ${found.length ? "FAIL" : "PASS"}.** ${text(summary(results))}`,
    ...(found.length ? [list(shown)] : []),
    table([["Requirement", "Result", "Evidence"], ...requirements(results)]),
    conditions(results),
  ];
}

function requirements(results: Results): string[][] {
  const { correct, breaks, explorer, backends } = results;
  const noLock = breaks.find(({ name }) => name === "no-lock");
  let lossShown = noLock && isCaught(noLock) ? "shown" : "**not reproduced**";
  if (noLock && isExcused(noLock)) lossShown = "not reproduced on 1 core";
  if (noLock?.misfit) lossShown = "**not applicable**";
  const misfits = breaks.filter(({ misfit }) => misfit).length;
  const strong = correct.acid.filter(isStrong);
  const swings = Math.min(
    ...strong.map(({ result }) => Math.min(result?.fills ?? 0, result?.drains ?? 0)),
  );
  const strength = strong.length
    ? `${figure(swings)} times or more in ${plural(strong.length, "run")}`
    : "**not shown**";
  const onProcesses = correctRuns(results).filter((run) => run.backend === "processes");
  const crowded = correctRuns(results).filter((run) => run.result?.sizes.procs === 64);
  const verified = explorer.models.filter(({ verdict }) => verdict === "verified").length;
  const models = `${verified} of ${plural(explorer.models.length, "model")} verified`;
  const [lock, sem] = [link("Problem 1", HEADINGS.lock), link("Problem 2", HEADINGS.semaphores)];
  const [fifo, acid] = [link("Problem 3", HEADINGS.fifo), link("Problem 4", HEADINGS.acid)];
  return [
    ["A spin lock on test-and-set protects a counter", tally(correct.counter), lock],
    [
      "Without the lock, updates are lost",
      lossShown,
      noLock ? link("no-lock", "Break: no-lock") : lock,
    ],
    ["Semaphores: init, try, wait and inc; nobody gets stuck", tally(correct.semaphore), sem],
    [
      "Processes share an mmap region and wake by SIGUSR1",
      backends.includes("processes") ? tally(onProcesses) : "not run",
      link("Differences", HEADINGS.differences),
    ],
    ["A FIFO on semaphores alone, with many readers too", tally(correct.multi), fifo],
    ["One writer, one reader: every word arrives", tally(correct.single), acid],
    ["Many writers, one reader: complete and in order", tally(correct.acid), acid],
    ["The buffer fills and empties many times", strength, acid],
    ["64 virtual processors", tally(crowded), acid],
    [
      "Failure is shown when the code is broken",
      `${breaks.filter(isCaught).length} of ${plural(breaks.length, "break")} caught${misfits ? `, ${misfits} not applicable` : ""}`,
      link("Breaks", HEADINGS.breaks),
    ],
    [
      "Beyond the assignment: every interleaving",
      verified === explorer.models.length && !explorer.error ? models : `**FAIL:** ${models}`,
      link("Explorer", HEADINGS.explorer),
    ],
    [
      "The code is handed in",
      plural(results.listings.length, "listing"),
      link("Source", HEADINGS.source),
    ],
  ];
}

function tally(runs: readonly Run[]): string {
  const good = runs.filter(passed).length;
  const counts = `${good} of ${plural(runs.length, "run")} passed`;
  return good === runs.length && good > 0 ? counts : `**FAIL:** ${counts}`;
}

function conditions(results: Results): string {
  const { quick, machine, coreCounts, unavailable, breaks } = results;
  const runs = [...correctRuns(results), ...breaks.flatMap((broken) => broken.runs)];
  const cores = `${listed(coreCounts.map(String), "or")} ${coreCounts.at(-1) === 1 ? "core" : "cores"}`;
  return [
    machine.hasAffinity
      ? `Each run is a child process, pinned to ${cores}, that reads its own CPU affinity back.`
      : "This system offers no CPU affinity (taskset), so each run is a child process on all cores.",
    ...(runs.some(({ shared }) => shared)
      ? [
          `A run marked ${SHARED} shared the machine with others, though not its CPUs; those under Speed ran alone.`,
        ]
      : []),
    ...(quick ? ["This is a quick report, with fewer and shorter runs."] : []),
    ...unavailable.map(
      ({ backend, reason }) => `The ${backend} back end did not run: ${text(reason)}.`,
    ),
  ].join(" ");
}
