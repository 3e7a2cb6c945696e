import { expect, setDefaultTimeout, test } from "bun:test";
import { Sources } from "../../src/answer/files.ts";
import { Explorer } from "../../src/explore/explore.ts";
import { fit } from "../../src/explore/fit.ts";
import { FAULTS } from "../../src/faults/faults.ts";
import { breakNames } from "../../src/faults/patch.ts";
import { slow, some } from "../support/commands.ts";
import { edit, inSync } from "../support/sources.ts";
import { ARRAY, CANNOT_CHECK, LINKED, QUEUE } from "./cases.ts";

setDefaultTimeout(60_000);

async function fitting(files, names = undefined) {
  const sources = new Sources(inSync(files));
  await using explorer = new Explorer(inSync(files));
  const fits = {};
  for (const name of names ?? breakNames(sources)) fits[name] = await fit(name, sources, explorer);
  return fits;
}

test.skipIf(slow)(`every break fits the shipped answer in its first form${slow}`, async () => {
  for (const { patch, explored } of Object.values(await fitting({}, Object.keys(FAULTS))))
    expect([patch.form, explored.verdict]).toEqual([1, "violation"]);
});

test("a form that does no harm gives way to the next", async () => {
  const { patch, explored } = (await fitting(ARRAY, ["sem-no-lock"]))["sem-no-lock"];
  expect(patch.files.break[0].text).toContain("const spinLock = () => {};");
  expect(explored.verdict).toBe("violation");
});

test.each(some(Object.entries({ ARRAY, QUEUE, LINKED }), 0))(
  "seven breaks or more fit %s",
  async (_, files) => {
    const fits = Object.values(await fitting(files, Object.keys(FAULTS)));
    expect(
      fits.filter((one) => one?.explored.verdict === "violation").length,
    ).toBeGreaterThanOrEqual(7);
  },
);

test("where the explorer cannot tell, the patch at the seam is chosen", async () => {
  const fits = await fitting(CANNOT_CHECK.randomness, ["fifo-no-mutex"]);
  expect(fits["fifo-no-mutex"]).toMatchObject({
    patch: { isAtSeam: true },
    explored: { verdict: "cannot-check" },
  });
});

test("a `// break:` comment adds a break, which applies only if it does harm", async () => {
  const text = edit(ARRAY["sem.ts"], [
    ["    s.machine.mask();\n", "    // break: no mask\n    s.machine.mask();\n"],
    ["s.sleeps[0]++;", "s.sleeps[0]++; // break: no statistic"],
    ["  s.count[0]++;", '  s.count[0]++; "// break: only text";'],
  ]);
  const files = { ...ARRAY, "sem.ts": text };
  const names = breakNames(new Sources(inSync(files))).slice(8);
  expect(names).toEqual(["sem-57", "sem-60"]);
  expect(await fitting(files, names)).toMatchObject({
    "sem-57": { patch: { why: "no mask", addsYield: true }, explored: { kind: "not-masked" } },
    "sem-60": undefined,
  });
});
