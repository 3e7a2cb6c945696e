import { expect, setDefaultTimeout, test } from "bun:test";
import * as v from "valibot";
import { ROOT } from "../../src/base/root.ts";
import { ask } from "../../src/report/run/child.ts";
import { scrub, trimLog } from "../../src/report/run/logs.ts";
import { root } from "../support/commands.ts";

setDefaultTimeout(60_000);

test("trimming says what it left out, and keeps the first failure and the verdict", () => {
  const log = [
    "start",
    ...Array(1204).fill("progress: 1"),
    ...Array(50).fill("noise"),
    "HANG: stuck",
  ];
  const lines = trimLog([...log, ...Array(64).fill("  P"), "FAIL: hang"].join("\n")).split("\n");
  expect(lines.slice(0, 2)).toEqual(["start", "[… 1,204 progress lines omitted …]"]);
  expect(lines).toContain("[… 48 lines omitted …]");
  expect(lines).toContain("HANG: stuck");
  expect(lines.at(-1)).toBe("FAIL: hang");
  expect(lines.length).toBeLessThan(18);
  expect(trimLog("short\nPASS\n")).toBe("short\nPASS");
});

test("colours and the project's path are taken out", () => {
  expect(scrub(`\x1b[31mat ${ROOT}/src/a.ts\x1b[0m`)).toBe("at src/a.ts");
});

test("a child without an answer is a harness error that gives its cause", async () => {
  expect(await ask(v.object({}), root, ["scenario", "nonesuch"])).toMatchObject({
    value: null,
    error: expect.stringContaining("nonesuch"),
  });
});
