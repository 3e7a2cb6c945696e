import { readFileSync } from "node:fs";
import hljs from "highlight.js/lib/core";
import diff from "highlight.js/lib/languages/diff";
import typescript from "highlight.js/lib/languages/typescript";
import MarkdownIt from "markdown-it";
import { type Block, link, list, slug } from "./markdown.ts";

hljs.registerLanguage("diff", diff);
hljs.registerLanguage("typescript", typescript);

const markdown = new MarkdownIt({
  html: false,
  highlight: (source, language) =>
    hljs.getLanguage(language) ? hljs.highlight(source, { language }).value : "",
});
markdown.renderer.rules.heading_open = (tokens, at): string => {
  const { tag } = tokens[at];
  return tag === "h1" ? "<h1>" : `<${tag} id="${slug(tokens[at + 1].content)}">`;
};

export interface Page {
  readonly title: string;
  readonly hasPassed: boolean;
  /** The blocks before and after the contents. */
  readonly front: readonly Block[];
  readonly body: readonly Block[];
}

/** One file, with no script and nothing to fetch. */
export function toHtml({ title, hasPassed, front, body }: Page): string {
  const headings = body.flatMap((block) =>
    typeof block === "string" && block.startsWith("## ") ? [block.slice(3)] : [],
  );
  const contents = list(headings.map((heading) => link(heading, heading)));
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
<nav>
<h2>Contents</h2>
${asHtml(contents)}</nav>
<main>
${body.map(asHtml).join("")}</main>
</body>
</html>
`;
}

function asHtml(block: Block): string {
  if (typeof block === "string") return markdown.render(block);
  return `<figure>\n${block.svg}\n<figcaption>${Bun.escapeHTML(block.caption)}</figcaption>\n</figure>\n`;
}
