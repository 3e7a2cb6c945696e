import { ptr } from "bun:ffi";
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { createRegion, fifoAt, semAt, semInc, spinlockAt } from "../../src/index.ts";
import { checked, libc } from "../../src/machine/libc.ts";
import { backends, hasProcesses, regionOn, run } from "../support/processors.ts";

setDefaultTimeout(60_000);

test.each([0, -1, 1.5, "64", 2 ** 31])("a region of %p bytes is refused", (bytes) => {
  expect(() => createRegion(bytes)).toThrow("bytes must be a whole number");
});

test("an unknown back end is refused with the known ones", () => {
  expect(() => regionOn("threads")).toThrow('backend must be workers or processes; got "threads"');
  expect(() => createRegion(128, "processes")).toThrow("options must be an object");
});

test.each([spinlockAt, semAt, fifoAt])("%p checks its region and offset", (at) => {
  for (const offset of [-128, 4, 0.5, "0"])
    expect(() => at(regionOn(), offset)).toThrow("offset must be");
  expect(() => at(regionOn(), 8192)).toThrow("region too small");
  expect(() => at(new SharedArrayBuffer(8192))).toThrow("must come from createRegion");
});

describe.each(backends)("on %s", (backend) => {
  test("every byte is the caller's, and a run touches none", async () => {
    using region = regionOn(backend, 1001);
    await run(region, 1, "nothing");
    expect([...new Uint8Array(region.buffer)]).toEqual(Array(1001).fill(0));
  });

  test("use after release is an error and not a crash", async () => {
    const region = regionOn(backend);
    const s = semAt(region);
    region.release();
    region.release();
    expect(() => semInc(s)).toThrow("released");
    expect(() => semAt(region)).toThrow("released");
    await expect(run(region, 1, "nothing")).rejects.toThrow("released");
  });
});

describe.if(hasProcesses)("memory of processes", () => {
  test("a thousand released regions leave no mapping or descriptor", () => {
    const held = () => [
      readdirSync("/proc/self/fd").length,
      readFileSync("/proc/self/maps", "utf8").split("memfd:semlab").length,
    ];
    const before = held();
    for (let n = 0; n < 1000; n++) {
      using region = regionOn("processes");
      semInc(semAt(region));
      if (n === 0) expect(held()).toEqual(before.map((count) => count + 1));
    }
    expect(held()).toEqual(before);
  });

  test("a stale view is harmless, even one whose address native code has taken", () => {
    const region = regionOn("processes");
    const view = new Int32Array(region.buffer).fill(7);
    ptr(view);
    region.release();
    expect(view[0] ?? 0).toBe(0);
  });

  test("a libc failure is reported by its errno name", () => {
    expect(() => checked("close", libc().close(-1))).toThrow("close failed: EBADF");
    expect(() => checked("mmap", libc().mmap(null, 0, 0, 0, -1, 0))).toThrow(
      /mmap failed: E[A-Z]+/,
    );
  });
});
