// For maintainers: records src/sync/ as the answer that semlab ships. Run it after changing that
// answer. With --check it only fails if the record is out of date.
import { PRIMITIVES, Sources } from "../src/answer/files.ts";
import { fingerprint, isShipped } from "../src/answer/shipped.ts";

const sources = new Sources();
if (!process.argv.includes("--check")) {
  const record = Object.fromEntries(PRIMITIVES.map((name) => [name, fingerprint(sources, name)]));
  const file = new URL("../src/answer/fingerprints.json", import.meta.url);
  await Bun.write(file, `${JSON.stringify(record, null, 2)}\n`);
} else if (!isShipped(sources)) {
  console.error("src/sync/ has changed. To ship it, run `bun scripts/fingerprint.ts`.");
  process.exitCode = 1;
}
