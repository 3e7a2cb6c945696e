import * as v from "valibot";
import { count } from "../base/schema.ts";
import { SYMPTOMS } from "../faults/faults.ts";
import { BACKEND_NAMES } from "../machine/backend.ts";

/** What only some scenarios measure. */
const figures = v.partial(
  v.object({
    expected: count,
    counted: count,
    mostHolders: count,
    tries: count,
    triesRefused: count,
    sent: count,
    received: count,
    fills: count,
    drains: count,
    weak: v.boolean(),
    /** [microseconds, words in the buffer] */
    occupancy: v.array(v.tuple([count, count])),
  }),
);

/** What `scenario --json` prints. */
export const scenarioResult = v.object({
  scenario: v.string(),
  backend: v.picklist(BACKEND_NAMES),
  fault: v.nullable(v.string()),
  /** Only the fault's added yield was applied. */
  control: v.boolean(),
  verdict: v.picklist(["pass", "fail"]),
  symptom: v.nullable(v.picklist(SYMPTOMS)),
  message: v.nullable(v.string()),
  sizes: v.object({ procs: count, writers: count, readers: count, items: count, capacity: count }),
  /** The CPUs the run was allowed, as the system reports them, or null where it does not. */
  cpus: v.nullable(v.array(count)),
  /** From the common start to the last return; null if the run was stopped. */
  seconds: v.nullable(count),
  sleeps: count,
  wakeups: count,
  ...figures.entries,
});

export type Figures = v.InferOutput<typeof figures>;
export type ScenarioResult = v.InferOutput<typeof scenarioResult>;
