import { expect, test } from "bun:test";
import fc from "fast-check";
import {
  createChecker,
  describeBadWord,
  firstUnseen,
  settle,
} from "../../src/scenarios/checker.ts";
import { makeWord } from "../../src/scenarios/word.ts";

const from = (writer, ...sequence) => sequence.map((n) => makeWord(writer, n));

/** What the checkers say of these streams, one for each reader. */
function verdict(...streams) {
  const stream = { writers: 2, items: 4, seen: streams.length > 1 ? new Int32Array(1) : undefined };
  const findings = [];
  for (const words of streams)
    words.forEach(createChecker(stream, (found) => findings.push(found)));
  return [...settle(findings), ...firstUnseen(stream)].map(describeBadWord);
}

test("interleaved writers in order are no finding", () => {
  expect(verdict([...from(2, 0), ...from(1, 0, 1), ...from(2, 1)])).toEqual([]);
  expect(verdict([...from(1, 0, 2), ...from(2, 0, 1, 2, 3)], from(1, 1, 3))).toEqual([]);
});

test.each([
  [[0, 2, 3], ["missing: writer 2: expected word 1, received 2"]],
  [[0, 1, 1, 2], ["duplicated: writer 2: expected word 2, received 1"]],
  [[0, 2, 1, 3], ["reordered: writer 2: expected word 3, received 1"]],
  [
    [1, 0, 0],
    [
      "reordered: writer 2: expected word 2, received 0",
      "duplicated: writer 2: expected word 2, received 0",
    ],
  ],
  [
    [2, 0],
    [
      "missing: writer 2: expected word 0, received 2",
      "reordered: writer 2: expected word 3, received 0",
    ],
  ],
])("one reader tells what is wrong with %j", (sequence, findings) => {
  expect(verdict(from(2, ...sequence))).toEqual(findings);
});

test("several readers find a word twice, out of order, or never", () => {
  const whole = from(1, 0, 1, 2, 3);
  expect(verdict([...whole, ...from(2, 0, 1, 2)], from(2, 2, 3))).toEqual([
    "duplicated: writer 2: expected word 0, received 2",
  ]);
  expect(verdict(whole, from(2, 0, 1, 3, 2))).toEqual([
    "reordered: writer 2: expected word 4, received 2",
  ]);
  expect(verdict(whole, from(2, 0, 1, 3))).toEqual([
    "missing: writer 2: expected word 2, received by no reader",
  ]);
});

test("a blank slot, an unknown writer and a word past the end are garbled", () => {
  expect(verdict([0n])).toEqual(["garbled: no writer sent 0x0000000000000000"]);
  for (const word of [makeWord(3, 0), makeWord(1, 4)])
    expect(verdict([word])[0]).toStartWith("garbled");
});

test("a flip of any one of the 64 bits is garbled", () => {
  const property = fc.property(fc.integer({ min: 1, max: 63 }), fc.nat(2e9 - 1), (writer, n) => {
    const kinds = [];
    const check = createChecker({ writers: 63, items: 2e9 }, ({ kind }) => kinds.push(kind));
    for (let bit = 0n; bit < 64n; bit++) check(makeWord(writer, n) ^ (1n << bit));
    expect(kinds).toEqual(Array(64).fill("garbled"));
  });
  fc.assert(property, { seed: 3 });
});
