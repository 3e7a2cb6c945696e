import { Inconclusive, TRY_ADAPTER } from "../result.ts";
import type { Sources } from "../source/folder.ts";
import type { Choice } from "./choose.ts";
import { READELF_FLAGS, readDebugInfo } from "./debug-info.ts";
import { Program } from "./program.ts";
import { firstError, type Tools } from "./tools.ts";
import type { Unit } from "./units.ts";

const SPARE_BYTES = 1024;
const MOST_MISSING = 100;

/** Links the files with the runtime. A name that none defines gets some zeroed bytes. */
export async function link(
  tools: Tools,
  units: readonly Unit[],
  sources: Sources,
  layers: Choice["layers"],
  path: string,
): Promise<Program> {
  const defined = new Set(units.flatMap(({ exported }) => [...exported]));
  const needed = [...new Set(units.flatMap((unit) => [...unit.needed])).difference(defined)];
  const wrapped = needed.filter((name) => tools.supplies(`__wrap_${name}`));
  const otherTas = needed.filter((name) => /^_*tas\d*$/i.test(name) && name !== "tas");
  const objects = units.map(({ object }) => object);
  const missing: string[] = [];
  for (;;) {
    const definitions = [
      ...otherTas.map((name) => `${name}=tas`),
      ...missing.map((name, n) => `${name}=semlab_spare+${n * SPARE_BYTES}`),
    ];
    const { failed, stderr } = await tools.link(
      objects,
      wrapped,
      definitions.map((text) => `-Wl,--defsym=${text}`),
      path,
    );
    if (!failed) break;
    const names = [...stderr.matchAll(/undefined (?:reference to .|symbol: )(\w+)/g)].map(
      ([, name]) => name,
    );
    const more = [...new Set(names).difference(new Set(missing))];
    if (more.length === 0 || missing.push(...more) > MOST_MISSING) {
      throw new Inconclusive(
        `The files do not link: ${firstError(stderr.replaceAll(tools.scratch, ""))}. ${TRY_ADAPTER}`,
      );
    }
  }
  const uses = new Map<string, string[]>();
  for (const [name, used] of units.flatMap((unit) => [...unit.uses]))
    uses.getOrInsert(name, []).push(...used);
  return new Program({
    path,
    sources,
    layers,
    uses,
    missing,
    foreign: needed.filter(
      (name) => !tools.supplies(name) && ![...wrapped, ...otherTas].includes(name),
    ),
    called: new Set(units.flatMap(({ called }) => [...called])),
    ...readDebugInfo(await tools.readelf(READELF_FLAGS, path), [...sources.keys()]),
  });
}
