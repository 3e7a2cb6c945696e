import type { Results } from "../results.ts";
import { problems } from "../verdict.ts";
import { toHtml } from "./html.ts";
import { type Block, text } from "./markdown.ts";
import { differencesSection, sourceSection } from "./sections/appendix.ts";
import { breaksSection } from "./sections/breaks.ts";
import { explorerSection } from "./sections/explorer.ts";
import { overview } from "./sections/overview.ts";
import { acidSection, fifoSection, lockSection, semaphoreSection } from "./sections/problems.ts";
import { speedSection } from "./sections/speed.ts";

const SECTIONS = [
  lockSection,
  semaphoreSection,
  fifoSection,
  acidSection,
  breaksSection,
  explorerSection,
  speedSection,
  differencesSection,
  sourceSection,
];

/** Both reports, from the same blocks. */
export function render(results: Results): { markdown: string; html: string } {
  const front = overview(results);
  const body = SECTIONS.flatMap((section) => section(results));
  const hasPassed = problems(results).length === 0;
  return {
    markdown: `${[...front, ...body].flatMap(asMarkdown).join("\n\n")}\n`,
    html: toHtml({ title: results.title, hasPassed, front, body }),
  };
}

function asMarkdown(block: Block): string[] {
  if (typeof block === "string") return [block];
  return block.plain ? [text(block.caption), block.plain] : [];
}
