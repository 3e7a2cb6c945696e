// Reads a solution's folder. Only C sources and headers are taken, and the folder is never written to.
import { mkdirSync, opendirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { encodingOf, figure } from "../../base/text.ts";
import { messageOf } from "../../machine/check.ts";
import { Inconclusive } from "../result.ts";

export const LIMITS = { entries: 5000, sources: 200, fileBytes: 1_000_000, bytes: 10_000_000 };

/** Texts by their path from the folder, with LF. */
export type Sources = ReadonlyMap<string, string>;

export function readFolder(root: string): Sources {
  const sources = new Map<string, string>();
  let bytes = 0;
  try {
    for (const path of pathsIn(root)
      .filter((name) => /\.[ch]$/i.test(name))
      .sort()) {
      const stats = statSync(join(root, path), { throwIfNoEntry: false });
      if (!stats?.isFile()) continue;
      bytes += stats.size;
      within(stats.size, LIMITS.fileBytes, `bytes in ${path}`);
      within(bytes, LIMITS.bytes, "bytes of C");
      within(sources.size + 1, LIMITS.sources, "C files");
      sources.set(path, decode(readFileSync(join(root, path))));
    }
  } catch (error) {
    throw error instanceof Inconclusive
      ? error
      : new Inconclusive(`The folder cannot be read: ${messageOf(error)}.`);
  }
  if (sources.size === 0)
    throw new Inconclusive(
      "The folder has no .c or .h file. Name the folder that has the C source.",
    );
  return sources;
}

export function writeSources(sources: Sources, root: string): void {
  for (const [path, text] of sources) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
}

/** The text with its comments and strings blanked, so that a search finds only code. */
export function codeOf(text: string): string {
  const skipped = /\/\*[\s\S]*?\*\/|\/\/.*|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*'/g;
  return text.replace(skipped, (match) => match.replace(/[^\n]/g, " "));
}

/** Hidden entries are left out, and so are folders behind links. */
function pathsIn(root: string): string[] {
  const [folders, files] = [[""], [] as string[]];
  let entries = 0;
  for (const folder of folders) {
    const listing = opendirSync(join(root, folder));
    try {
      for (let entry = listing.readSync(); entry; entry = listing.readSync()) {
        within(++entries, LIMITS.entries, "files and folders");
        if (/^(\.|__MACOSX$|node_modules$)/.test(entry.name)) continue;
        (entry.isDirectory() ? folders : files).push(join(folder, entry.name));
      }
    } finally {
      listing.closeSync();
    }
  }
  return files;
}

function within(amount: number, limit: number, what: string): void {
  if (amount <= limit) return;
  throw new Inconclusive(
    `There are over ${figure(limit)} ${what}, which is the limit. Name a folder with just one solution.`,
  );
}

/** C is ASCII outside its comments and strings, so only UTF-16 needs telling apart. */
function decode(bytes: Uint8Array): string {
  return new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
}
