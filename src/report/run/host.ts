import { availableParallelism, cpus, type } from "node:os";
import { execaSync } from "execa";
import { allowedCpus } from "../../scenarios/affinity.ts";
import type { Results } from "../results.ts";

export interface Host {
  readonly machine: Results["machine"];
  /** The CPUs that a child can be pinned to, as many as a quota allows; or null where it cannot. */
  readonly cpus: number[] | null;
}

export function describeHost(): Host {
  const allowed = allowedCpus();
  const canPin = allowed && succeeds("taskset", "-c", `${allowed[0]}`, "true") !== null;
  const machine = {
    cpu: cpus()[0]?.model.trim() || "unknown CPU",
    system: `${type()} ${process.arch}`,
    bun: Bun.version,
    cores: availableParallelism(),
    hasAffinity: Boolean(canPin),
  };
  return { machine, cpus: canPin ? allowed.slice(0, machine.cores) : null };
}

export function gitUserName(): string | null {
  return succeeds("git", "config", "user.name")?.trim() || null;
}

/** What the command printed, or null if it failed. */
function succeeds(file: string, ...args: string[]): string | null {
  if (!Bun.which(file)) return null;
  const { failed, stdout } = execaSync(file, args, { reject: false, timeout: 10_000 });
  return failed ? null : stdout;
}
