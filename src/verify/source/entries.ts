// The files of a folder or of an archive, listed alike. Nothing is ever unpacked to disk.
import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { gunzipSync } from "node:zlib";
import { unzipSync } from "fflate";
import { LIMITS, within } from "./limits.ts";

export interface Entry {
  /** From the top of the hand-in. It never leads out of it. */
  readonly path: string;
  /** Null for a link that leads nowhere, or for anything else that is no plain file. */
  readonly size: number | null;
  read(): Uint8Array | Promise<Uint8Array>;
}

export const ARCHIVE = /\.(zip|tar|tar\.gz|tgz)$/i;
const HIDDEN = /(^|\/)(\.|(__MACOSX|node_modules)(\/|$))/;

/** Hidden entries are left out, and so are folders behind links. */
export function entriesOfFolder(root: Buffer): Entry[] {
  const [folders, entries] = [[{ path: "", at: root }], [] as Entry[]];
  let count = 0;
  for (const folder of folders) {
    for (const name of readdirSync(folder.at, { encoding: "buffer" })) {
      within(++count, LIMITS.entries, "files and folders");
      const [path, at] = [folder.path + decodeText(name), inside(folder.at, name)];
      if (HIDDEN.test(path)) continue;
      if (lstatSync(at).isDirectory()) folders.push({ path: `${path}/`, at });
      else entries.push({ path, size: sizeOf(at), read: () => readFileSync(at) });
    }
  }
  return entries;
}

/** The format is told by the first bytes, since a download may have been renamed. */
export async function entriesOfArchive(bytes: Uint8Array): Promise<Entry[]> {
  const isZip = bytes[0] === 0x50 && bytes[1] === 0x4b;
  const entries = isZip ? entriesOfZip(bytes) : await entriesOfTar(bytes);
  return entries
    .map((entry) => {
      const parts = entry.path.split(/[/\\]/).filter((part) => !/^\.{0,2}$/.test(part));
      return { ...entry, path: parts.join("/") };
    })
    .filter(({ path }) => path && !HIDDEN.test(path));
}

/** A file is inflated only when it is read, and never beyond the size that its entry declares. */
function entriesOfZip(bytes: Uint8Array): Entry[] {
  const entries: Entry[] = [];
  let count = 0;
  unzipSync(bytes, {
    filter({ name, originalSize }) {
      within(++count, LIMITS.entries, "files and folders");
      const read = (): Uint8Array => unzipSync(bytes, { filter: (one) => one.name === name })[name];
      if (!name.endsWith("/")) entries.push({ path: name, size: originalSize, read });
      return false;
    },
  });
  return entries;
}

async function entriesOfTar(bytes: Uint8Array): Promise<Entry[]> {
  const isCompressed = bytes[0] === 0x1f && bytes[1] === 0x8b;
  const files = await new Bun.Archive(isCompressed ? gunzip(bytes) : bytes).files();
  within(files.size, LIMITS.entries, "files and folders");
  return [...files].map(([path, file]) => ({ path, size: file.size, read: () => file.bytes() }));
}

function gunzip(bytes: Uint8Array): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: LIMITS.archiveBytes });
  } catch (error) {
    const isTooLarge = (error as NodeJS.ErrnoException).code === "ERR_BUFFER_TOO_LARGE";
    within(isTooLarge ? Infinity : 0, LIMITS.archiveBytes, "bytes in the unpacked archive");
    throw error;
  }
}

/**
 * A path as the system has it. A command's argument has U+FFFD in place of bytes that are not UTF-8,
 * so such a name is looked for among its neighbours.
 */
export function rawPath(path: string): Buffer {
  if (!path.includes("\ufffd")) return Buffer.from(path);
  let at: Buffer = Buffer.from(path.startsWith("/") ? "/" : ".");
  for (const part of path.split("/").filter(Boolean)) {
    const isLossy = part.includes("\ufffd") && statSync(at, { throwIfNoEntry: false });
    const names = isLossy ? readdirSync(at, { encoding: "buffer" }) : [];
    const alike = names.filter((name) => Buffer.from(name).toString() === part);
    at = inside(at, alike.length === 1 ? alike[0] : Buffer.from(part));
  }
  return at;
}

/** As UTF-8 if it is that, and otherwise as Latin-1, in which any bytes are text. */
export function decodeText(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return Buffer.from(bytes).toString("latin1");
  }
}

function inside(folder: Buffer, name: Uint8Array): Buffer {
  return Buffer.concat([folder, Buffer.from("/"), name]);
}

function sizeOf(path: Buffer): number | null {
  try {
    const stats = statSync(path);
    return stats.isFile() ? stats.size : null;
  } catch {
    return null;
  }
}
