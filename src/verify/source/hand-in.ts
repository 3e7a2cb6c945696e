// Reads what a student handed in: a folder, or an archive of one. It is never written to.
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { encodingOf, listed } from "../../base/text.ts";
import { messageOf } from "../../machine/check.ts";
import { Inconclusive } from "../result.ts";
import {
  ARCHIVE,
  decodeText,
  type Entry,
  entriesOfArchive,
  entriesOfFolder,
  rawPath,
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
  readonly unread: readonly Pick<Entry, "path" | "size">[];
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
    basename(path) === "__MACOSX" || Boolean(stats && !stats.isDirectory() && !ARCHIVE.test(path))
  );
}

export async function readHandIn(path: string): Promise<HandIn> {
  try {
    const at = rawPath(path);
    const stats = statSync(at);
    let entries = stats.isDirectory()
      ? entriesOfFolder(at)
      : [{ path, size: stats.isFile() ? stats.size : null, read: () => readFileSync(at) }];
    let depth = 0;
    for (; depth < MOST_NESTED_ARCHIVES; depth++) {
      const archive = soleArchive(entries);
      if (!archive) break;
      within(archive.size ?? 0, LIMITS.archiveBytes, `bytes in ${archive.path}`);
      entries = await entriesOfArchive(await archive.read());
    }
    return { path, isPacked: depth > 0, ...(await readEntries(entries)) };
  } catch (error) {
    if (error instanceof Inconclusive) throw error;
    throw new Inconclusive("unreadable", `It cannot be read: ${messageOf(error)}.`);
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
  const unread: HandIn["unread"][number][] = [];
  let bytes = 0;
  for (const { path, size, read } of entries.sort((a, b) => (a.path < b.path ? -1 : 1))) {
    const texts = C_FILE.test(path) ? sources : BUILD_FILE.test(path) && buildFiles;
    if (!texts || size === null) {
      if (/\.s$/i.test(path) && size && size <= MOST_ASSEMBLY_BYTES)
        assembly.set(path, decode(await read()));
      unread.push({ path, size });
      continue;
    }
    bytes += size;
    within(size, LIMITS.fileBytes, `bytes in ${path}`);
    within(bytes, LIMITS.bytes, "bytes of C");
    if (texts.has(path)) throw new Error(`two files are both called ${path}`);
    texts.set(path, decode(await read()));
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

function decode(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const text = encoding === "utf-8" ? decodeText(bytes) : new TextDecoder(encoding).decode(bytes);
  return text.replace(/\r\n?/g, "\n");
}

export function writeSources(sources: Sources, root: string): void {
  for (const [path, text] of sources) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}
