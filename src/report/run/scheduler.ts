// Runs jobs side by side, each on CPUs of its own.

/** A process takes up to 25 MB and a Worker less, so this many stay under 4 GB. */
export const MOST_PROCESSORS = 140;

export interface Demand {
  readonly cores: number;
  /** How many it starts; or how many would take as much memory, and as long. */
  readonly processors: number;
  /** It measures speed, so nothing else may run meanwhile. */
  readonly isAlone: boolean;
}

/** Resolves, when all are done, to the jobs that had company. `run` must not reject. */
export async function runSideBySide<Job extends Demand>(
  jobs: readonly Job[],
  cpus: readonly number[],
  run: (job: Job, cpus: number[]) => Promise<void>,
): Promise<Set<Job>> {
  // The wide and the long go first, so that the small ones fill the gaps at the end.
  const waiting = new Set(
    jobs.toSorted(
      (a, b) =>
        Number(a.isAlone) - Number(b.isAlone) || b.cores - a.cores || b.processors - a.processors,
    ),
  );
  const running = new Map<Job, { cpus: number[]; done: Promise<unknown> }>();
  const shared = new Set<Job>();

  function startIfItFits(job: Job): void {
    const company = [job, ...running.keys()];
    const taken = [...running.values()].flatMap((other) => other.cpus);
    const own = cpus.filter((cpu) => !taken.includes(cpu)).slice(0, job.cores);
    if (running.size > 0) {
      const processors = company.reduce((sum, one) => sum + one.processors, 0);
      if (own.length < job.cores || processors > MOST_PROCESSORS) return;
      if (company.some(({ isAlone }) => isAlone)) return;
      for (const one of company) shared.add(one);
    }
    waiting.delete(job);
    running.set(job, { cpus: own, done: run(job, own).then(() => running.delete(job)) });
  }

  while (waiting.size + running.size > 0) {
    waiting.forEach(startIfItFits);
    await Promise.race([...running.values()].map(({ done }) => done));
  }
  return shared;
}
