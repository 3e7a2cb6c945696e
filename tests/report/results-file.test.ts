import { expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatResults, readResults } from "../../src/report/results-file.ts";
import { scratchFolder } from "../support/commands.ts";
import { V1 } from "../support/results.ts";

const original = readFileSync(V1, "utf8");
const utf16 = (text) => Buffer.from(text, "utf16le");

function readBack(content) {
  using folder = scratchFolder();
  writeFileSync(join(folder.path, "results.json"), content);
  return readResults(join(folder.path, "results.json"));
}

test.each([
  ["as written", original],
  ["written again", formatResults(readResults(V1))],
  ["with a byte-order mark", `\ufeff${original}`],
  ["with CRLF", original.replaceAll("\n", "\r\n")],
  ["in UTF-16LE", utf16(`\ufeff${original}`)],
  ["in UTF-16BE", utf16(`\ufeff${original}`).swap16()],
  ["in UTF-16 without a mark", utf16(original)],
])("format 1 opens whole %s", (_, content) => {
  expect(readBack(content)).toEqual(JSON.parse(original));
});

test.each([
  ["it is empty", ""],
  ["it is truncated", original.slice(0, 5000)],
  ["its format 2 is newer", original.replace('"formatVersion": 1', '"formatVersion": 2')],
  ["no formatVersion", "null"],
  ["machine.cores is wrong", original.replace(/"cores": \d+/, '"cores": "two"')],
  ["not valid UTF-8", Buffer.from('{"author": "René"}', "latin1")],
  ["the limit is 20 MB", " ".repeat(20_000_001)],
])("a bad file is refused: %s", (cause, content) => {
  expect(() => readBack(content)).toThrow(cause);
});
