// The memory behind the mapping that processes share: making it, and giving it back.
import type { Pointer } from "bun:ffi";
import { tmpdir } from "node:os";
import { checked, libc, MAP_PRIVATE_FIXED, MFD_CLOEXEC, PROT_READ_WRITE } from "./libc.ts";
import { system } from "./systems.ts";

/** An empty file that has no name in any folder, so that however the run ends no file is left. */
export function namelessFile(): number {
  if (system().memory === "memfd")
    return checked("memfd_create", libc().memfd_create(Buffer.from("semlab\0"), MFD_CLOEXEC));
  // Loaded only here, since it would slow the start of every processor.
  const { openSync, unlinkSync } = require("node:fs");
  const path = `${tmpdir()}/semlab-${crypto.randomUUID()}`;
  const fd = openSync(path, "wx+", 0o600);
  unlinkSync(path);
  return fd;
}

/**
 * Detaching empties every view, so that a stale one cannot touch unmapped memory. If native code has
 * pinned the buffer it stays attached; then private pages are put in the mapping's place.
 */
export function unmap(buffer: ArrayBuffer, address: Pointer, size: number): void {
  if (!buffer.detached) buffer.transfer(0);
  const flags = MAP_PRIVATE_FIXED | system().MAP_ANON;
  if (buffer.detached) checked("munmap", libc().munmap(address, size));
  else checked("mmap", libc().mmap(address, size, PROT_READ_WRITE, flags, -1, 0));
}
