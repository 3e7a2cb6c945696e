// The report's account of a primitive is what its author wrote at the top of its file.
import { PRIMITIVES, pathOf } from "../../../answer/files.ts";
import type { Results } from "../../results.ts";
import { type Block, fence, text } from "../blocks/markdown.ts";

const ITEM = /^\s*(\d+[.)]|[-*])\s+/;
const FENCE = /^\s*(```|~~~)/;
/** A comment, an import, or white space: what may come before a file's first declaration. */
const OPENING =
  /((?:[ \t]*\/\/.*(?:\n|$))+)|\/\*+([\s\S]*?)\*+\/|import\b[^"']*["'][^"']*["'];?|\s/y;
const LABEL =
  /^(@\w+|(authors?|names?|student|id|e-?mail|course|class|section|instructor|professor|date|due|file|assignment|homework|version)\b[\w ]{0,8}:|((written|created|submitted) )?by\b|biome-ignore|eslint)/i;
const NOTICE = /copyright|©|\(c\) \d|licen[cs]e|SPDX|all rights reserved/i;
const LICENCE_TEXT =
  /permission is hereby|permission notice|warrant(y|ies)|redistribut|free software|(with|under|of) the (\w+ ){0,4}licen[cs]e/i;

interface Paragraph {
  readonly isCode: boolean;
  lines: string[];
}

/** The comments that open a listed file, less any header with a name or a licence. */
export function designOf({ listings, author }: Results, path: string): Block[] {
  const source = listings.find((listing) => listing.path === path)?.text ?? "";
  const designs = openingComments(source).map((lines) =>
    withoutHeader(paragraphsOf(lines), author),
  );
  return designs.find((paragraphs) => paragraphs.length > 0)?.flatMap(asBlocks) ?? [];
}

/** The primitives' files that say nothing of their design. */
export function lackingDesign(results: Results): string[] {
  return PRIMITIVES.map(pathOf).filter((path) => designOf(results, path).length === 0);
}

function openingComments(source: string): string[][] {
  return [...source.matchAll(new RegExp(OPENING, "gy"))].flatMap(([, slashes, stars]) => {
    if ((slashes ?? stars) === undefined) return [];
    const marker = slashes ? /^\s*\/+ ?/ : /^\s*\* ?|^ /;
    return [(slashes ?? stars).split("\n").map((line) => line.replace(marker, "").trimEnd())];
  });
}

function paragraphsOf(lines: readonly string[]): Paragraph[] {
  const paragraphs: Paragraph[] = [];
  const margin = Math.min(...lines.filter(Boolean).map((line) => line.search(/\S/)));
  let [open, isFenced]: [Paragraph | undefined, boolean] = [undefined, false];
  const begin = (isCode: boolean): Paragraph =>
    paragraphs[paragraphs.push({ isCode, lines: [] }) - 1];
  for (const line of lines.map((one) => one.slice(margin))) {
    const isIndented = /^( {2}|\t)/.test(line) && !ITEM.test(line);
    if (FENCE.test(line)) {
      isFenced = !isFenced;
      open = isFenced ? begin(true) : undefined;
    } else if (!isFenced && /^[\s=*/#-]*$/.test(line)) open = undefined;
    else {
      const followsColon =
        !open?.isCode &&
        open?.lines.at(-1)?.endsWith(":") &&
        !open.lines.some((one) => ITEM.test(one));
      if (!open || (!isFenced && (open.isCode ? !isIndented : isIndented && followsColon)))
        open = begin(isIndented);
      open.lines.push(line);
    }
  }
  return paragraphs;
}

function withoutHeader(paragraphs: readonly Paragraph[], author: string | null): Paragraph[] {
  // A sentence has a few words in lower case. A name, a course or a file's name has not.
  const isHeading = (line: string, next = ""): boolean =>
    LABEL.test(line.trim()) ||
    Boolean(author && line.includes(author)) ||
    NOTICE.test(line) ||
    (!line.endsWith(":") &&
      !/^\p{Ll}+ /u.test(next) &&
      (line.match(/(?<=^|\s)[\p{Ll}`][^\s]*|\p{Lo}{2}/gu) ?? []).length < 3);
  const kept: Paragraph[] = [];
  for (const { isCode, lines } of paragraphs) {
    // A short notice may stand right above the design. A paragraph that goes on in that vein is a licence.
    if (!isCode && lines.some((line) => LICENCE_TEXT.test(line))) continue;
    const start =
      kept.length > 0
        ? 0
        : isCode
          ? -1
          : lines.findIndex((line, n) => !isHeading(line, lines[n + 1]));
    const rest = lines
      .slice(start)
      .filter((line) => isCode || !/^\s*@\w+|^(author|name|date|course):/i.test(line));
    if (start >= 0 && rest.length > 0) kept.push({ isCode, lines: rest });
  }
  return kept;
}

function asBlocks({ isCode, lines }: Paragraph): Block[] {
  if (isCode) return [fence("text", lines.join("\n"))];
  const [intro, ...items] = lines
    .map((line) => (ITEM.test(line) ? `\n${line.replace(ITEM, "")}` : ` ${line.trim()}`))
    .join("")
    .split("\n");
  const list = items.map((item, n) => `${n + 1}. ${prose(item)}`).join("\n");
  return [prose(intro.trim()), list].filter(Boolean);
}

/** Text, but for names in backticks. */
function prose(sentence: string): string {
  const pieces = sentence.split(/( ?`\w[\w.()]*` ?)/);
  return pieces.map((piece, n) => (n % 2 ? piece : text(piece))).join("");
}
