import { columns, figure } from "../base/text.ts";
import type { Failure } from "./program.ts";
import type { Activity, Stall } from "./watchdog.ts";

export interface Names {
  /** Like "1,234 of 5,000 words". */
  readonly work: string;
  role(procnum: number): string;
  /** What a processor that sleeps or spins waits for, and any remarks on that. */
  object(activity: Activity, procnum: number): string[];
}

/** A hang, with a line for each processor. Neighbours in the same state share one. */
export function whoWaits({ seconds, activities }: Stall, { work, role, object }: Names): Failure {
  const groups: { first: number; last: number; job: string; cells: string[] }[] = [];
  activities.forEach((activity, n) => {
    const { state } = activity;
    let cells = [state === "running" ? "running or stopped, outside any wait" : state];
    if (state === "asleep" || state === "spinning") {
      const [what = "", ...remarks] = object(activity, n);
      cells = [`${state} ${what}`, ...remarks];
    }
    const job = role(n).replace(/ \d+$/, "");
    const group = groups.at(-1);
    if (group?.job === job && Bun.deepEquals(group.cells, cells)) group.last = n;
    else groups.push({ first: n, last: n, job, cells });
  });
  const rows = groups.map(({ first, last, job, cells }) => [
    first === last ? `P${first} ${role(first)}` : `P${first}-P${last} ${job}s`,
    ...cells,
  ]);
  const headline = `no progress for ${figure(seconds, 1)} s after ${work}`;
  return { symptom: "hang", headline, details: columns(rows) };
}
