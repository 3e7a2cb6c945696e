// Runs jobs side by side, each on CPUs of its own.

/** A process takes about 30 MB, shared pages included, and a Worker less, so this many stay under 4 GB. */
export const MOST_PROCESSORS = 130;

export interface Demand {
  readonly cores: number;
  /** How many it starts; or how many would take as much memory, and as long. */
  readonly processors: number;
  /** It measures speed, so nothing else may run meanwhile. */
  readonly isAlone: boolean;
}

/** Resolves, when all are done, to the jobs that had company. `run` must not reject. */
export async function runSideBySide<Task extends Demand>(
  jobs: readonly Task[],
  cpus: readonly number[],
  run: (job: Task, cpus: number[]) => Promise<void>,
): Promise<Set<Task>> {
  // The wide and the long go first, so that the small ones fill the gaps at the end.
  const waiting = new Set(
    jobs.toSorted(
      (a, b) =>
        Number(a.isAlone) - Number(b.isAlone) || b.cores - a.cores || b.processors - a.processors,
    ),
  );
  const running = new Map<Task, Promise<void>>();
  const shared = new Set<Task>();
  const free = [...cpus];

  function startIfItFits(job: Task): void {
    if (running.size > 0) {
      if (job.cores > free.length) return;
      const company = [job, ...running.keys()];
      const processors = company.reduce((sum, one) => sum + one.processors, 0);
      if (processors > MOST_PROCESSORS || company.some(({ isAlone }) => isAlone)) return;
      for (const one of company) shared.add(one);
    }
    const taken = free.sort((a, b) => a - b).splice(0, job.cores);
    const finish = (): void => {
      running.delete(job);
      free.push(...taken);
    };
    waiting.delete(job);
    running.set(job, run(job, taken).then(finish));
  }

  while (waiting.size + running.size > 0) {
    waiting.forEach(startIfItFits);
    await Promise.race(running.values());
  }
  return shared;
}
