// Links a solution's files with the runtime. Every name that the solution defines gets a prefix, so
// that it can clash neither with the runtime's nor with libc's.
import { writeFileSync } from "node:fs";
import { Inconclusive, TRY_ADAPTER } from "../result.ts";
import type { HandIn } from "../source/hand-in.ts";
import type { Layers } from "../source/names.ts";
import { OWN_PREFIX, READELF_PROGRAM, readDebugInfo, readLines } from "./debug-info.ts";
import { LIBC } from "./libc.ts";
import { CProgram } from "./program.ts";
import { isAtomic, isUsualTas, tasAmong } from "./tas.ts";
import type { Unit, Workshop } from "./units.ts";

export interface Runtime {
  readonly objects: readonly string[];
  /** The compiler's hooks that it defines. */
  readonly hooks: ReadonlySet<string>;
}

/** A name that no file defines gets this many zeroed bytes of the runtime's `semlab_spare`. */
export const SPARES = { SPARE_BYTES: 1024, MOST_SPARES: 256 };

const ALL_DEFINITIONS = "-Wl,--allow-multiple-definition"; // of which the first counts

let programs = 0;

export async function link(
  { tools, sources, folder, root }: Workshop,
  runtime: Runtime,
  units: readonly Unit[],
  layers: Layers,
  others: HandIn["others"],
): Promise<CProgram> {
  const path = `${folder}/program-${programs++}`;
  const assembly = new Map(units.flatMap((unit) => [...unit.assembly]));
  const defined = new Set(units.flatMap(({ exported }) => [...exported]));
  const needed = [...new Set(units.flatMap((unit) => [...unit.needed])).difference(defined)];
  // A tas in inline assembly has no hooks, so it is replaced just as the course's is.
  const replaced = [...defined].filter(
    (name) => isUsualTas(name) && isAtomic(assembly.get(name) ?? ""),
  );
  const suppliedTas = [...tasAmong(needed, others), ...replaced];
  const standInFor = (name: string): string | undefined =>
    suppliedTas.includes(name) ? "sim_tas" : LIBC.get(name)?.standIn;
  const missing = needed.filter(
    (name) => !runtime.hooks.has(name) && !LIBC.has(name) && !standInFor(name),
  );
  for (const name of replaced) assembly.delete(name);

  const places = [...needed, ...replaced].flatMap((name) => {
    const spare = missing.indexOf(name);
    const place = spare < 0 ? standInFor(name) : `semlab_spare+${spare * SPARES.SPARE_BYTES}`;
    return place ? { name, place } : [];
  });
  const renamed = [...new Set([...defined, ...places.map(({ name }) => name)])];
  writeFileSync(`${path}.names`, renamed.map((name) => `${name} ${OWN_PREFIX}${name}\n`).join(""));
  // A linker script, whose assignments come before any definition in an object.
  writeFileSync(
    `${path}.ld`,
    places.map(({ name, place }) => `"${OWN_PREFIX}${name}" = ${place};\n`).join(""),
  );

  async function run(...args: string[]): Promise<void> {
    const { error } = await tools.cc(["-no-pie", ALL_DEFINITIONS, ...args]);
    if (!error && missing.length <= SPARES.MOST_SPARES) return;
    const cause = error ?? `${missing.length} names are defined nowhere`;
    const message = `The files do not link: ${cause.replaceAll(tools.scratch, "")}. ${TRY_ADAPTER}`;
    throw new Inconclusive("does-not-compile", message);
  }
  await run("-r", "-nostdlib", ...units.map(({ object }) => object), "-o", `${path}.o`);
  await tools.binutils("objcopy", `--redefine-syms=${path}.names`, `${path}.o`);
  await run(...runtime.objects, `${path}.o`, `${path}.ld`, "-lm", "-Wl,-z,now", "-o", path);

  const uses = new Map<string, string[]>();
  for (const [name, used] of units.flatMap((unit) => [...unit.uses]))
    uses.getOrInsert(name, []).push(...used);
  return new CProgram({
    path,
    sources,
    layers,
    uses,
    missing,
    assembly,
    suppliedTas,
    forSetUp: needed.filter((name) => LIBC.get(name)?.kind === "for set-up"),
    called: new Set(units.flatMap(({ called }) => [...called])),
    lines: readLines(await tools.binutils("objdump", "-dl", path), root),
    ...readDebugInfo(await tools.binutils(...READELF_PROGRAM, path)),
  });
}
