// Tells whether a file of src/sync/ is still the one that semlab shipped.
import { PRIMITIVES, type Primitive, pathOf, type Sources } from "./files.ts";
import FINGERPRINTS from "./fingerprints.json";

/** Comments and white space do not count, so the author's own header changes nothing. */
export function fingerprint(sources: Sources, primitive: Primitive): string {
  const code = (sources.file(pathOf(primitive))?.text ?? "").replace(
    /\/\*[\s\S]*?\*\/|\/\/.*|\s/g,
    "",
  );
  return Bun.hash.crc32(code).toString(16);
}

export function isShipped(sources: Sources, ...primitives: Primitive[]): boolean {
  return (primitives.length > 0 ? primitives : PRIMITIVES).every(
    (primitive) => fingerprint(sources, primitive) === FINGERPRINTS[primitive],
  );
}
