// Reads what a student handed in: a folder, or an archive of one. It is never written to.
import { mkdirSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { decodeSource, listed } from "../../base/text.ts";
import { messageOf } from "../../machine/check.ts";
import { Inconclusive } from "../result.ts";
import {
  ARCHIVE,
  type Entry,
  entriesAt,
  entriesOfArchive,
  rawPath,
  Unsupported,
} from "./entries.ts";
import { LIMITS, within } from "./limits.ts";

/** Texts by their path from the top of the hand-in, with LF. */
export type Sources = ReadonlyMap<string, string>;

export interface HandIn {
  /** As it was given. */
  readonly path: string;
  /** The files came out of an archive, so `path` does not lead to them. */
  readonly isPacked: boolean;
  readonly sources: Sources;
  /** The files that are not C. One that was not read is empty, and a link to nothing is null. */
  readonly others: ReadonlyMap<string, string | null>;
}

const C_FILE = /\.[ch]$/i;
const MOST_NESTED_ARCHIVES = 2;

/** Whether a path is what else an export has beside its solutions. An empty folder is a solution. */
export function isStray(path: string): boolean {
  const stats = statSync(rawPath(path), { throwIfNoEntry: false });
  return (
    basename(path) === "__MACOSX" ||
    Boolean(stats && !stats.isDirectory() && !ARCHIVE.test(path) && !/\.c$/i.test(path))
  );
}

export async function readHandIn(path: string): Promise<HandIn> {
  let depth = 0;
  try {
    let entries = entriesAt(path);
    while (depth < MOST_NESTED_ARCHIVES) {
      const archive = soleArchive(entries);
      if (!archive) break;
      depth++;
      within(archive.size ?? 0, LIMITS.archiveBytes, `bytes in ${archive.path}`);
      entries = await entriesOfArchive(Buffer.from(await archive.read()), archive.path);
    }
    entries.sort((a, b) => (a.path < b.path ? -1 : 1));
    const sources = await readSources(entries);
    const others = await readOthers(entries.filter(({ path }) => !sources.has(path)));
    return { path, isPacked: depth > 0, sources, others };
  } catch (error) {
    if (error instanceof Inconclusive) throw error;
    const isDamaged = depth > 0 && !(error instanceof Unsupported);
    const what = isDamaged ? "The archive is damaged" : "It cannot be read";
    throw new Inconclusive("unreadable", `${what}: ${messageOf(error).replace(/\.$/, "")}.`);
  }
}

/** The archive that stands for the whole hand-in, if there is no C beside it. */
function soleArchive(entries: readonly Entry[]): Entry | undefined {
  if (entries.some(({ path }) => C_FILE.test(path))) return undefined;
  const archives = entries.filter(({ path, size }) => ARCHIVE.test(path) && size !== null);
  if (archives.length < 2) return archives[0];
  const names = archives.map(({ path }) => path).sort();
  throw new Inconclusive(
    "versions",
    `There are several archives: ${listed(names, "and")}. Give verify each of them.`,
  );
}

async function readSources(entries: readonly Entry[]): Promise<Sources> {
  const sources = new Map<string, string>();
  let bytes = 0;
  for (const { path, size, read } of entries) {
    if (!C_FILE.test(path) || size === null) continue;
    bytes += size;
    within(size, LIMITS.fileBytes, `bytes in ${path}`);
    within(bytes, LIMITS.bytes, "bytes of C");
    if (sources.has(path)) throw new Unsupported(`two files are both called ${path}`);
    sources.set(path, decodeSource(await read()));
    within(sources.size, LIMITS.sources, "C files");
  }
  if (sources.size > 0) return sources;
  const some = entries.slice(0, 3).map(({ path }) => path);
  const has = some.length > 0 ? ` It has ${listed(some, "and")}.` : "";
  throw new Inconclusive(
    "no-solution",
    `The folder has no .c or .h file.${has} Name the folder that has the C source.`,
  );
}

/** A build may need any of these. The smallest come first, so that large data cannot crowd out a Makefile. */
async function readOthers(entries: readonly Entry[]): Promise<HandIn["others"]> {
  const others = new Map(entries.map(({ path, size }) => [path, size === null ? null : ""]));
  let bytes = 0;
  for (const { path, size, read } of entries.toSorted((a, b) => (a.size ?? 0) - (b.size ?? 0))) {
    bytes += size ?? 0;
    try {
      if (size && bytes <= LIMITS.bytes) others.set(path, decodeSource(await read()));
    } catch (error) {
      // Someone else's core dump is no reason to give up.
      if ((error as NodeJS.ErrnoException).code !== "EACCES") throw error;
    }
  }
  return others;
}

export function writeSources(sources: HandIn["others"], root: string): void {
  for (const [path, text] of sources) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text ?? "");
  }
}
