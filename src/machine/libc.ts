// The C library. No function here is variadic, since Apple's arm64 passes such arguments differently.
import { dlopen, type Pointer, read } from "bun:ffi";
import { constants } from "node:os";
import { system } from "./systems.ts";

export const PROT_READ_WRITE = 0x1 | 0x2;
export const MAP_SHARED = 0x1;
export const MAP_PRIVATE_FIXED = 0x2 | 0x10;
// These are used only on Linux.
export const MFD_CLOEXEC = 0x1;
export const AF_UNIX = 1;
export const SOCK_STREAM_CLOEXEC = 0x1 | 0x80000;
export const POLLIN = 0x1;
const RTLD_LAZY = 0x1;

// mmap and signal return pointers, declared i64 here because both fail with (void *) -1.
const SIGNATURES = {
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
  pthread_sigmask: { args: ["int", "ptr", "ptr"], returns: "int" },
  sigsuspend: { args: ["buffer"], returns: "int" },
  pselect: { args: ["int", "ptr", "ptr", "ptr", "buffer", "buffer"], returns: "int" },
  kill: { args: ["int", "int"], returns: "int" },
} as const;
const LINUX_ONLY = {
  memfd_create: { args: ["buffer", "u32"], returns: "int" },
  ppoll: { args: ["ptr", "u64", "buffer", "ptr"], returns: "int" },
  tgkill: { args: ["int", "int", "int"], returns: "int" },
} as const;

const ERRNO: Record<string, number> = constants.errno;

type Libc = ReturnType<typeof dlopen<typeof SIGNATURES & typeof LINUX_ONLY>>["symbols"];
let loaded: { calls: Libc; errno: Pointer } | undefined;

/** Opened on first use. Throws on a system that has no row in `systems.ts`. */
export function libc(): Libc {
  return open().calls;
}

/** Where a function of the C library is. */
export function addressOf(name: string): Pointer {
  const { loader, library } = system();
  const { symbols } = dlopen(loader, {
    dlopen: { args: ["buffer", "int"], returns: "ptr" },
    dlsym: { args: ["ptr", "buffer"], returns: "ptr" },
  });
  const handle = symbols.dlopen(Buffer.from(`${library}\0`), RTLD_LAZY);
  const address = handle && symbols.dlsym(handle, Buffer.from(`${name}\0`));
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

/** The longest wait that macOS accepts. A longer one wakes once in between, which is harmless. */
const LONGEST_SECONDS = 2 ** 31 - 1;

export function timespec(milliseconds: number): BigInt64Array {
  const seconds = Math.min(Math.floor(milliseconds / 1000), LONGEST_SECONDS);
  return BigInt64Array.of(BigInt(seconds), BigInt(Math.floor((milliseconds % 1000) * 1e6)));
}

function open(): NonNullable<typeof loaded> {
  if (loaded) return loaded;
  const { library, errno, needs } = system();
  try {
    const signatures = { ...SIGNATURES, ...(process.platform === "linux" && LINUX_ONLY) };
    const findErrno = dlopen(library, { [errno]: { args: [], returns: "ptr" } }).symbols[errno];
    loaded = { calls: dlopen(library, signatures).symbols as Libc, errno: findErrno() as Pointer };
    return loaded;
  } catch (cause) {
    throw new Error(`it needs bun:ffi and ${needs} (${cause})`, { cause });
  }
}
