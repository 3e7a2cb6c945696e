// What can be learnt of a solution by calling its operations in one process, with nobody else there.
import { Undecided, Violation } from "../../explore/sim/subject.ts";
import { N_PROC } from "../../machine/machine.ts";
import { type CCall, type Reply, Session, wordsOf } from "../runtime/session.ts";
import type { LayerName } from "../source/names.ts";
import { Instance } from "./instance.ts";
import { isShared, leafIn } from "./memory-map.ts";
import type { Ready, SetUp } from "./set-up.ts";

/** What happens when a processor has to wait. */
interface Waiting {
  readonly outcome: Reply["outcome"];
  /** The length of the longest array in shared memory that it has written to, which is its wait list. */
  readonly listLength: number;
}

type Measured = "firstNumber" | "processors" | "mistakes" | "releasesLock";

const MOST_SLOTS = 2 ** 20;
const MOST_BYTES = 2 ** 20;

/**
 * What must be changed in a set-up. `serves` is how many processors it has places for: the wait list's
 * length, N_PROC or main's sleepers.
 */
export function measuredLimits(
  { program, setUp }: Ready,
  layers: readonly LayerName[],
  declared: number | undefined,
): { serves: number; sleeps: boolean } & Pick<SetUp, Measured> {
  const releasesLock = layers.includes("lock") && isLockHeldWhenZeroed({ program, setUp });
  const layer = layers.find((one) => one !== "lock");
  const waitAs = (changes: Partial<SetUp>): Waiting | undefined =>
    layer && waitAlone({ program, setUp: { ...setUp, releasesLock, ...changes } }, layer);
  let { firstNumber, highest, mistakes } = setUp;
  let waiting = waitAs({});
  if (waiting?.outcome === "out-of-bounds" && setUp.mayCountFromOne && firstNumber === 0) {
    const fromOne = waitAs({ firstNumber: 1 });
    if (fromOne?.outcome === "blocked") [firstNumber, waiting] = [1, fromOne];
  }
  const stated = Math.max(declared ?? 0, waiting?.listLength ?? 0) || N_PROC;
  const serves = Math.min(Math.max(stated, setUp.sleepers - 1), N_PROC);
  const limit = setUp.firstNumber + setUp.processors;
  // Numbers that start beyond the wait list's end cannot be indexes into it, so they use none of it up.
  const processors =
    firstNumber < serves
      ? Math.min(serves, limit) - firstNumber
      : Math.min(serves, setUp.processors);
  const sleeps = waiting?.outcome === "blocked";
  if (sleeps && highest && highest.number >= serves) {
    const { outcome } = waitAs({ firstNumber: highest.number, processors: 1 }) ?? {};
    if (outcome === "out-of-bounds") mistakes = [...mistakes, highest.finding];
  }
  return { serves, sleeps, firstNumber, processors, mistakes, releasesLock };
}

function waitAlone(ready: Ready, layer: LayerName): Waiting | undefined {
  return alone(ready, (instance) => {
    const { session, map } = instance;
    const callOf = instance.callsOn(layer);
    instance.memoryOf(0);
    const areas = map.areas.filter(
      ({ address, type }) => isShared(address) && type.size <= MOST_BYTES,
    );
    const snapshot = (): Uint8Array[] =>
      areas.map(({ address, type }) => session.read(address, type.size));
    if (layer === "cv") run(instance, callOf("lock"));
    const before = snapshot();
    const operation = layer === "fifo" ? "read" : layer === "cv" ? "sleep" : "wait";
    const { outcome } = run(instance, callOf(operation));
    const changed = snapshot().flatMap((bytes, n) =>
      [...bytes.keys()]
        .filter((at) => bytes[at] !== before[n][at])
        .map((at) => leafIn(areas[n], areas[n].address + at)),
    );

    const lengths = changed.flatMap(({ array, isOpaque }) =>
      array && !isOpaque ? array.length : [],
    );
    return { outcome, listLength: Math.max(0, ...lengths) };
  });
}

/** Whether it is left to a semaphore's or a FIFO's init to make a lock free. */
function isLockHeldWhenZeroed(ready: Ready): boolean {
  const { lock, sem, fifo } = ready.program.facts.layers;
  if (lock?.init || !(sem || fifo)) return false;
  const outcome = alone(ready, (one) => run(one, one.callsOn("lock")("lock")).outcome);
  return outcome === "spinning";
}

/** How many words a FIFO takes before a writer has to wait; nothing if that never comes. */
export function capacityOf(ready: Ready): number | undefined {
  return alone(ready, (instance) => {
    const { session } = instance;
    const write = instance.callsOn("fifo")("write");
    const how = { mode: "alone", memory: instance.memoryOf(0), tape: wordsOf(write) } as const;
    const { outcome } = session.runHelper("fill", [MOST_SLOTS], how);
    const waits = outcome === "blocked" || outcome === "spinning";
    return waits ? Number(session.peek(session.addressOf("written"), 8)) : undefined;
  });
}

/** Whether it can be filled with that many words and emptied, until it has gone round a few times. */
export function goesRound(ready: Ready, words: number): boolean {
  const works = alone(ready, (instance) => {
    const callOf = instance.callsOn("fifo");
    const goesIn = (word: bigint): boolean =>
      run(instance, callOf("write", 0, word)).outcome === "returned";
    const comesBack = (word: bigint): boolean => {
      const { outcome, details } = run(instance, callOf("read"));
      return outcome === "returned" && details[0] === word;
    };
    return Array.from({ length: words > 100 ? 2 : 5 }).every((_, round) => {
      const sent = Array.from({ length: words }, (_, n) => BigInt(1 + round * words + n));
      return sent.every(goesIn) && sent.every(comesBack);
    });
  });
  return works ?? false;
}

function run(instance: Instance, call: CCall): Reply {
  return instance.session.run({ ...call, mode: "alone", memory: instance.memoryOf(0) });
}

/** Returns undefined if the set-up fails. The models then fail in the same way, and report it. */
function alone<T>({ program, setUp }: Ready, look: (instance: Instance) => T): T | undefined {
  try {
    using session = new Session(program.facts);
    return look(new Instance(program, setUp, session));
  } catch (error) {
    if (error instanceof Violation || error instanceof Undecided) return undefined;
    throw error;
  }
}
