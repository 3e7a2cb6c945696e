import { readFileSync, statSync } from "node:fs";
import * as v from "valibot";
import { encodingOf, figure } from "../base/text.ts";
import { UsageError } from "../base/usage-error.ts";
import { messageOf } from "../machine/check.ts";
import { FORMAT_VERSION, type Results, resultsSchema } from "./results.ts";

export const MAX_RESULTS_MB = 20;

export function formatResults(results: Results): string {
  // A list of numbers stays on one line. No string can match: JSON escapes its newlines.
  const text = JSON.stringify(results, null, 1);
  return `${text.replace(/\[\n[\d\s,]+\]/g, (list) => list.replace(/\s/g, ""))}\n`;
}

/** Throws a `UsageError` that names the file and the cause. */
export function readResults(path: string): Results {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats) throw new Error("there is no such file");
    if (!stats.isFile()) throw new Error("it is not a file");
    if (stats.size > MAX_RESULTS_MB * 1e6) {
      throw new Error(`it has ${figure(stats.size)} bytes, and the limit is ${MAX_RESULTS_MB} MB`);
    }
    return parseResults(decode(readFileSync(path)));
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${messageOf(error)}`);
  }
}

function parseResults(text: string): Results {
  if (text.trim() === "") throw new Error("it is empty");
  let data: { formatVersion?: unknown } | null;
  try {
    data = JSON.parse(text);
  } catch (error) {
    throw new Error(`it is truncated, or not JSON (${messageOf(error)})`);
  }
  const version = data?.formatVersion;
  if (version === undefined) throw new Error("it has no formatVersion, so it is no results file");
  if (typeof version === "number" && version > FORMAT_VERSION) {
    throw new Error(
      `its format ${version} is newer than this semlab's ${FORMAT_VERSION}; upgrade semlab`,
    );
  }
  const { success, output, issues } = v.safeParse(resultsSchema, data, { abortEarly: true });
  if (success) return output;
  throw new Error(`${v.getDotPath(issues[0])} is wrong (${issues[0].message})`);
}

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    throw new Error(`it is truncated, or not valid ${encoding.toUpperCase()}; save it as UTF-8`);
  }
}
