import { expect, test } from "bun:test";
import { designOf, lackingDesign } from "../../src/report/render/sections/design.ts";

const PATH = "src/sync/sem.ts";
const resultsOf = (text) => ({ author: "Mei Tan", listings: [{ path: PATH, text }] });
const DESIGN = "A count and a list lie under one lock.";
const MIT = `/* MIT License\n *\n * Copyright (c) 2026 Someone\n *\n * Permission is hereby granted, free of charge, to any person obtaining a copy\n * of this software, to deal in it without restriction.\n *\n * THE SOFTWARE IS PROVIDED "AS IS", WITHOUT WARRANTY OF ANY KIND.\n */\n`;

test.each([
  "// Mine: `a`, *b* <i>\n// and so on.\n//\n// Rules:\n//   1. One\n//      more.\n//   2. Two\nimport x",
  "\n/**\n * Mine: `a`, *b* <i>\n * and so on.\n *\n * Rules:\n * - One\n *   more.\n * - Two\n */ import x",
])("the design text is the opening comment, as text (%#)", (text) => {
  expect(designOf(resultsOf(text), PATH)).toEqual([
    "Mine: `a`, \\*b\\* \\<i\\> and so on.",
    "Rules:",
    "1. One more.\n2. Two",
  ]);
});

test.each([
  `// Jo Park\n// ECE 357, Problem Set 6\n// sem.ts\n\n// ${DESIGN}\n`,
  `// Author: Jo Park\n// Date: 1 May\n// ${DESIGN}\n`,
  `// Handed in for the course by Mei Tan\n//\n// ${DESIGN}\n`,
  `// SPDX-License-Identifier: MIT\n// ${DESIGN}\n`,
  `/*********\n * Jo Park\n *********/\n// ${DESIGN}\n`,
  `${MIT}// ${DESIGN}\n`,
  `import { a } from "./a.ts";\n\n/** ${DESIGN} */\nexport const b = 1;`,
])("a header is not the design text (%#)", (text) => {
  expect(designOf(resultsOf(text), PATH)).toEqual([DESIGN]);
});

test.each([
  [`// ${DESIGN}\n// \`\`\`\n// a -> b\n//\n//   c\n// \`\`\`\n`, "a -> b\n\n  c"],
  [`// ${DESIGN}\n//\n//     a -> b\n//     c *d*\n`, "    a -> b\n    c *d*"],
])("a code block stays one (%#)", (text, block) => {
  expect(designOf(resultsOf(text), PATH)).toEqual([DESIGN, `\`\`\`text\n${block}\n\`\`\``]);
});

test("a file with only a header has no design text", () => {
  expect(lackingDesign(resultsOf(`${MIT}export const a = 1; // ${DESIGN}`))).toContain(PATH);
  expect(lackingDesign(resultsOf(`// ${DESIGN}\n`))).not.toContain(PATH);
});
