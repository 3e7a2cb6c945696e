// Compiles the runtime, and has it prove that it sees what the compiler's hooks should show it.
import { mkdirSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { link, type Runtime } from "../compile/link.ts";
import type { Tools } from "../compile/tools.ts";
import { PLAIN, Workshop } from "../compile/units.ts";
import { Inconclusive } from "../result.ts";
import { protocolHeader } from "./protocol.ts";
import { Session } from "./session.ts";

const KNOWN_RACE = "void race(int *counter) { *counter *= 2; }";

export async function buildRuntime(tools: Tools): Promise<Runtime> {
  const folder = join(tools.scratch, "runtime");
  mkdirSync(folder);
  writeFileSync(join(folder, "protocol.h"), protocolHeader());
  const files = readdirSync(import.meta.dir).filter((name) => name.endsWith(".c"));
  const objects = await Promise.all(
    files.sort().map(async (name) => {
      const [source, object] = [join(import.meta.dir, name), join(folder, `${name}.o`)];
      const flags = ["-O1", ...PLAIN.split(" "), "-I", folder];
      const { error } = await tools.cc([...flags, "-c", source, "-o", object]);
      if (!error) return object;
      throw new Inconclusive("toolchain", `The compiler fails on the runtime: ${error}`);
    }),
  );
  const table = await tools.binutils("readelf", "-W", "-s", ...objects);
  const runtime = { objects, hooks: new Set(table.match(/(?<= GLOBAL +\w+ +\d+ )__\w+$/gm)) };
  await proveHooks(tools, runtime, folder);
  return runtime;
}

/** Throws unless the compiler's hooks show `*counter *= 2` as a read and then a write. */
async function proveHooks(tools: Tools, runtime: Runtime, folder: string): Promise<void> {
  const workshop = new Workshop(tools, new Map([["known-race.c", KNOWN_RACE]]), folder);
  const unit = await workshop.compile("known-race.c", []);
  if (unit.error) {
    const message = `The compiler cannot add the hooks: ${unit.error}. Set CC to gcc or clang.`;
    throw new Inconclusive("toolchain", message);
  }
  const program = await link(workshop, runtime, [unit], {}, new Map());
  using session = new Session(program.facts);
  const call = { address: program.function("race")?.start ?? 0, args: [session.ask("map", 4, 1)] };
  const [read, write] = [[], [21]].map((tape) => session.run({ ...call, mode: "steps", tape }));
  if (read.outcome === "load" && write.outcome === "store" && write.details[2] === 42n) return;
  throw new Inconclusive(
    "toolchain",
    `${tools.version} hides a known race from its hooks, so it cannot be trusted. Set CC to another compiler.`,
  );
}
