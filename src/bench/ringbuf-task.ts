import { RingBuffer } from "ringbuf.js";
import type { Region } from "../api.d.ts";
import { myProcnum } from "../machine/processor.ts";
import type { Lap } from "./result.ts";
import { Judge, type Load, wordSource } from "./stream.ts";

/**
 * ringbuf.js has one writer and never blocks, so both sides retry at once, with arrays made up
 * front. With `asHalves` it carries each word as two 32-bit numbers, which spares it all bigints.
 */
export default function (region: Region, load: Load & { asHalves: boolean }): Lap | undefined {
  const type = (load.asHalves ? Uint32Array : BigUint64Array) as Uint32ArrayConstructor;
  const perWord = 8 / type.BYTES_PER_ELEMENT;
  const ring = new RingBuffer(region.buffer as SharedArrayBuffer, type);
  const judge = new Judge(load);
  const { total } = judge;
  if (myProcnum() === 0) {
    const into = new type(judge.words.buffer);
    for (let received = 0; received < total; ) {
      received = judge.accept(ring.pop(into) / perWord);
    }
    return judge.lap();
  }
  const next = wordSource(1, load.batch);
  const from = new type(next().buffer);
  for (let sent = 0; sent < total; sent += load.batch, next()) {
    for (let at = 0; at < from.length; ) at += ring.push(from, from.length - at, at);
  }
}
