// What a reader who expects C needs to know first, and who wrote what.
import type { BackendName } from "../../../api.d.ts";
import { listed } from "../../../base/text.ts";
import type { Results } from "../../results.ts";
import { type Block, code, table } from "../blocks/markdown.ts";
import { HEADINGS } from "./headings.ts";
import { processesFirst } from "./runs.ts";

const HOW_IT_RUNS: Record<BackendName, string> = {
  processes:
    "On **processes**, as in the assignment, each processor is a process that shares the region by `mmap` and is woken by SIGUSR1.",
  workers:
    "On **Workers**, each processor is a thread, and its wake-ups can be masked and lost just as a signal can.",
};

export function conventionsSection({ backends }: Results): Block[] {
  const how = processesFirst(backends).map((backend) => HOW_IT_RUNS[backend]);
  return [
    `## ${HEADINGS.conventions}`,
    `The code is TypeScript, on Bun, and every test runs the same source. ${how.join(" ")} A deliberate break is a patch that is applied as the source loads.`,
    table([
      ["In C", "Here"],
      ["`tas`, `spin_lock`, `spin_unlock`", "`tas`, `spinLock`, `spinUnlock`"],
      [
        "`sem_init`, `sem_try`, `sem_wait` (P), `sem_inc` (V)",
        "`semInit`, `semTry`, `semWait`, `semInc`",
      ],
      [
        "`fifo_init`, `fifo_wr`, `fifo_rd`, `unsigned long`",
        "`fifoInit`, `fifoWr`, `fifoRd`, `bigint`",
      ],
      ["`struct sem *s`, `s->count`", "`s = semAt(region, offset)`, `s.count[0]`"],
      ["`sigprocmask`, `sigsuspend`, `kill`", "`machine.mask` and `unmask`, `suspend`, `wake`"],
      ["`sched_yield`", "`machine.yieldCpu`; `linger` yields for a while, then returns false"],
      [
        "`mmap`, `fork`, `my_procnum`",
        "`createRegion`, `runBundled`, `myProcnum()` or `machine.sleeperNumber()`",
      ],
    ]),
  ];
}

/** Empty for results of release 0.1, which did not record it. */
export function authorship({ listings }: Results): string {
  if (!listings.some(({ by }) => by)) return "";
  const own = listings.filter(({ by }) => by === "author").map(({ path }) => code(path));
  const harness = "semlab, the harness that ran the tests and wrote this report";
  return own.length > 0
    ? `The author's own files are ${listed(own, "and")}. All the others were supplied by ${harness}.`
    : `No file is the author's own. All of them, \`src/sync/\` too, were supplied by ${harness}.`;
}
