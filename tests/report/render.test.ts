import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import MarkdownIt from "markdown-it";
import { lint } from "markdownlint/sync";
import { textChart } from "../../src/report/render/blocks/charts.ts";
import { text } from "../../src/report/render/blocks/markdown.ts";
import { render } from "../../src/report/render/render.ts";
import { makeFail, makeMisfit, resultsWith } from "../support/results.ts";

setDefaultTimeout(60_000);

const NASTY = "a | `b` ```\n# <script>x</script> [x](y) *c* &amp; \\ Жук 王 https://e.test";
const reportOf = (results) => render(results).report;
const { report: sound, appendix } = render(resultsWith());
const failed = reportOf(
  resultsWith((results) => {
    makeFail(results.correct.acid[0], "corruption");
    Object.assign(results.correct.multi[0], { result: null, error: "no memory" });
    Object.assign(results.breaks[7], {
      error: "does not fit",
      diff: null,
      runs: [],
      explored: null,
    });
  }),
);

test.each([sound, appendix, failed])(
  "the Markdown passes markdownlint, line length aside (%#)",
  ({ markdown }) => {
    expect(lint({ strings: { markdown }, config: { MD013: false } }).markdown).toEqual([]);
  },
);

test.each(["html", "md"])("every link leads to a heading, in the %s files", (ending) => {
  // Bun's renderer is a second opinion on the anchors.
  const htmlOf = (page) =>
    ending === "html" ? page.html : Bun.markdown.html(page.markdown, { headings: { ids: true } });
  const pages = { [`report.${ending}`]: htmlOf(sound), [`appendix.${ending}`]: htmlOf(appendix) };
  const all = (pattern) =>
    Object.entries(pages).flatMap(([name, html]) =>
      [...html.matchAll(pattern)].map(([, found]) => [name, found]),
    );
  const anchors = [
    ...Object.keys(pages),
    ...all(/<h\d id="([^"]*)"/g).map(([name, id]) => `${name}#${id}`),
  ];
  const targets = all(/href="([^"]*)"/g).map(([name, href]) =>
    href.startsWith("#") ? name + href : href,
  );
  expect(targets.length).toBeGreaterThan(15);
  expect(targets.filter((target) => !anchors.includes(target))).toEqual([]);
});

test("the HTML has three charts, highlighting, and nothing to run or fetch", () => {
  expect(appendix.html.match(/<svg/g)).toHaveLength(3);
  expect(sound.html).toContain('class="hljs-deletion"');
  expect(sound.html + appendix.html).not.toMatch(/<script|<link|<img|src=|url\(|@import|NaN/);
});

test("each problem has its code, a passing log on processes, and a break with its failing log", () => {
  const [, names, ...sections] = sound.markdown.split("\n## ");
  expect(names).toContain("| In C | Here |");
  for (const section of sections.slice(0, 4))
    expect(section).toMatch(
      /```typescript[\s\S]*--backend processes\n[\s\S]*\nPASS[\s\S]*```diff[\s\S]*\nFAIL: /,
    );
});

test("nothing that released results hold is lost between the report and its appendix", () => {
  const { listings, breaks, explorer, timings } = resultsWith();
  const held = [
    ...listings.map((listing) => listing.text.trimEnd()),
    ...breaks.flatMap(({ diff, explored }) => [diff, text(explored.message)]),
    ...[...explorer.models.map(({ model }) => model), ...timings.rows.map(({ name }) => name)].map(
      text,
    ),
  ];
  expect(held.filter((part) => !(sound.markdown + appendix.markdown).includes(part))).toEqual([]);
});

test("a failure is on the first screen of both formats", () => {
  expect(sound.markdown.slice(0, 600)).toContain("Verdict: PASS");
  for (const front of [failed.markdown.split("\n## ")[0], failed.html.split("<main>")[0]]) {
    expect(front).toContain("Verdict: FAIL");
    expect(front).toContain("corruption (what went wrong)");
  }
});

test("a user's text stays text in both formats", () => {
  const { markdown, html } = reportOf(
    resultsWith((results) => {
      Object.assign(results, { title: NASTY, author: NASTY, course: NASTY });
      for (const run of results.correct.counter) run.log = `\`\`\`\n${NASTY}`;
      results.timings.rows[0].name = NASTY;
    }),
  );
  const escaped = Bun.escapeHTML(NASTY);
  for (const page of [html.split("</head>")[1], new MarkdownIt({ html: true }).render(markdown)]) {
    expect(page.split(escaped)).toHaveLength(1 + 5);
    expect(page).not.toContain("<script");
  }
  expect(html).toContain(`<title>${escaped}</title>`);
});

test("any text survives as a paragraph, a heading and a cell", () => {
  const pieces = fc.constantFrom(..."\\`*_[]()<>|&#~!-+=.:1a \n\t");
  const renderer = new MarkdownIt({ html: true });
  const property = fc.property(fc.string({ unit: pieces, minLength: 1 }), (start) => {
    const value = `${start}z`;
    const html = renderer.render(`${text(value)}\n\n# ${text(value)}\n\n| ${text(value)} |\n| - |`);
    for (const tag of ["p", "h1", "th"])
      expect(html).toContain(`<${tag}>${Bun.escapeHTML(value)}</${tag}>`);
  });
  fc.assert(property, { seed: 4, numRuns: 500 });
});

test("without an author the line is left out", () => {
  expect(sound.markdown).toContain("**Author:**");
  expect(reportOf({ ...resultsWith(), author: null }).markdown).not.toContain("**Author:**");
});

test("a missing back end and missing affinity are explained on the first screen", () => {
  const results = resultsWith();
  results.machine.hasAffinity = false;
  results.unavailable.push({ backend: "processes", reason: "it needs Linux" });
  const [front] = reportOf(results).markdown.split("\n## ");
  expect(front).toContain("The processes back end did not run: it needs Linux.");
  expect(front).toContain("no CPU affinity");
});

test("a text chart is even in time, not in samples", () => {
  const points = [
    [0, 0],
    [4, 40],
    [5, 0],
  ];
  expect(textChart(points, 40, 6, 2)).toBe(" full |   ##\n      | ####\nempty +------");
});

test("a back end that did not run is not described", () => {
  const { markdown } = reportOf({ ...resultsWith(), backends: ["workers"] });
  expect(sound.markdown).toContain("On **processes**");
  expect(markdown).not.toContain("On **processes**");
});

test("a break that does not fit is on the first screen as not applicable, never as caught", () => {
  const { markdown } = reportOf(resultsWith((results) => makeMisfit(results.breaks[5])));
  const [front] = markdown.split("\n## ");
  expect(front).toContain("Verdict: PASS");
  expect(front).toContain(
    "7 of 8 deliberate breaks were caught. Not applicable to this source: one-wait-slot.",
  );
});

test("results from a release that checked less claim no more than it checked", () => {
  const [front] = sound.markdown.split("\n## ");
  expect(front).toContain("The spin lock admits one processor at a time");
  expect(front).toContain("no check of the assignment's other requirements");
  expect(front).not.toMatch(/every sleeper|semaphores alone|poll/);
});
