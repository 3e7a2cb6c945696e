import { dlopen, type Pointer, read } from "bun:ffi";
import { constants } from "node:os";

// The values of Linux on x86-64 and arm64.
export const SIGUSR1 = 10;
export const SIG_BLOCK = 0;
export const SIG_UNBLOCK = 1;
export const SIGSET_BYTES = 128;
export const PROT_READ_WRITE = 0x1 | 0x2;
export const MAP_SHARED = 0x1;
export const MAP_REPLACE = 0x2 | 0x10 | 0x20; // MAP_PRIVATE, MAP_FIXED, MAP_ANONYMOUS
export const MFD_CLOEXEC = 0x1;
export const AF_UNIX = 1;
export const SOCK_STREAM_CLOEXEC = 0x1 | 0x80000;
export const POLLIN = 0x1;

// mmap and signal return pointers, declared i64 here because both fail with (void *) -1.
const SIGNATURES = {
  memfd_create: { args: ["buffer", "u32"], returns: "int" },
  ftruncate: { args: ["int", "i64"], returns: "int" },
  mmap: { args: ["ptr", "usize", "int", "int", "int", "i64"], returns: "i64" },
  munmap: { args: ["ptr", "usize"], returns: "int" },
  socketpair: { args: ["int", "int", "int", "buffer"], returns: "int" },
  close: { args: ["int"], returns: "int" },
  signal: { args: ["int", "ptr"], returns: "i64" },
  sigemptyset: { args: ["buffer"], returns: "int" },
  sigaddset: { args: ["buffer", "int"], returns: "int" },
  sigdelset: { args: ["buffer", "int"], returns: "int" },
  sigprocmask: { args: ["int", "ptr", "ptr"], returns: "int" },
  sigsuspend: { args: ["buffer"], returns: "int" },
  ppoll: { args: ["ptr", "u64", "buffer", "ptr"], returns: "int" },
  tgkill: { args: ["int", "int", "int"], returns: "int" },
  __errno_location: { args: [], returns: "ptr" },
} as const;

const ERRNO: Record<string, number> = constants.errno;

type Libc = ReturnType<typeof dlopen<typeof SIGNATURES>>["symbols"];
let loaded: { calls: Libc; errno: Pointer } | undefined;

/** The C library, opened on first use. Throws where the constants above would be wrong. */
export function libc(): Libc {
  return open().calls;
}

/** Where a function of the C library is. */
export function addressOf(name: string): Pointer {
  const { dlsym } = dlopen("libdl.so.2", {
    dlsym: { args: ["ptr", "buffer"], returns: "ptr" },
  }).symbols;
  const address = dlsym(null, Buffer.from(`${name}\0`));
  if (!address) throw new Error(`the C library has no ${name}`);
  return address as Pointer;
}

/** Passes a libc result through, or throws its errno by name unless that one is `expected`. */
export function checked<T extends number | bigint>(call: string, result: T, expected?: string): T {
  if (result !== -1 && result !== -1n) return result;
  const number = read.i32(open().errno);
  if (expected && number === ERRNO[expected]) return result;
  const code = Object.keys(ERRNO).find((name) => ERRNO[name] === number) ?? `errno ${number}`;
  throw Object.assign(new Error(`${call} failed: ${code}`), { code });
}

function open(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const { platform, arch } = process;
  if (platform !== "linux" || (arch !== "x64" && arch !== "arm64")) {
    throw new Error(`it needs Linux on x86-64 or arm64, and this is ${platform} on ${arch}`);
  }
  try {
    const calls = dlopen("libc.so.6", SIGNATURES).symbols;
    loaded = { calls, errno: calls.__errno_location() as Pointer };
    return loaded;
  } catch (cause) {
    throw new Error(`it needs bun:ffi and glibc 2.30 or later (${cause})`, { cause });
  }
}
