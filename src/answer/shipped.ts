// Tells whether a file of src/sync/ is still the one that semlab shipped.
import { codeOf } from "../base/code.ts";
import { PRIMITIVES, type Primitive, pathOf, type Sources } from "./files.ts";
import FINGERPRINTS from "./fingerprints.json";

/** Comments and white space do not count, so the author's own header changes nothing. */
export function fingerprint(sources: Sources, primitive: Primitive): string {
  const code = codeOf(sources.file(pathOf(primitive))?.text ?? "").replace(/\s/g, "");
  return Bun.hash.crc32(code).toString(16);
}

export function isShipped(sources: Sources, ...primitives: Primitive[]): boolean {
  return (primitives.length > 0 ? primitives : PRIMITIVES).every(
    (primitive) => fingerprint(sources, primitive) === FINGERPRINTS[primitive],
  );
}
