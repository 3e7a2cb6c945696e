import { readFileSync } from "node:fs";
import hljs from "highlight.js/lib/core";
import diff from "highlight.js/lib/languages/diff";
import typescript from "highlight.js/lib/languages/typescript";
import MarkdownIt from "markdown-it";
import { anchorsOf, type Block, link, list, numberedLines } from "./markdown.ts";

hljs.registerLanguage("diff", diff);
hljs.registerLanguage("typescript", typescript);

const markdown = new MarkdownIt({
  html: false,
  highlight: (source, language) =>
    hljs.getLanguage(language) ? hljs.highlight(source, { language }).value : "",
});
/** The page's `env` holds the headings that it has had so far. */
markdown.renderer.rules.heading_open = (tokens, at, _options, env): string => {
  const { headings } = env as { headings: string[] };
  headings.push(tokens[at + 1].children?.map(({ content }) => content).join("") ?? "");
  const { tag } = tokens[at];
  return tag === "h1" ? "<h1>" : `<${tag} id="${anchorsOf(headings).at(-1)}">`;
};

/** The report and its appendix link to each other, each in its own format. */
markdown.normalizeLink = (url): string => url.replace(/^(report|appendix)\.md\b/, "$1.html");

export interface Page {
  readonly title: string;
  readonly hasPassed: boolean;
  readonly hasContents: boolean;
  /** The blocks before and after the contents. */
  readonly front: readonly Block[];
  readonly body: readonly Block[];
}

/** One file, with no script and nothing to fetch. */
export function toHtml({ title, hasPassed, hasContents, front, body }: Page): string {
  const headings = body.flatMap((block) =>
    typeof block === "string" && block.startsWith("## ") ? [block.slice(3)] : [],
  );
  const contents = list(headings.map((heading) => link(heading, heading)));
  const env = { headings: [] };
  const asHtml = (block: Block): string => blockAsHtml(block, env);
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${Bun.escapeHTML(title)}</title>
<style>
${readFileSync(new URL("./report.css", import.meta.url), "utf8")}</style>
</head>
<body>
<header class="${hasPassed ? "pass" : "fail"}">
${front.map(asHtml).join("")}</header>
${hasContents ? `<nav>\n<h2>Contents</h2>\n${asHtml(contents)}</nav>\n` : ""}<main>
${body.map(asHtml).join("")}</main>
</body>
</html>
`;
}

function blockAsHtml(block: Block, env: { headings: string[] }): string {
  if (typeof block === "string") return markdown.render(block, env);
  if ("lines" in block) {
    const lines = numberedLines(block).map((line, n) =>
      block.firstLine + n === block.marked
        ? `<mark>${Bun.escapeHTML(line)}</mark>`
        : Bun.escapeHTML(line),
    );
    return `<pre><code>${lines.join("\n")}</code></pre>\n`;
  }
  return `<figure>\n${block.svg}\n<figcaption>${Bun.escapeHTML(block.caption)}</figcaption>\n</figure>\n`;
}
