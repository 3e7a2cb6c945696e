import type { BackendName, Region, RegionOptions } from "../api.d.ts";
import { type Allocation, BACKEND_NAMES, type Backend } from "./backend.ts";
import { whyTooOld } from "./bun-version.ts";
import { checkWhole, show } from "./check.ts";
import type { Machine } from "./machine.ts";
import { processes } from "./process-backend.ts";
import { RealMachine, refuseReleased } from "./real-machine.ts";
import { workers } from "./workers.ts";

/** A cache line. Structs that start on a multiple of this do not slow each other down. */
export const ALIGNMENT = 128;
export const MAX_REGION_BYTES = 2 ** 30;
export const BACKENDS: Record<BackendName, Backend> = { workers, processes };

/** What the thread that created a region knows of it. */
export interface Ownership {
  readonly memory: Allocation;
  running: boolean;
}

const machines = new WeakMap<Region, Machine>();
const buffers = new WeakSet<object>();
const owned = new WeakMap<Region, Ownership>();
const released = new WeakSet<Region>();

export function createRegion(bytes: number, options: RegionOptions = {}): Region {
  const tooOld = whyTooOld();
  if (tooOld) throw new Error(tooOld);
  checkWhole("bytes", bytes, 1, MAX_REGION_BYTES);
  if (typeof options !== "object" || options === null) {
    throw new TypeError(`options must be an object like { backend }; got ${show(options)}`);
  }
  const { backend = "workers" } = options;
  checkBackend(backend);
  const memory = BACKENDS[backend].allocate(bytes);
  const machine = new RealMachine(memory);
  const ownership = { memory, running: false };
  const region = attachRegion(backend, memory.buffer, machine, () => {
    if (released.has(region)) return;
    if (ownership.running) {
      throw new Error("cannot release a region while processors run on it; await runProcessors");
    }
    released.add(region);
    machine.retire();
    memory.release();
  });
  owned.set(region, ownership);
  return region;
}

/** Throws unless `backend` exists and can run here. */
export function checkBackend(backend: BackendName): void {
  if (!BACKEND_NAMES.includes(backend)) {
    throw new RangeError(`backend must be ${BACKEND_NAMES.join(" or ")}; got ${show(backend)}`);
  }
  const reason = BACKENDS[backend].whyUnavailable(true);
  if (reason) throw new Error(`the ${backend} back end cannot run here: ${reason}`);
}

/** A region over memory that exists already. Only its creator can release it. */
export function attachRegion(
  backend: BackendName,
  buffer: ArrayBufferLike,
  machine: Machine,
  release: () => void = () => {},
): Region {
  const region = Object.freeze({ backend, buffer, release, [Symbol.dispose]: release });
  machines.set(region, machine);
  buffers.add(buffer);
  return region;
}

/** Whether `value` is shared memory, or a view of some. */
export function isSharedMemory(value: unknown): boolean {
  const buffer = ArrayBuffer.isView(value) ? value.buffer : value;
  return buffer instanceof SharedArrayBuffer || buffers.has(buffer as object);
}

export function machineOf(region: Region): Machine {
  const machine = machines.get(region);
  if (!machine) throw new TypeError(`region must come from createRegion; got ${show(region)}`);
  return released.has(region) ? refuseReleased() : machine;
}

/** The region's machine, once it is sure that a struct of `bytes` fits at `offset`. */
export function machineFor(struct: string, region: Region, offset: number, bytes: number): Machine {
  const machine = machineOf(region);
  if (!Number.isInteger(offset) || offset < 0) {
    throw new RangeError(`the offset of ${struct} must be a whole number; got ${show(offset)}`);
  }
  const size = region.buffer.byteLength;
  if (offset + bytes > size) {
    throw new RangeError(
      `region too small: ${struct} at offset ${offset} needs ${offset + bytes} bytes; it has ${size}`,
    );
  }
  return machine;
}

/** `bytes`, rounded up to a multiple of `alignment`. */
export function aligned(bytes: number, alignment = ALIGNMENT): number {
  return Math.ceil(bytes / alignment) * alignment;
}

export function ownershipOf(region: Region): Ownership {
  machineOf(region);
  const ownership = owned.get(region);
  if (!ownership) throw new Error("only the thread that created a region can run processors on it");
  return ownership;
}
