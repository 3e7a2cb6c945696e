#!/usr/bin/env bun
const COMMANDS = ["report", "scenario", "explore", "bench", "verify"];
const USAGE = `Usage: semlab ${COMMANDS.join(" | ")} [flags]\nEach accepts --help.`;

const [name] = process.argv.splice(2, 1);
if (COMMANDS.includes(name)) {
  await import(`./${name}.ts`);
} else if (name === "--help" || name === "-h") {
  await Bun.write(Bun.stdout, `${USAGE}\n`);
} else {
  console.error(name === undefined ? USAGE : `semlab: unknown command ${name}\n${USAGE}`);
  process.exitCode = 2;
}

export {};
