import { readFileSync } from "node:fs";

/** The CPUs this process may run on, or null where the system does not tell. */
export function allowedCpus(): number[] | null {
  try {
    const list = /^Cpus_allowed_list:\s*(\S+)/m.exec(readFileSync("/proc/self/status", "utf8"));
    return list ? parseCpuList(list[1]) : null;
  } catch {
    return null;
  }
}

/** "0-2,5" is [0, 1, 2, 5]. */
export function parseCpuList(list: string): number[] {
  return list.split(",").flatMap((range) => {
    const [first, last = first] = range.split("-").map(Number);
    return Array.from({ length: last - first + 1 }, (_, n) => first + n);
  });
}
