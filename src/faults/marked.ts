// The author's own breaks. A `// break: why` comment, after a statement or on the line above it, adds a
// break that removes the statement.
import { posix } from "node:path";
import { PRIMITIVES, type Primitive, type Sources } from "../answer/files.ts";
import { type Form, SUSPEND } from "./edits.ts";
import { FAULTS, type Fault, SYMPTOMS } from "./faults.ts";
import { Code, misfit } from "./syntax.ts";

const MARK = /^\/\/\s*break:\s*(.*?)\s*$/;

const OF_LOCK = [FAULTS["no-lock"]];
/** The models and stress runs to try, in this order. The first model that fails decides. */
const TRIALS: Record<Primitive, readonly Fault[]> = {
  "tas.ts": OF_LOCK,
  "spinlock.ts": OF_LOCK,
  "sem.ts": [
    FAULTS["lost-wakeup"],
    ...["sem-mutex", "sem-try", "sem-try-wait"].map((model) => ({
      ...FAULTS["sem-no-lock"],
      model,
    })),
    ...["sem-consumers", "sem-stray", "sem-high", "sem-wakes-all", "sem-sleeps", "sem-signals"].map(
      (model) => ({ ...FAULTS["one-wait-slot"], model }),
    ),
  ],
  "fifo.ts": [
    FAULTS["lock-order"],
    FAULTS["fifo-no-mutex"],
    {
      ...FAULTS["fifo-no-mutex"],
      model: "fifo-1w2r",
      sizes: { writers: 2, readers: 4, items: 1_000_000 },
    },
  ],
};

/** By name, which is the file's and the comment's line, like "sem-42". */
export function markedBreaks(sources: Sources): Map<string, (Form & Fault)[]> {
  const breaks = new Map<string, (Form & Fault)[]>();
  for (const file of PRIMITIVES) {
    const files = sources.filesOf(file);
    if (!files.some(({ text }) => text.includes("break:"))) continue;
    for (const comment of new Code(files).comments()) {
      const [, why] = MARK.exec(comment.text) ?? [];
      if (why === undefined) continue;
      const name = `${posix.parse(comment.file.path).name.replace(/[^\w-]/g, "")}-${comment.line}`;
      const forms = TRIALS[file].map((trial): Form & Fault => ({
        ...trial,
        file,
        why: why || "The author's own break.",
        expected: SYMPTOMS,
        edit(code, widen) {
          const statement = comment.commented() ?? misfit("its comment is on no statement");
          const suspends = trial.addsYield ? code.anywhere(SUSPEND) : [];
          return [
            statement.remove(),
            ...suspends.filter((one) => !statement.holds(one)).map(widen),
          ];
        },
      }));
      breaks.getOrInsert(name, forms);
    }
  }
  return breaks;
}
