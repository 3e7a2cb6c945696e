import { expect, test } from "bun:test";
import { fifoBytes, semInit } from "../../src/index.ts";
import { Gauge } from "../../src/scenarios/gauge.ts";
import { BASE_BYTES, Layout } from "../../src/scenarios/layout.ts";
import { regionOn } from "../support/processors.ts";

test("the gauge counts whole swings, and thins its samples without losing a peak or a trough", () => {
  const layout = new Layout(regionOn("workers", BASE_BYTES + fifoBytes(160)));
  const fifo = layout.fifo("fifo", 160);
  const gauge = new Gauge(layout, fifo, 160);
  gauge.record();
  for (const words of [80, 157, 158, 159, 160, 159, 80, 2, 1, 0, 1, 80]) {
    semInit(fifo.words, words);
    gauge.look();
  }
  expect([gauge.fills, gauge.drains]).toEqual([1, 1]);
  expect(gauge.occupancy.map(([, words]) => words)).toEqual([80, 157, 160, 159, 80, 2, 0, 1, 80]);
});
