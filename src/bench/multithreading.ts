// Run as a program, with the load as its argument, because the package keeps a global thread pool.
// Its channels carry JSON, so the words are numbers. A spawned function can use no imports of ours.
import { channel, initRuntime, move, shutdown, spawn } from "multithreading";
import type { Load } from "./stream.ts";

const { warmUp, each }: Load = JSON.parse(process.argv[2]);
initRuntime({ maxWorkers: 2 }); // by default one for each core, and a pool of one deadlocks
const [tx, rx] = channel<number>(4096, { size: 2 ** 20 });

// The package finds its caller's file in a stack trace. If the path has brackets in it, that works only
// from inside a named function.
async function race(): Promise<number> {
  const writer = spawn(move(tx, warmUp + each), (sender, total) => {
    for (let n = 0; n < total; n++) sender.blockingSend(n);
  });
  const reader = spawn(move(rx, warmUp, each), (receiver, untimed, timed) => {
    let start = 0;
    for (let n = 0; n < untimed + timed; n++) {
      if (n === untimed) start = performance.now();
      const received = receiver.blockingRecv();
      if (!received.ok || received.value !== n) throw new Error("a word arrived out of sequence");
    }
    return (1000 * timed) / (performance.now() - start);
  });

  const [, result] = await Promise.all([writer.join(), reader.join()]);
  shutdown();
  if (!result.ok) throw result.error;
  return result.value;
}

process.stdout.write(`${await race()}\n`);
