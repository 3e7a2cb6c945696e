import { type Sem, semStats } from "../answer/operations.ts";
import type { SemStats } from "../api.d.ts";
import { withinSeconds } from "./time-limit.ts";

const unable = new WeakSet<object>();

/** For the launcher, after a hang too. Undefined if semStats fails, as it will if it needs a lock that is held. */
export function statsOf(sems: readonly Sem[]): SemStats[] | undefined {
  if (sems.some((s) => unable.has(s))) return undefined;
  try {
    const amount = (value: number): number => (value >= 0 && Number.isFinite(value) ? value : 0);
    const stats = withinSeconds(1, () => sems.map((s) => semStats(s)));
    return stats.map(({ count, sleeps, wakeups }) => ({
      count,
      sleeps: amount(sleeps),
      wakeups: amount(wakeups),
    }));
  } catch {
    for (const s of sems) unable.add(s);
  }
}
