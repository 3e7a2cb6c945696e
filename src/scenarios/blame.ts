// Finds the line of the answer that a failure in a stress test comes from.
import { SourceMap } from "node:module";
import { relative, resolve } from "node:path";
import type { Sources } from "../answer/files.ts";
import { ROOT } from "../base/root.ts";
import { placeOf } from "../base/text.ts";

const FRAME = /^\s*at (?:.*? \()?(.+):(\d+):(\d+)\)?$/gm;

/** Like "src/sync/sem.ts:30: ", or nothing. `sourceMap` is for a stack that is of a bundle. */
export function placeIn(stack: unknown, sources: Sources, sourceMap?: string): string {
  const map = sourceMap && new SourceMap(JSON.parse(sourceMap));
  const answer = sources.answer();
  for (const [, file, ...position] of String(stack).matchAll(FRAME)) {
    const [line, column] = position.map(Number);
    const entry: { originalSource?: string; originalLine?: number } = map
      ? map.findEntry(line - 1, column - 1)
      : { originalSource: file, originalLine: line - 1 };
    const { originalSource, originalLine = 0 } = entry;
    if (!originalSource || file === "native") continue;
    const path = relative(ROOT, resolve(originalSource)).replaceAll("\\", "/");
    const found = answer.find((one) => one.path === path);
    if (found)
      return placeOf({
        file: path,
        line: found.patchOf?.lines[originalLine] ?? originalLine + 1,
      });
  }
  return "";
}

/** Asks the explorer why the answer does not load, or why an init function does not return. */
export async function whyStuck(sources: Sources): Promise<string[]> {
  const { Explorer } = await import("../explore/explore.ts");
  await using explorer = new Explorer(sources.answer());
  for (const model of ["sem-alone", "fifo-words"]) {
    const result = await explorer.explore({ model, maxStates: 1000 });
    if (result?.file)
      return [placeOf(result) + result.message?.replace(/^The explorer cannot check this: /, "")];
  }
  return [];
}
