import { expect, test } from "bun:test";
import { Sources } from "../../src/answer/files.ts";
import { FAULTS } from "../../src/faults/faults.ts";
import { patchesOf } from "../../src/faults/patch.ts";

const transpiler = (minifyWhitespace) => new Bun.Transpiler({ loader: "ts", minifyWhitespace });
const meaning = (text) => transpiler(true).transformSync(text);

test.each([
  [
    "comments",
    (text) => text.replace(/;\n/g, "; // é王😀 machine.mask();\n").replace(/\((?=\w)/g, "(/* c */"),
  ],
  ["tabs", (text) => text.replaceAll("  ", "\t")],
  ["no semicolons", (text) => text.replace(/;$/gm, "")],
  ["single quotes", (text) => text.replace(/"([\w./ ]*)"/g, "'$1'")],
  [
    "broken lines",
    (text) =>
      text.replace(/\/\/.*|\/\*[\s\S]*?\*\/|([,;] )(?=[a-z])/g, (comment, gap) =>
        gap ? `${gap}\n` : comment,
      ),
  ],
  ["other names", (text) => text.replace(/\b(bit|half|failures|me)\b/g, "$1Renamed")],
])("a break means the same with %s", (_, restyle) => {
  const shipped = new Sources();
  const restyled = new Sources(
    shipped.answer().map(({ path, text }) => ({ path, text: restyle(text) })),
  );
  const patched = (name, sources) => patchesOf(name, sources)[0].files.both[0].text;
  for (const name of Object.keys(FAULTS))
    expect(meaning(patched(name, restyled))).toBe(meaning(restyle(patched(name, shipped))));
});
