// Everything that comes from a results file goes through `text`, `code` or `fence`.
import { markdownTable } from "markdown-table";

/** A chart for the HTML report, and what the Markdown report has in its place, if anything. */
export interface Figure {
  readonly svg: string;
  readonly caption: string;
  readonly plain?: string;
}

/** Some lines of a file, one of which is marked. */
export interface Excerpt {
  readonly firstLine: number;
  readonly lines: readonly string[];
  readonly marked: number;
}

/** A string is a block of Markdown. */
export type Block = string | Figure | Excerpt;

export function numberedLines({ firstLine, lines, marked }: Excerpt): string[] {
  const width = `${firstLine + lines.length}`.length;
  return lines.map((line, n) => {
    const number = firstLine + n;
    return printable(
      `${number === marked ? ">" : " "} ${`${number}`.padStart(width)}  ${line}`,
    ).trimEnd();
  });
}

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
  const [header, rule, ...body] = markdownTable(rows, {
    align: [...align],
    alignDelimiters: false,
  }).split("\n");
  // Pandoc makes each column as wide as its share of the dashes.
  const lengths = rows[0].map((_, n) =>
    Math.max(...rows.map((row) => (row[n] ?? "").replace(/\]\(.*?\)/g, "").length)),
  );
  const dashes = (): string =>
    "-".repeat(Math.ceil(Math.min(lengths.shift() ?? 0, 160) ** 0.75 / 2) || 1);
  return [header, rule.replace(/-+/g, dashes), ...body].join("\n");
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
    .replace(/[^\p{L}\p{M}\p{N} _-]/gu, "")
    .replaceAll(" ", "-");
}

/** The anchors of all a page's headings. As on GitHub, one that is taken gets a number. */
export function anchorsOf(headings: readonly string[]): string[] {
  const taken = new Set<string>();
  return headings.map((heading) => {
    let anchor = slug(heading);
    for (let n = 1; taken.has(anchor); n++) anchor = `${slug(heading)}-${n}`;
    taken.add(anchor);
    return anchor;
  });
}

/** Without escape sequences or other control characters. */
export function printable(value: string): string {
  return Bun.stripANSI(value)
    .replace(/\r\n?/g, "\n")
    .replace(/[^\P{Cc}\n\t]/gu, "\ufffd");
}
