// The ways in which a call can end without returning, in words.
import { constants } from "node:os";
import { figure } from "../../base/text.ts";
import type { MistakeKind } from "../../explore/rules/mistakes.ts";
import { type Site, Undecided, Violation } from "../../explore/sim/subject.ts";
import type { CProgram } from "../compile/program.ts";
import { CONSTANTS, type Outcome } from "./protocol.ts";
import type { Reply } from "./session.ts";

const { FIRST_PID, N_PROC } = CONSTANTS;

/** The solution has done something that is wrong whatever else happens. */
export class Mishap extends Violation {
  constructor(
    readonly outcome: Outcome,
    message: string,
    override readonly kind: MistakeKind,
    site: Site | undefined,
  ) {
    super(message, kind, site);
  }
}

/** `who` is like "P0", and `operation` is the one that it was in. */
export function mishapOf(
  program: CProgram,
  { outcome, details, pcs }: Pick<Reply, "outcome" | "details" | "pcs">,
  who: string,
  operation: string,
): Mishap | Undecided {
  const site = pcs.map((pc) => program.siteAt(pc)).find(Boolean);
  const [number, second] = [Number(BigInt.asIntN(32, details[0])), Number(details[1])];
  const signal =
    Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ??
    `signal ${number}`;
  const wrong = (kind: MistakeKind, what: string, at: Site | undefined = site): Mishap =>
    new Mishap(outcome, `${who} ${what}.`, kind, at);
  const beyond = (what: string): Undecided =>
    new Undecided(`${site ? `${site.file}:${site.line}` : operation} ${what}`, site);
  const where = `in ${operation}`;

  switch (outcome) {
    case "crashed":
      return second
        ? wrong("null-pointer", `crashes with ${signal} ${where}, through a null pointer`)
        : wrong("crash", `crashes with ${signal} ${where}`);
    case "exited":
      return wrong("exits", `calls exit(${number}) ${where}`);
    case "endless":
      return wrong(
        "endless-loop",
        `loops for ever ${where}, without touching shared memory`,
        site && program.loopAround(site),
      );
    case "blocked":
      return wrong("unknown", `sleeps for ever ${where}`);
    case "out-of-bounds": {
      const array = second > 0 ? `an array of ${figure(second)}` : "an array";
      return number >= FIRST_PID && number < FIRST_PID + N_PROC
        ? wrong("wrong-index", `indexes ${array} by a pid ${where}, which is out of bounds`)
        : wrong(
            "out-of-bounds",
            `uses index ${number} of ${array} ${where}, which is out of bounds`,
          );
    }
    case "bad-pid":
      return wrong(
        number === 0 ? "kill-pid-zero" : "kill-stranger",
        `calls kill with pid ${number} ${where}, which ${strangers(number)}`,
      );
    case "unhandled":
      return second
        ? wrong(
            "one-shot-handler",
            `has a handler that serves only once, and is killed by SIGUSR1 ${where}: the second signal finds no handler`,
            program.siteAt(second) ?? site,
          )
        : wrong(
            "no-handler",
            `is killed by SIGUSR1 ${where}: the signal comes while it has no handler`,
          );
    case "unset-mask":
      return wrong(
        "unset-mask",
        `uses a signal set ${where} that was never initialised, so whether it holds SIGUSR1 is chance`,
      );
    case "unknown-call": {
      const name = program.facts.missing[number].replace(
        /^__tsan_atomic\d+_/,
        "the atomic built-in ",
      );
      return beyond(`calls ${name}, which no file defines and which cannot be simulated`);
    }
    case "set-up-call":
      return beyond(
        "makes a call that is simulated only during the set-up, as malloc, mmap and alarm are",
      );
    case "other-signal":
      return beyond(`sends ${signal}, and only SIGUSR1 is simulated`);
    case "long-sleep":
      return beyond(`sleeps for ${figure(number)} s, and a delay that long is not simulated`);
    case "by-chance":
      return beyond(
        "follows a course that depends on rand, a clock or a signal's value, and not every such course can be tried",
      );
    default:
      return beyond("changes over 32 KB in one call, or has a stack of over 64 KB");
  }
}

function strangers(pid: number): string {
  if (pid === 0) return "signals the whole process group";
  return pid === -1 ? "signals every process of the user" : "is none of the program's processes";
}
