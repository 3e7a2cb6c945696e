// What the answer gets when it imports `myProcnum` in the explorer.
import type { Machine } from "../../machine/machine.ts";
import { hooks } from "./hooks.ts";

export { N_PROC } from "../../machine/machine.ts";

export function myProcnum(): number {
  return (hooks.host as unknown as Machine).sleeperNumber();
}
