import { homedir } from "node:os";
import { pathToFileURL } from "node:url";
import { ROOT } from "../../base/root.ts";
import { plural } from "../../base/text.ts";

const MOST_LINES = 14;
const KEPT = { head: 3, failure: 6, tail: 4 };
const PROGRESS = /^progress: /;
const FAILURE = /^(HANG|CORRUPTION|LOST UPDATES|CRASH): /;

/** Drops progress, and the middle of what is still long. Keeps the first failure and the verdict. */
export function trimLog(log: string): string {
  const lines = log.trimEnd().split("\n");
  let kept = [...lines.keys()].filter((n) => !PROGRESS.test(lines[n]));
  if (kept.length > MOST_LINES) {
    const failure = kept.findIndex((n) => FAILURE.test(lines[n]));
    const isOfFailure = (at: number): boolean =>
      failure >= 0 && at >= failure && at < failure + KEPT.failure;
    kept = kept.filter(
      (_, at, all) => at < KEPT.head || isOfFailure(at) || at >= all.length - KEPT.tail,
    );
  }
  const trimmed = [...kept, lines.length].flatMap((n, at) => {
    const gap = lines.slice((kept[at - 1] ?? -1) + 1, n);
    const noun = gap.every((line) => PROGRESS.test(line)) ? "progress line" : "line";
    const note = gap.length > 1 ? [`[… ${plural(gap.length, noun)} omitted …]`] : gap;
    return [...note, ...lines.slice(n, n + 1)];
  });
  return trimmed.join("\n");
}

/** Takes colours and this machine's paths out of text that goes into a report. */
export function scrub(text: string, root = ROOT): string {
  const plain = Bun.stripANSI(text)
    .replaceAll(`${pathToFileURL(root).href}/`, "")
    .replaceAll(`${root}/`, "")
    .replaceAll(process.execPath, "bun");
  return homedir().length > 1 ? plain.replaceAll(`${homedir()}/`, "~/") : plain;
}
