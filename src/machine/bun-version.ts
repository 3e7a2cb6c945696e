// Bun ignores `engines`, and on an older one the results would be wrong or lost late in a run. So
// the commands, the tests and `createRegion` ask here first. This file must run on any Bun.
import { engines } from "../../package.json";

const oldest = engines.bun.replace(">=", "");

/** Why semlab cannot run on this version of Bun, or null if it can. */
export function whyTooOld(version: string = Bun.version): string | null {
  if (Bun.semver.order(version.replace(/-.*/, ""), oldest) >= 0) return null;
  return (
    `semlab needs Bun ${oldest} or later, and this is Bun ${version}. ` +
    "Run `bun upgrade`, or put `npx -y --allow-scripts=bun bun@latest` in place of `bun`."
  );
}
