import { rm } from "node:fs/promises";
import { makeScratch } from "../base/scratch.ts";
import { plural } from "../base/text.ts";
import { messageOf } from "../machine/check.ts";
import { CONTESTANTS, type Contestant } from "./contestants.ts";
import type { Fairness, Lap, Standing } from "./result.ts";
import type { Load } from "./stream.ts";

const LAP_LIMIT_MS = 120_000;

export interface Race {
  readonly rounds: number;
  readonly standings: Standing[];
  readonly skipped: { name: string; reason: string }[];
  /** The laps of peers that went wrong. A standing is of the others. */
  readonly failed: {
    name: string;
    writers: number;
    batch: number;
    round: number;
    reason: string;
  }[];
}

/** Runs every contestant once in each round, so that a noisy minute falls on all of them alike. */
export async function race(
  isQuick: boolean,
  progress: (line: string) => void,
  contestants = CONTESTANTS,
): Promise<Race> {
  const [rounds, scale] = isQuick ? [1, 0.1] : [5, 1];
  const entries: { contestant: Contestant; load: Load; laps: Lap[] }[] = [];
  const skipped: Race["skipped"] = [];
  const failed: Race["failed"] = [];
  const scratch = makeScratch("bench");
  try {
    for (const contestant of contestants) {
      const reason = await contestant.prepare(scratch);
      if (reason) skipped.push({ name: contestant.name, reason });
      for (const [writers, batch, millions] of reason ? [] : contestant.loads) {
        const words = (share: number): number =>
          Math.ceil((millions * 1e6 * scale * share) / writers / batch) * batch;
        entries.push({
          contestant,
          load: { writers, batch, warmUp: words(0.5), each: words(1) },
          laps: [],
        });
      }
    }
    for (let round = 1; round <= rounds; round++) {
      for (const { contestant, load, laps } of entries) {
        const title = `${contestant.name}, ${plural(load.writers, "writer")}, batch ${load.batch}`;
        progress(`round ${round} of ${rounds}: ${title}`);
        try {
          laps.push(await contestant.lap(load, AbortSignal.timeout(LAP_LIMIT_MS), scratch));
        } catch (cause) {
          const [{ name }, { writers, batch }, reason] = [contestant, load, messageOf(cause)];
          if (contestant.kind === "semlab") throw new Error(`${title}: ${reason}`, { cause });
          failed.push({ name, writers, batch, round, reason });
        }
      }
    }
  } finally {
    await rm(scratch, { recursive: true, force: true });
  }
  return {
    rounds,
    standings: entries
      .filter(({ laps }) => laps.length > 0)
      .map((e) => standing(e.contestant.name, e.load, e.laps)),
    skipped,
    failed,
  };
}

export function standing(
  name: string,
  { writers, batch, each }: Load,
  laps: readonly Lap[],
): Standing {
  const rates = laps.map((lap) => lap.wordsPerSecond).sort((a, b) => a - b);
  const worst = (key: keyof Fairness, pick: (...values: number[]) => number): number =>
    pick(...laps.flatMap((lap) => lap.fairness?.[key] ?? []));
  const fairness = {
    slowest: worst("slowest", Math.min),
    fastest: worst("fastest", Math.max),
    longestWaitMs: worst("longestWaitMs", Math.max),
  };
  return {
    name,
    writers,
    batch,
    words: writers * each,
    median: rates[rates.length >> 1],
    min: rates[0],
    max: rates[rates.length - 1],
    fairness: laps[0].fairness ? fairness : null,
  };
}
