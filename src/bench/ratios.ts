import { plural } from "../base/text.ts";
import { CONTESTANTS } from "./contestants.ts";
import type { Standing } from "./result.ts";

export interface Ratio {
  readonly comparison: string;
  readonly ratio: number;
}

/** semlab on Workers against every other contestant. One that has a single writer keeps it. */
export function ratios(standings: readonly Standing[]): Ratio[] {
  const ours = standings.filter(({ name }) => name === "semlab workers");
  return ours.flatMap((us) => {
    const rivals = standings.filter((them) => {
      if (them.name === us.name || them.batch !== us.batch) return false;
      const kind = CONTESTANTS.find(({ name }) => name === them.name)?.kind;
      const isOneWriterOnly = kind === "yardstick" && us.batch > 1;
      return them.writers === us.writers || (isOneWriterOnly && us.writers === 63);
    });
    const load = `${us.batch === 1 ? "word by word" : "batches"}, ${plural(us.writers, "writer")}`;
    return rivals.map((them) => ({
      comparison: `${load}, against ${them.name}${them.writers === us.writers ? "" : " with 1 writer"}`,
      ratio: us.median / them.median,
    }));
  });
}
