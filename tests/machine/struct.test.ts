import { expect, test } from "bun:test";
import { createRegion } from "../../src/machine/region.ts";
import {
  flexibleUint64,
  int32,
  nested,
  onNewLine,
  struct,
  uint64,
} from "../../src/machine/struct.ts";

test("members are placed in order and aligned, and the size is whole cache lines", () => {
  const inner = struct("inner", { a: int32(3) });
  const outer = struct("outer", {
    first: int32(),
    word: uint64(),
    inner,
    after: int32(),
    byHand: nested((_, offset) => offset, 20),
    apart: onNewLine(int32()),
    rest: flexibleUint64(),
  });
  const s = outer.at(createRegion(1024), 128);
  const offsets = [s.first, s.word, s.inner.a, s.after, s.apart, s.rest].map(
    (view) => view.byteOffset - 128,
  );
  expect([offsets, s.byHand - 128]).toEqual([[0, 8, 16, 28, 128, 256], 32]);
  expect([inner.bytes, outer.bytes, outer.bytesWith(17), s.rest.length]).toEqual([
    128, 256, 512, 80,
  ]);
});

test("a struct that cannot be laid out, or does not fit, is refused", () => {
  expect(() => struct("s", { rest: flexibleUint64(), a: int32() })).toThrow(
    "must be the last member",
  );
  expect(() => struct("s", { machine: int32() })).toThrow("another name");
  expect(() => struct("s", { a: int32(100) }).at(createRegion(128))).toThrow("region too small");
});
