import type { Sem } from "../answer/operations.ts";
import { type Field, fieldAt } from "../machine/layout.ts";
import { statsOf } from "./stats.ts";
import type { Activity } from "./watchdog.ts";

/** Names the struct of src/sync/ that a processor waits on, and says what state it is in. */
export function waitedOn(
  fields: readonly Field[],
  { state, on }: Activity,
  procnum: number,
): string[] {
  const [field, index = 0] = fieldAt(fields, on) ?? [];
  if (!field) return [];
  const { semaphore } = field;
  if (!semaphore) return [`on ${field.name}`, `value ${field.view[index]}`];

  const list = fields.find((other) => other.kind === "wait list" && other.semaphore === semaphore);
  const isMissing = list && !(Number(list.view[procnum >> 5]) & (1 << (procnum & 31)));
  const remark = state === "asleep" && isMissing ? ", not on the wait list" : "";
  return [
    `on ${semaphore.name}`,
    `count ${statsOf([semaphore.struct as Sem])?.[0].count ?? "not known"}${remark}`,
  ];
}
