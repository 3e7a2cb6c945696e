// A FIFO of 4,096 slots never fills in a model, so the explorer gets a copy with 2. Which macro sets
// the size is found by trial: it is changed, and the program is built again and measured.
import type { Constant } from "../compile/constants.ts";
import { structOf, typesIn } from "./conventions.ts";
import type { Ready } from "./set-up.ts";
import { capacityOf, goesRound } from "./solo-runs.ts";

const SLOTS = 2;
const MOST_TRIALS = 4;

/** How a macro may give the size: as slots, as bytes, or as a power of two. */
const MEASURES = [(slots: number) => slots, (slots: number) => 8 * slots, Math.log2];

/** `rebuild` gives nothing if the change does not compile. */
export async function shrink(
  full: Ready,
  constants: ReadonlyMap<string, Constant>,
  rebuild: (macro: string, value: number) => Promise<Ready | undefined>,
): Promise<Ready | undefined> {
  const { capacity } = full;
  const lengths = arrayLengths(full);
  const sizes = capacity
    ? [capacity, capacity + 1, capacity - 1]
    : lengths.toSorted((a, b) => b - a);
  const trials = MEASURES.flatMap((measure) =>
    [...new Set(sizes)].flatMap((slots) =>
      [...constants.keys()]
        .filter((macro) => slots > SLOTS && constants.get(macro)?.value === measure(slots))
        .map((macro) => ({ macro, value: measure(SLOTS), slots })),
    ),
  );
  for (const { macro, value, slots } of trials.slice(0, MOST_TRIALS)) {
    const small = await rebuild(macro, value);
    if (!small) continue;
    const holds = capacityOf(small);
    const changed = arrayLengths(small).filter((length, n) => length !== lengths[n]);
    const hasShrunk = capacity ? holds && holds <= SLOTS + 1 : changed.length > 0;
    if (!hasShrunk || changed.length > 1 || changed[0] > SLOTS + 1) continue;
    // The code may know the size in a second way, and then the copy has a bug that the original lacks.
    if (goesRound(small, holds ?? SLOTS) || !goesRound(full, capacity ?? slots))
      return { ...small, capacity: holds };
  }
}

/** The length of each array in the FIFO's struct. */
function arrayLengths({ program }: Ready): number[] {
  const types = typesIn(structOf(program, "fifo"));
  return types.flatMap(({ kind, size, of }) =>
    kind === "array" && of?.size ? size / of.size : [],
  );
}
