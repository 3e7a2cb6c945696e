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
  /** Makefiles and CMakeLists.txt. */
  readonly buildFiles: Sources;
  /** The .s and .S files. They are never assembled. */
  readonly assembly: Sources;
  readonly unread: readonly Entry[];
}

const C_FILE = /\.[ch]$/i;
const BUILD_FILE = /(^|\/)((GNU)?makefile(\.txt)?|CMakeLists\.txt)$/i;
/** Anything longer is a compiler's output, and no test-and-set. */
const MOST_ASSEMBLY_BYTES = 5000;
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
    return { path, isPacked: depth > 0, ...(await readEntries(entries)) };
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

async function readEntries(entries: Entry[]): Promise<Omit<HandIn, "path" | "isPacked">> {
  const [sources, buildFiles] = [new Map<string, string>(), new Map<string, string>()];
  const assembly = new Map<string, string>();
  const unread: Entry[] = [];
  let bytes = 0;
  for (const { path, size, read } of entries.sort((a, b) => (a.path < b.path ? -1 : 1))) {
    const texts = C_FILE.test(path) ? sources : BUILD_FILE.test(path) && buildFiles;
    if (!texts || size === null) {
      if (/\.s$/i.test(path) && size && size <= MOST_ASSEMBLY_BYTES)
        assembly.set(path, decodeSource(await read()));
      unread.push({ path, size, read });
      continue;
    }
    bytes += size;
    within(size, LIMITS.fileBytes, `bytes in ${path}`);
    within(bytes, LIMITS.bytes, "bytes of C");
    if (texts.has(path)) throw new Unsupported(`two files are both called ${path}`);
    texts.set(path, decodeSource(await read()));
    within(sources.size, LIMITS.sources, "C files");
  }
  if (sources.size > 0) return { sources, buildFiles, assembly, unread };
  const some = unread.slice(0, 3).map(({ path }) => path);
  const has = some.length > 0 ? ` It has ${listed(some, "and")}.` : "";
  throw new Inconclusive(
    "no-solution",
    `The folder has no .c or .h file.${has} Name the folder that has the C source.`,
  );
}

/** For a build tool, which may need any small file. */
export async function writeCopy(
  { sources, buildFiles, unread }: HandIn,
  root: string,
): Promise<void> {
  const copy = new Map([...sources, ...buildFiles]);
  for (const { path, size, read } of unread) {
    const isSmall = size && size < LIMITS.fileBytes && copy.size < 2 * LIMITS.sources;
    copy.set(path, isSmall ? decodeSource(await read()) : "");
  }
  writeSources(copy, root);
}

export function writeSources(sources: Sources, root: string): void {
  for (const [path, text] of sources) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}
