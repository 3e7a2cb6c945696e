import { expect, test } from "bun:test";
import { Arena, BASE_BYTES } from "../../src/scenarios/arena.ts";
import { Gauge } from "../../src/scenarios/gauge.ts";
import { regionOn } from "../support/processors.ts";

test("the gauge counts whole swings, and thins its samples without losing a peak or a trough", () => {
  const levels = [80, 157, 158, 159, 160, 159, 80, 2, 1, 0, 1, 80];
  const gauge = new Gauge(new Arena(regionOn("workers", BASE_BYTES)), 160, {
    words: () => levels.shift(),
    isHalfDone: () => true,
    isWriterAsleep: () => true,
  });
  gauge.waitUntilFull();
  while (levels.length > 0) gauge.look();
  expect([gauge.fills, gauge.drains]).toEqual([1, 1]);
  expect(gauge.occupancy.map(([, words]) => words)).toEqual([80, 157, 160, 159, 80, 2, 0, 1, 80]);
});
