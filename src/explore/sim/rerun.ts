// A running function cannot be copied. To learn what a call does next, it is run again from its start
// and given the results that it saw before.
import { messageOf } from "../../machine/check.ts";
import type { Call } from "./model.ts";
import type { SimMachine } from "./sim-machine.ts";
import { isSameStep, type Step, type Value } from "./step.ts";
import { Undecided, Violation } from "./subject.ts";

/** The steps a call has taken, each with the result it saw. */
export type History = readonly (readonly [Step, Value])[];

/** What a call does after a history. */
export type Continuation =
  | { kind: "step"; step: Step }
  | { kind: "return"; value: unknown }
  | { kind: "fail"; failure: Breach }
  | { kind: "diverge" }; // it did not follow the history

/** A violation as plain data. */
export type Breach = Pick<Violation, "kind" | "message" | "site">;

const STOP = Symbol("stop");

/**
 * Ordinary code cannot be paused or copied. So a call is run again from its start, answered from
 * `history`, and stopped at the first step beyond it. `atEnd` is called there, or with what it threw.
 */
export function rerun(
  machine: SimMachine,
  procnum: number,
  call: Call,
  history: History,
  atEnd?: (error?: unknown) => void,
  beforeStep?: (taken: number) => void,
): Continuation {
  let taken = 0;
  let stopped: Continuation | undefined;
  const take = (step: Step): Value => {
    if (taken === history.length) {
      if (!stopped) atEnd?.();
      stopped ??= { kind: "step", step };
    } else if (!isSameStep(step, history[taken][0])) {
      stopped ??= { kind: "diverge" };
    }
    if (stopped) throw STOP;
    beforeStep?.(taken);
    return history[taken++][1];
  };
  let ended: Continuation;
  try {
    ended = { kind: "return", value: machine.runAs(procnum, take, call.run, history.length) };
  } catch (error) {
    if (stopped) return stopped;
    if (error instanceof Undecided) throw error;
    atEnd?.(error);
    ended = { kind: "fail", failure: failureOf(error, `P${procnum}`, call.label) };
  }
  return stopped ?? (taken < history.length ? { kind: "diverge" } : ended);
}

function failureOf(error: unknown, who: string, call: string): Breach {
  if (error instanceof Violation)
    return { kind: error.kind, message: error.message, site: error.site };
  return { kind: "crash", message: `${who} throws in ${call}: ${messageOf(error)}.` };
}
