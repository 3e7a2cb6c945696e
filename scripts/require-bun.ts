// Loaded before anything else by each command, and by `bun test`.
import { whyTooOld } from "../src/machine/bun-version.ts";

const reason = whyTooOld();
if (reason) {
  console.error(reason);
  process.exit(2);
}
