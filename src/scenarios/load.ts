// Gets the answer ready for a stress test: patched, with a FIFO of the right size, and loaded.
import { type SourceFile, Sources } from "../answer/files.ts";
import { isShipped } from "../answer/shipped.ts";
import { install } from "../faults/install.ts";
import { messageOf } from "../machine/check.ts";
import { placeIn, whyStuck } from "./blame.ts";
import { MAX_TOTAL_ITEMS, type Sizes, STRONG_WORDS_A_SLOT } from "./catalog.ts";
import { withinSeconds } from "./time-limit.ts";

const LOADING_SECONDS = 5;

export interface Loaded {
  readonly sources: Sources;
  /** The files that differ from those on disk. */
  readonly edited: readonly SourceFile[];
  readonly sizes: Sizes;
  /** For the log. */
  readonly remarks: readonly string[];
}

/** A FIFO of fixed size may not be able to have the capacity that is asked for. */
export async function loadAnswer(asked: Sizes, patched: readonly SourceFile[]): Promise<Loaded> {
  const onDisk = new Sources();
  const sizing =
    asked.writers > 0 && !isShipped(onDisk, "fifo.ts")
      ? await askExplorer(asked.capacity)
      : { capacity: asked.capacity, isResized: false };
  const edited = new Map(patched.map((file) => [file.path, file]));
  const remarks: string[] = [];
  if (sizing?.isResized) {
    const { resized } = await import("../faults/resize.ts");
    const file = resized(onDisk.with(patched), sizing.capacity) as SourceFile;
    edited.set(file.path, file);
    remarks.push(
      `the FIFO's size is fixed, so MYFIFO_BUFSIZ is set to ${sizing.capacity} for this run`,
    );
  }
  const sources = onDisk.with([...edited.values()]);
  for (const file of edited.values()) install(file);
  const { MYFIFO_BUFSIZ } = await importAnswer(sources);

  const capacity = sizing?.capacity ?? MYFIFO_BUFSIZ;
  // A larger buffer needs more words to fill it as often.
  const enough = Math.floor(
    Math.min(STRONG_WORDS_A_SLOT * capacity, MAX_TOTAL_ITEMS) / asked.writers,
  );
  const items = capacity > asked.capacity ? Math.max(asked.items, enough) : asked.items;
  return { sources, edited: [...edited.values()], sizes: { ...asked, capacity, items }, remarks };
}

async function askExplorer(
  capacity: number,
): ReturnType<import("../explore/explore.ts").Explorer["sizing"]> {
  await using explorer = new (await import("../explore/explore.ts")).Explorer();
  return await explorer.sizing(capacity);
}

/** By way of index.ts, so that the answer may itself import from there. */
export async function importAnswer(sources: Sources): Promise<typeof import("../index.ts")> {
  try {
    return isShipped(sources)
      ? await import("../index.ts")
      : withinSeconds(LOADING_SECONDS, () => require("../index.ts"));
  } catch (error) {
    const [why] = await whyStuck(sources);
    throw new Error(why ?? placeIn((error as Error).stack, sources) + messageOf(error));
  }
}
