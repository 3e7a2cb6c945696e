import { slug } from "../blocks/markdown.ts";

export const PROBLEM_HEADINGS = [
  "Problem 1: test-and-set and the spin lock",
  "Problem 2: semaphores",
  "Problem 3: the FIFO",
  "Problem 4: the acid test",
];

export const HEADINGS = {
  conventions: "From C to TypeScript",
  cores: "Core counts and speed",
  // These are in the appendix.
  breaks: "Deliberate breaks",
  explorer: "Every interleaving",
  matrix: "Every run",
  speed: "Speed",
} as const;

/** From the report to a section of the appendix. */
export function appendixLink(label: string, heading: string): string {
  return `[${label}](appendix.md#${slug(heading)})`;
}
