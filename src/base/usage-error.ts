import { listed } from "./text.ts";

/** The user asked for something that cannot be done. Commands print the message and exit 2. */
export class UsageError extends Error {}

/** `name`, once it is known to be one of `allowed`. */
export function oneOf<T extends string>(what: string, name: string, allowed: readonly T[]): T {
  if (allowed.includes(name as T)) return name as T;
  throw new UsageError(`${what} must be ${listed(allowed, "or")}; got ${JSON.stringify(name)}`);
}

/** The keys of a table, with their type. */
export function namesIn<T extends object>(table: T): (keyof T & string)[] {
  return Object.keys(table) as (keyof T & string)[];
}
