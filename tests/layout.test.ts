// Imports point one way. Within each folder, the parts are listed from the lowest up, and a file may
// import only from its own part and from those before it. "." is the folder's own files.
import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { root } from "./support/commands.ts";

const ORDER = {
  "": "api.d.ts base machine sync answer library index.ts faults explore scenarios bench report verify",
  explore: "rules sim models search trace typescript .",
  verify: "result.ts source compile runtime set-up programs.ts explore acid pages .",
  report: "output.ts results.ts verdict.ts requirements.ts run render .",
  "report/render": "blocks sections .",
};

const src = join(root, "src");
const imports = [...new Bun.Glob("**/*.ts").scanSync(src)]
  .flatMap((file) => {
    const names = readFileSync(join(src, file), "utf8").matchAll(
      /(?:from |import ?\(?)["']([^"']+)["']/g,
    );
    return [...names].map(([, name]) => [
      file,
      name.startsWith(".") ? relative(src, join(src, dirname(file), name)) : null,
      name,
    ]);
  })
  .map((paths) => paths.map((path) => path?.replaceAll("\\", "/")));

test.each(Object.entries(ORDER))(
  "in src/%s, nothing imports from a later part",
  (folder, order) => {
    const [parts, prefix] = [order.split(" "), folder && `${folder}/`];
    function rankOf(path) {
      const [first, ...rest] = path.slice(prefix.length).split("/");
      const rank = parts.indexOf(parts.includes(first) || rest.length > 0 ? first : ".");
      if (rank < 0) throw new Error(`${path} is in no listed part`);
      return rank;
    }
    const inside = imports.filter(
      ([from, to]) => from.startsWith(prefix) && to?.startsWith(prefix) && !to.startsWith(".."),
    );
    expect(inside.length).toBeGreaterThan(0);
    expect(inside.filter(([from, to]) => rankOf(to) > rankOf(from))).toEqual([]);
  },
);

test("the library imports no npm package", () => {
  const ofLibrary = imports.filter(
    ([from, to]) => /^(machine|sync|answer|library|index)/.test(from) && !to,
  );
  expect(ofLibrary.filter(([, , name]) => !/^(node:|bun\b)/.test(name))).toEqual([]);
});
