// The ways in which a call can end without returning, in words.
import { constants } from "node:os";
import { type Site, Undecided, Violation } from "../../explore/sim/subject.ts";
import type { Reply } from "./session.ts";

/** The solution has done something that is wrong whatever else happens. */
export class Mishap extends Violation {
  constructor(
    message: string,
    readonly site: Site | undefined,
  ) {
    super(message);
  }
}

export const NULL_POINTER = "through a null pointer";

/** `who` is like "P0" and `where` like "in sem_wait". */
export function mishapOf(
  { outcome, details }: Pick<Reply, "outcome" | "details">,
  who: string,
  where: string,
  site: Site | undefined,
): Mishap | Undecided {
  const number = Number(BigInt.asIntN(32, details[0]));
  const signal =
    Object.entries(constants.signals).find(([, value]) => value === number)?.[0] ??
    `signal ${number}`;
  const wrong = (what: string): Mishap => new Mishap(`${who} ${what}.`, site);
  const beyond = (what: string): Undecided =>
    new Undecided(`${site ? `${site.file}:${site.line}` : "it"} ${what}`);
  switch (outcome) {
    case "crashed":
      return wrong(
        `crashes with ${signal} ${where}${signal === "SIGSEGV" && details[1] < 4096n ? `, ${NULL_POINTER}` : ""}`,
      );
    case "exited":
      return wrong(`calls exit(${number}) ${where}`);
    case "endless":
      return wrong(`loops for ever ${where}, without touching shared memory`);
    case "at-work":
      return wrong(`sleeps for ever ${where}`);
    case "bad-pid":
      return wrong(`calls kill with pid ${number} ${where}, which ${strangers(number)}`);
    case "unhandled":
      return wrong(`is killed by SIGUSR1 ${where}: the signal comes while it has no handler`);
    case "unset-mask":
      return wrong(
        `uses a signal set ${where} that was never initialised, so whether it holds SIGUSR1 is chance`,
      );
    case "other-signal":
      return beyond(`sends ${signal}, and only SIGUSR1 is simulated`);
    case "allocates":
      return beyond("allocates memory in the middle of an operation, which is not simulated");
    default:
      return beyond("changes over 32 KB in one call, or has a stack of over 64 KB");
  }
}

function strangers(pid: number): string {
  if (pid === 0) return "signals the whole process group";
  return pid === -1 ? "signals every process of the user" : "is none of the program's processes";
}
