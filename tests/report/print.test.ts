import { expect, setDefaultTimeout, test } from "bun:test";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { execa } from "execa";
import { findBrowser } from "../../src/report/pdf.ts";
import { render } from "../../src/report/render/render.ts";
import { readResults } from "../../src/report/results-file.ts";
import { root, scratchFolder, semlab, slow } from "../support/commands.ts";
import { makeFail, makeMisfit, resultsWith, V1 } from "../support/results.ts";

setDefaultTimeout(200_000);

const EXAMPLE = join(root, "tests/report/fixtures/results-v1-with-authors.json");
const troubled = resultsWith((results) => {
  makeFail(results.correct.acid[0], "hang");
  makeMisfit(results.breaks[5]);
});
const pages = [readResults(EXAMPLE), troubled].flatMap((results) =>
  Object.values(render({ ...results, author: "A" })),
);
const browser = await Promise.try(findBrowser).catch(() => undefined);

test("the Markdown has no character that pandoc's LaTeX lacks", () => {
  for (const { markdown } of pages) expect(markdown.match(/[^\n -~\u00a0†…]/g)).toBeNull();
});

test.skipIf(slow || !Bun.which("pandoc") || !Bun.which("pdflatex"))(
  `pandoc makes a PDF of the report${slow}`,
  async () => {
    using out = scratchFolder();
    writeFileSync(join(out.path, "report.md"), pages[0].markdown);
    await execa("pandoc", ["report.md", "-o", "report.pdf"], { cwd: out.path });
    expect(existsSync(join(out.path, "report.pdf"))).toBe(true);
  },
);

test("the report has at most 250 lines outside its listings", () => {
  expect(
    pages[0].markdown.replace(/^```typescript\n[\s\S]*?^```\n/gm, "").split("\n").length,
  ).toBeLessThanOrEqual(250);
});

test.skipIf(slow || !browser)(`--pdf prints it on at most 14 pages${slow}`, async () => {
  using out = scratchFolder();
  await semlab(["report", "--from", EXAMPLE, "--out", out.path, "--pdf"]);
  const count = readFileSync(join(out.path, "report.pdf"), "latin1").match(
    /\/Type \/Page\b/g,
  ).length;
  expect(count).toBeWithin(5, 15);
});

test("--pdf without a browser says what to do, before anything runs", async () => {
  const { stderr, exitCode } = await semlab(["report", "--from", V1, "--pdf"], {
    env: { CHROME_PATH: "nonesuch" },
  });
  expect([stderr, exitCode]).toEqual([
    expect.stringContaining("open report.html in any browser"),
    2,
  ]);
});
