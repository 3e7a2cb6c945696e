// The report's section on each problem: the design, the code, a passing log, and a deliberate break.
import { FAULTS } from "../../../faults/faults.ts";
import type { Break, Listing, Results, Run } from "../../results.ts";
import { isCaught, problemOf } from "../../verdict.ts";
import { type Block, fence, text } from "../blocks/markdown.ts";
import { breakInBrief } from "./breaks.ts";
import { designOf } from "./design.ts";
import { PROBLEM_HEADINGS } from "./headings.ts";
import { sampleLog } from "./runs.ts";

interface Problem {
  /** The files of src/sync/ whose opening comments give the design. */
  readonly designs: readonly string[];
  /** What the test does, and its runs. One log is shown of each list. */
  readonly test: string;
  runs(correct: Results["correct"]): (readonly Run[])[];
  /** The problem whose breaks it draws on, and the one that it prefers. */
  readonly breaks: readonly [problem: number, name: string];
}

const PROBLEMS: readonly Problem[] = [
  {
    designs: ["tas.ts", "spinlock.ts"],
    test: "Each processor increments one shared counter, by a separate load and store, while it holds the lock.",
    runs: ({ counter }) => [counter],
    breaks: [1, "no-lock"],
  },
  {
    designs: ["sem.ts"],
    test: "Producers and consumers pass permits to and fro, and some posts are timed for the instant when a waiter falls asleep. Then all compete for a few permits, and there must never be more holders than permits.",
    runs: ({ semaphore }) => [semaphore],
    breaks: [2, "lost-wakeup"],
  },
  {
    designs: ["fifo.ts"],
    test: "With many writers and many readers, each word must arrive exactly once, and each reader must see each writer's words in order.",
    runs: ({ multi }) => [multi],
    breaks: [3, "fifo-no-mutex"],
  },
  {
    designs: [],
    test: "Each word carries its writer, a sequence number and a check value. The reader reports any word that is missing, duplicated, reordered or garbled, and a watchdog reports a hang. This is the test program that ran.",
    runs: ({ single, acid, throughput }) => [
      single,
      [...acid, ...throughput.filter((run) => run.result?.verdict === "fail")],
    ],
    breaks: [3, "lock-order"],
  },
];

export function problemSections(results: Results): Block[] {
  const unshown = new Set(results.breaks);
  return PROBLEMS.flatMap(({ designs, test, runs, breaks }, n) => {
    const broken = chooseBreak([...unshown], ...breaks);
    if (broken) unshown.delete(broken);
    const listed = listingsOf(results, n + 1).flatMap(listing);
    return [
      `## ${PROBLEM_HEADINGS[n]}`,
      ...designs.flatMap((file) => designOf(results, `src/sync/${file}`)),
      // Problem 4's design is its test.
      ...(designs.length > 0
        ? [...listed, `**The test.** ${test}`]
        : [test, ...listed, "**The runs.** First one writer, then many:"]),
      ...sampleLog(...runs(results.correct)),
      ...(broken ? breakInBrief(broken) : []),
    ];
  });
}

/** One that was caught, if any was. The author's own comes first, except for the unprotected counter. */
function chooseBreak(
  breaks: readonly Break[],
  problem: number,
  preferred: string,
): Break | undefined {
  const rank = (one: Break): number =>
    4 * Number(isCaught(one)) +
    (one.name === preferred ? (problem === 1 ? 3 : 1) : Object.hasOwn(FAULTS, one.name) ? 0 : 2);
  return breaks
    .filter((one) => problemOf(one) === problem && !one.misfit)
    .sort((a, b) => rank(b) - rank(a))[0];
}

/** Release 0.1 did not record a file's problem, but it put each helper after its primitive. */
function listingsOf({ listings }: Results, wanted: number): Listing[] {
  const STARTS: Record<string, number> = { "src/sync/sem.ts": 2, "src/sync/fifo.ts": 3 };
  let current = 1;
  return listings.filter(({ path, problem }) => {
    current = problem ?? (path.startsWith("src/sync/") ? (STARTS[path] ?? current) : 4);
    return current === wanted;
  });
}

function listing({ path, text: content, by }: Listing): Block[] {
  const whose = by && (by === "author" ? " (the author's)" : " (supplied by semlab)");
  return [`### ${text(path)}${whose ?? ""}`, fence("typescript", content)];
}
