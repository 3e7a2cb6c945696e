// Everything that comes from a results file goes through `text`, `code` or `fence`.
import { markdownTable } from "markdown-table";

/** A chart for the HTML report, and what the Markdown report has in its place, if anything. */
export interface Figure {
  readonly svg: string;
  readonly caption: string;
  readonly plain?: string;
}

/** A block of Markdown, or a figure. */
export type Block = string | Figure;

/** Markdown that reads as exactly this text, in a paragraph, a heading or a table cell. */
export function text(value: string): string {
  return printable(value)
    .replace(/[\\`*_[\]<>|&#~$@]|:(?=\/\/)|(?<=www)\./g, "\\$&")
    .replace(/^[-+=]|(?<=^\d+)[.)](?=\s|$)/, "\\$&")
    .replace(/^\s|[\n\t\u2028\u2029]/g, (space) => `&#${space.charCodeAt(0)};`);
}

export function code(value: string): string {
  return /^\w[\w .,/+-]*$/.test(value) ? `\`${value}\`` : text(value);
}

export function fence(language: string, content: string): string {
  const longest = (content.match(/`+/g) ?? []).reduce((most, run) => Math.max(most, run.length), 2);
  const ticks = "`".repeat(longest + 1);
  return `${ticks}${language}\n${printable(content).trimEnd()}\n${ticks}`;
}

/** `align` has l or r for each column. The cells are Markdown already. */
export function table(rows: readonly (readonly string[])[], align = ""): string {
  return markdownTable(rows, { align: [...align], alignDelimiters: false });
}

export function list(items: readonly string[]): string {
  return items.map((item) => `- ${item}`).join("\n");
}

/** A link to the section with that heading. */
export function link(label: string, heading: string): string {
  return `[${label}](#${slug(heading)})`;
}

/** The anchor that GitHub gives a heading. */
export function slug(heading: string): string {
  return heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

/** Without escape sequences or other control characters. */
export function printable(value: string): string {
  return Bun.stripANSI(value)
    .replace(/\r\n?/g, "\n")
    .replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}
