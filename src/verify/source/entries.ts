// The files of a folder or of an archive, listed alike. Nothing is ever unpacked to disk.
import { lstatSync, readdirSync, readFileSync, statSync } from "node:fs";
import { posix } from "node:path";
import { gunzipSync } from "node:zlib";
import { unzipSync } from "fflate";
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
const ZIP_RECORD = "PK\x01\x02";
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
export async function entriesOfArchive(bytes: Buffer, name: string): Promise<Entry[]> {
  const [isZip, isGzip] = ["PK", "\x1f\x8b"].map(
    (magic) => bytes.toString("latin1", 0, 2) === magic,
  );
  if (!isZip && !isGzip && !/\.(zip|tar|t?gz)$/i.test(name))
    throw new Unsupported(
      `only .zip, .tar and .tar.gz are read, so unpack ${posix.basename(name)} first`,
    );
  const entries = isZip ? entriesOfZip(bytes) : await entriesOfTar(isGzip ? gunzip(bytes) : bytes);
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
function entriesOfZip(bytes: Buffer): Entry[] {
  const files: { name: string; originalSize: number }[] = [];
  unzipSync(bytes, {
    filter: (file) => Boolean(within(files.push(file), LIMITS.entries, "files and folders")),
  });
  // fflate does not tell the flags, checksums and modes. They are in the records that end the archive.
  const records = [...bytes.toString("latin1").matchAll(new RegExp(ZIP_RECORD, "g"))].slice(
    -files.length,
  );
  return files.flatMap(({ name, originalSize: size }, n) => {
    const record = bytes.subarray(records[n].index);
    if (record[8] & 1) throw new Unsupported("the zip has a password");
    const path = decodeText(record.subarray(46, 46 + record.readUInt16LE(28)));
    function read(): Uint8Array {
      const content = unzipSync(bytes, { filter: (one) => one.name === name })[name];
      if (Bun.hash.crc32(content) !== record.readUInt32LE(16))
        throw new Error(`${path} has the wrong checksum`);
      return content;
    }
    const isLink = record[41] >> 4 === 0xa;
    if (isLink)
      return { path, size: null, read, target: posix.join(path, "..", decodeText(read())) };
    return name.endsWith("/") ? [] : { path, size, read };
  });
}

async function entriesOfTar(bytes: Buffer): Promise<Entry[]> {
  const files = await new Bun.Archive(bytes).files();
  const entries: Entry[] = [...files].map(([path, file]) => ({
    path,
    size: file.size,
    read: () => file.bytes(),
  }));
  // Bun leaves the links out, so they are read from the headers: type 1 is hard, and type 2 symbolic.
  for (let at = 0; at < bytes.length; ) {
    const field = (start: number, length: number): string =>
      decodeText(bytes.subarray(at + start, at + start + length)).split("\0")[0];
    const [path, type] = [posix.join(field(345, 155), field(0, 100)), field(156, 1)];
    const target = posix.join(type === "2" ? posix.dirname(path) : "", field(157, 100));
    if (type === "1" || type === "2")
      entries.push({ path, size: null, read: () => new Uint8Array(), target });
    at += 512 + 512 * Math.ceil(Math.abs(Number.parseInt(field(124, 12), 8) || 0) / 512);
  }
  within(entries.length, LIMITS.entries, "files and folders");
  return entries;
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
