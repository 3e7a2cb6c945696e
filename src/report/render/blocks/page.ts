import { type Page, toHtml } from "./html.ts";
import { type Block, fence, numberedLines, text } from "./markdown.ts";

export interface Rendered {
  readonly markdown: string;
  readonly html: string;
}

/** Both formats, from the same blocks. */
export function renderPage(page: Page): Rendered {
  return {
    markdown: `${[...page.front, ...page.body].flatMap(asMarkdown).join("\n\n")}\n`,
    html: toHtml(page),
  };
}

function asMarkdown(block: Block): string[] {
  if (typeof block === "string") return [block];
  if ("lines" in block) return [fence("text", numberedLines(block).join("\n"))];
  return block.plain ? [text(block.caption), block.plain] : [];
}
