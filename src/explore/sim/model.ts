// What a model is: a few processors, the calls that each makes, and what must hold.
import type { MistakeKind } from "../rules/mistakes.ts";
import type { RequirementName } from "../rules/requirements.ts";
import type { Harness } from "./harness.ts";
import type { Feature, Structs, Violation } from "./subject.ts";

export interface Model {
  readonly summary: string;
  /** What the processors use. A subject that lacks any of it is not put through the model. */
  readonly uses: readonly Feature[];
  /** The requirement of the assignment that it checks, if any. */
  readonly checks?: RequirementName;
  /** The mistake that it looks for, if code with that mistake still works. */
  readonly departure?: MistakeKind;
  /** The model is skipped for code that departs from any of these requirements. */
  readonly presumes?: readonly RequirementName[];
  /** Too slow for `bun test` and `--quick`. */
  readonly isLarge?: boolean;
  build(structs: Structs, harness: Harness): Plan;
}

type Returned = readonly (readonly unknown[])[];

export interface Plan {
  /** The calls each processor makes, in order. They must share no variables, only the structs. */
  readonly processors: readonly (readonly Call[])[];
  /** The calls of one more processor, which starts when the others have finished. */
  readonly afterwards?: readonly Call[];
  /** This many processors, from the first on, are meant to be left asleep at the end. */
  readonly leftAsleep?: number;
  /** The numbers that the processors have in the code's eyes, if not 0, 1, 2 and so on. */
  readonly numbers?: readonly number[];
  /** A waiter tries a second time before it sleeps. */
  readonly lingers?: boolean;
  /** Says what is wrong with the values returned so far, if no later value could put it right. */
  check?(returned: Returned): string | Violation | undefined;
  /** The same, once all have finished. */
  checkEnd?(returned: Returned): string | Violation | undefined;
}

export interface Call {
  /** `name` is the function's, and `label` is the whole call as a trace shows it. */
  readonly name: string;
  readonly label: string;
  readonly args?: readonly unknown[];
  run(): unknown;
  /** Equal to `run` if that is just one operation of the subject's, with no wrapper around it. */
  readonly operation?: () => unknown;
}

/** `call(fifo.write, 1n)` is `fifo.write(1n)`, shown in a trace as "fifoWr(1)". */
export function call<A extends unknown[]>(fn: (...args: A) => unknown, ...args: A): Call {
  const { name } = fn;
  const shown = args.filter((arg) => typeof arg !== "object" || ArrayBuffer.isView(arg));
  const label = shown.length ? `${name}(${shown.map(showValue)})` : name;
  const run = (): unknown => fn(...args);
  return { name, label, args, run, operation: "isResumable" in fn ? run : undefined };
}

/** A word that fills its 64 bits is easier to read in hexadecimal. */
export function showValue(value: unknown): string {
  return typeof value === "bigint" && value >= 2n ** 31n ? `0x${value.toString(16)}` : `${value}`;
}
