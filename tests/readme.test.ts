import { expect, setDefaultTimeout, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { root } from "./support/commands.ts";
import { backends } from "./support/processors.ts";

setDefaultTimeout(60_000);

const read = (path) => readFileSync(join(root, path), "utf8").replaceAll("\r\n", "\n");

test.each(["main.ts", "task.ts"])("the README shows docs/example/%s as it is", (name) => {
  expect(read("README.md")).toContain(read(`docs/example/${name}`));
});

test.each(backends)("the README's example runs on %s", async (backend) => {
  const { stdout } = await execa(process.execPath, [join(root, "docs/example/main.ts"), backend]);
  expect(stdout).toBe(`${backend}: the words add up to 500500`);
});
