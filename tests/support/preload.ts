// Only tests/sync/ is about whatever answer is in src/sync/. The other tests are of semlab itself, and
// rely on the answer that it ships. With another one they are skipped, without even being loaded:
// importing an answer runs its code, which might never end.
import { relative } from "node:path";
import { Sources } from "../../src/answer/files.ts";
import { isShipped } from "../../src/answer/shipped.ts";
import { ROOT } from "../../src/base/root.ts";

if (!process.env.ALL_TESTS && !isShipped(new Sources())) {
  Bun.plugin({
    name: "skip the tests of semlab itself",
    setup(build) {
      const filter = new RegExp(`^${RegExp.escape(ROOT)}.tests.(?!sync\\b).*\\.test\\.ts$`);
      build.onLoad({ filter }, ({ path }) => {
        const title = `${relative(ROOT, path)} tests semlab itself, and needs the src/sync/ that it ships`;
        const contents = `import { test } from "bun:test"; test.skip(${JSON.stringify(title)}, () => {});`;
        return { contents, loader: "ts" };
      });
    },
  });
}
