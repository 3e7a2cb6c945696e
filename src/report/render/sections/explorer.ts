import { figure } from "../../../base/text.ts";
import type { Results } from "../../results.ts";
import { type Block, list, table, text } from "../blocks/markdown.ts";
import { story } from "./breaks.ts";
import { HEADINGS } from "./headings.ts";

export function explorerSection({ explorer: { models, assumptions, error } }: Results): Block[] {
  const rows = models.map(({ model, summary, states, verdict }) => [
    text(model),
    text(summary),
    figure(states),
    verdict === "verified" ? verdict : `**${verdict.replace("-", " ")}**`,
  ]);
  const intro =
    "A stress run shows only that a bug did not appear. `bun run explore` runs the same source on a simulated machine through every interleaving of small models. It checks mutual exclusion, the counts, delivery exactly once and in order, and that nobody is left asleep or spinning.";
  return [
    `## ${HEADINGS.explorer}`,
    ...(error
      ? [intro, `**Harness error:** ${text(error)}`]
      : [`${intro} It assumes:`, list(assumptions.map(text))]),
    ...(rows.length ? [table([["Model", "Size", "States", "Verdict"], ...rows], "llr")] : []),
    ...models.filter(({ trace, verdict }) => trace || verdict === "violation").flatMap(story),
  ];
}
