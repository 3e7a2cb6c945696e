// The report's account of a primitive is what its author wrote at the top of its file.
import type { Results } from "../../results.ts";
import { type Block, text } from "../blocks/markdown.ts";

const ITEM = /^(\d+[.)]|[-*])\s+/;

/** The opening comment of a listed file in `src/sync/`, as paragraphs and lists. */
export function designOf({ listings }: Results, file: string): Block[] {
  const source = listings.find(({ path }) => path === `src/sync/${file}`)?.text ?? "";
  const blocks: { isList: boolean; items: string[] }[] = [];
  let block: (typeof blocks)[number] | undefined;
  for (const line of openingComment(source)) {
    const isItem = ITEM.test(line);
    if (line === "" || (isItem && !block?.isList)) block = undefined;
    if (line === "") continue;
    if (!block) {
      block = { isList: isItem, items: [] };
      blocks.push(block);
    }
    if (isItem || block.items.length === 0) block.items.push(line.replace(ITEM, ""));
    else block.items[block.items.length - 1] += ` ${line}`;
  }
  return blocks.map(({ isList, items }) =>
    items.map((item, n) => (isList ? `${n + 1}. ${prose(item)}` : prose(item))).join("\n"),
  );
}

function openingComment(source: string): string[] {
  const [, slashes, stars] =
    /^\s*(?:((?:[ \t]*\/\/.*\n)+)|\/\*+([\s\S]*?)\*+\/)/.exec(source) ?? [];
  const marker = slashes ? /^\s*\/+/ : /^\s*\*/;
  return (slashes ?? stars ?? "").split("\n").map((line) => line.replace(marker, "").trim());
}

/** Text, but for names in backticks. */
function prose(sentence: string): string {
  const pieces = sentence.split(/( ?`\w[\w.()]*` ?)/);
  return pieces.map((piece, n) => (n % 2 ? piece : text(piece))).join("");
}
