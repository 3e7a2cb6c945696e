// The files of a folder or of an archive, listed alike. Nothing is ever unpacked to disk.
import { constants, existsSync, lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { posix } from "node:path";
import { buffer } from "node:stream/consumers";
import { gunzipSync } from "node:zlib";
import { unpackTar } from "modern-tar";
import { fromBufferPromise } from "yauzl";
import { decodeText } from "../../base/text.ts";
import { LIMITS, within } from "./limits.ts";

export interface Entry {
  /** From the top of the hand-in. It never leads out of it. */
  readonly path: string;
  /** Null for a link that leads nowhere, or for anything else that is no plain file. */
  readonly size: number | null;
  read(): Uint8Array | Promise<Uint8Array>;
  /** For a link in an archive: where it leads, from the archive's top. */
  readonly target?: string;
}

/** An archive that is sound, but that cannot be read here. */
export class Unsupported extends Error {}

export const ARCHIVE = /\.(zip|tar|t?gz|t?xz|t?bz2?|zst|7z|rar)$/i;
const LONGEST_LINK = 4096;
const EMPTY = new Uint8Array();
const HIDDEN = /(^|\/)(\.|(__MACOSX|node_modules)(\/|$))/;

/** Hidden entries are left out, and so are folders behind links. A file is its own only entry. */
export function entriesAt(given: string): Entry[] {
  const root = rawPath(given);
  if (!statSync(root).isDirectory()) return [onDisk(posix.basename(given), root)];
  const [folders, entries] = [[{ path: "", at: root }], [] as Entry[]];
  let count = 0;
  for (const folder of folders) {
    for (const name of readdirSync(folder.at, { encoding: "buffer" })) {
      within(++count, LIMITS.entries, "files and folders");
      const [path, at] = [folder.path + decodeText(name), inside(folder.at, name)];
      if (HIDDEN.test(path)) continue;
      if (lstatSync(at).isDirectory()) folders.push({ path: `${path}/`, at });
      else entries.push(onDisk(path, at));
    }
  }
  return entries;
}

/** The format is told by the first bytes, since a download may have been renamed. */
export async function entriesOfArchive(bytes: Buffer, name: string): Promise<Entry[]> {
  const magic = bytes.toString("latin1", 0, 2);
  const [isZip, isGzip] = [magic === "PK", magic === "\x1f\x8b"];
  if (!isZip && !isGzip && !/\.(zip|tar|t?gz)$/i.test(name))
    throw new Unsupported(
      `only .zip, .tar and .tar.gz are read, so unpack ${posix.basename(name)} first`,
    );
  const entries = await (isZip ? entriesOfZip : entriesOfTar)(isGzip ? gunzip(bytes) : bytes);
  const plain = (path: string): string =>
    path
      .split(/[/\\]/)
      .filter((part) => !/^\.{0,2}$/.test(part))
      .join("/");
  const byPath = new Map(entries.map((entry) => [plain(entry.path), entry]));
  function followed(entry: Entry, links = 0): Entry {
    const next = entry.target && links < 8 && byPath.get(plain(entry.target));
    return next ? followed(next, links + 1) : entry;
  }
  return entries
    .map((entry) => ({ ...followed(entry), path: plain(entry.path) }))
    .filter(({ path }) => path && !HIDDEN.test(path));
}

/** A file is inflated only when it is read, and never beyond the size that its entry declares. */
async function entriesOfZip(bytes: Buffer): Promise<Entry[]> {
  const zip = await fromBufferPromise(bytes, { decodeStrings: false });
  within(zip.entryCount, LIMITS.entries, "files and folders");
  const entries: Entry[] = [];
  for await (const file of zip.eachEntry()) {
    if (file.isEncrypted()) throw new Unsupported("the zip has a password");
    const [path, size] = [decodeText(file.fileNameRaw), file.uncompressedSize];
    async function read(): Promise<Buffer> {
      const content = await buffer(await zip.openReadStreamPromise(file));
      if (Bun.hash.crc32(content) !== file.crc32) throw new Error(`${path} has the wrong checksum`);
      return content;
    }
    const isLink = ((file.externalFileAttributes >>> 16) & constants.S_IFMT) === constants.S_IFLNK;
    if (isLink && size <= LONGEST_LINK)
      entries.push({ path, size: null, read, target: beside(path, decodeText(await read())) });
    else if (!path.endsWith("/")) entries.push({ path, size, read });
  }
  return entries;
}

async function entriesOfTar(bytes: Buffer): Promise<Entry[]> {
  const files = await unpackTar(bytes, { strict: true });
  within(files.length, LIMITS.entries, "files and folders");
  return files.flatMap(({ header: { name: path, type, size, linkname = "" }, data = EMPTY }) => {
    if (type === "directory") return [];
    const target = type === "symlink" ? beside(path, linkname) : linkname;
    return { path, size: type === "file" ? size : null, read: () => data, target };
  });
}

function beside(path: string, relative: string): string {
  return posix.join(path, "..", relative);
}

function gunzip(bytes: Buffer): Buffer {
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

function inside(folder: Buffer, name: Uint8Array): Buffer {
  return Buffer.concat([folder, Buffer.from("/"), name]);
}

function onDisk(path: string, at: Buffer): Entry {
  const stats = existsSync(at) ? statSync(at) : undefined; // a link may lead nowhere, or in a circle
  return { path, size: stats?.isFile() ? stats.size : null, read: () => readFileSync(at) };
}
