import type { Results } from "../results.ts";
import { problems } from "../verdict.ts";
import { renderPage } from "./blocks/page.ts";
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

export function render(results: Results): { markdown: string; html: string } {
  const front = overview(results);
  const body = SECTIONS.flatMap((section) => section(results));
  const hasPassed = problems(results).length === 0;
  return renderPage({ title: results.title, hasPassed, hasContents: true, front, body });
}
