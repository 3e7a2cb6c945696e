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
const sound = render(resultsWith());
const failed = render(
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

test.each([sound, failed])(
  "the Markdown passes markdownlint, line length aside (%#)",
  ({ markdown }) => {
    expect(lint({ strings: { markdown }, config: { MD013: false } }).markdown).toEqual([]);
  },
);

test("every link leads to a heading, in both formats", () => {
  // Bun's renderer is a second opinion on the anchors.
  for (const html of [sound.html, Bun.markdown.html(sound.markdown, { headings: { ids: true } })]) {
    const targets = [...html.matchAll(/href="([^"]*)"/g)].map(([, target]) => target);
    const anchors = [...html.matchAll(/<h\d id="([^"]*)"/g)].map(([, id]) => `#${id}`);
    expect(targets.length).toBeGreaterThan(15);
    expect(targets.filter((target) => !anchors.includes(target))).toEqual([]);
  }
});

test("the HTML has three charts, highlighting, and nothing to run or fetch", () => {
  expect(sound.html.match(/<svg/g)).toHaveLength(3);
  expect(sound.html).toContain('class="hljs-deletion"');
  expect(sound.html).not.toMatch(/<script|<link|<img|src=|url\(|@import|NaN/);
});

test("a failure is on the first screen of both formats", () => {
  expect(sound.markdown.slice(0, 600)).toContain("Verdict: PASS");
  for (const front of [failed.markdown.split("\n## ")[0], failed.html.split("<nav>")[0]]) {
    expect(front).toContain("Verdict: FAIL");
    expect(front).toContain("corruption (what went wrong)");
  }
});

test("a user's text stays text in both formats", () => {
  const { markdown, html } = render(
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
  expect(render({ ...resultsWith(), author: null }).markdown).not.toContain("**Author:**");
});

test("a missing back end and missing affinity are explained on the first screen", () => {
  const results = resultsWith();
  results.machine.hasAffinity = false;
  results.unavailable.push({ backend: "processes", reason: "it needs Linux" });
  const [front] = render(results).markdown.split("\n## ");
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
  const { markdown } = render({ ...resultsWith(), backends: ["workers"] });
  expect(sound.markdown).toContain("On **processes**");
  expect(markdown).not.toContain("On **processes**");
});

test.each([
  [
    "// Mine: `a`, *b* <i>\n// and more.\n//\n// Rules:\n//   1. One\n//      more.\n//   2. Two\nimport x",
  ],
  [
    "\n/**\n * Mine: `a`, *b* <i>\n * and more.\n *\n * Rules:\n * - One\n *   more.\n * - Two\n */ import x",
  ],
])("a problem's design text is its file's opening comment, and nothing else (%#)", (text) => {
  const { markdown } = render({ ...resultsWith(), listings: [{ path: "src/sync/sem.ts", text }] });
  expect(markdown).toContain(
    "semaphores\n\nMine: `a`, \\*b\\* \\<i\\> and more.\n\nRules:\n\n1. One more.\n2. Two\n\nIn the test",
  );
  expect(markdown).toContain("the FIFO\n\nWith several readers");
});

test("a break that does not fit is on the first screen as not applicable, never as caught", () => {
  const { markdown } = render(resultsWith((results) => makeMisfit(results.breaks[5])));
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
