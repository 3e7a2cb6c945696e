// The assignment's sentences, on real processors, for any design.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { BACKEND_NAMES } from "../../src/machine/backend.ts";
import { BACKENDS, createRegion } from "../../src/machine/region.ts";
import { runProcessors } from "../../src/machine/run.ts";
import { semlab } from "../support/commands.ts";

setDefaultTimeout(120_000);

const LIMIT_SECONDS = 20;
const backends = BACKEND_NAMES.filter((name) => !BACKENDS[name].whyUnavailable());

describe.concurrent.each(backends)("on %s", (backend) => {
  async function run(count, name, args = {}) {
    using region = createRegion(2 ** 26, { backend });
    const stop = new AbortController();
    const late = new Error(
      `not finished after ${LIMIT_SECONDS} s; \`bun run explore --quick\` may say why`,
    );
    const timer = setTimeout(() => stop.abort(late), 1000 * LIMIT_SECONDS);
    const task = new URL("./tasks.ts", import.meta.url);
    const options = { count, task, args: { name, ...args }, signal: stop.signal };
    return await runProcessors(region, options).finally(() => clearTimeout(timer));
  }

  test("tas returns the previous value of the lock", async () => {
    expect(await run(1, "tas")).toEqual([[0, 1, 0]]);
  });

  test("semTry returns 1 while there is a permit, and then 0", async () => {
    expect(await run(1, "tries")).toEqual([[1, 1, 0, 1, 0]]);
  });

  test("semWait sleeps, and one semInc signals every sleeper", async () => {
    expect((await run(4, "wakesAll", { sleepers: 3 }))[0]).toEqual([1, 2, 3]);
  });

  test("a writer sleeps after MYFIFO_BUFSIZ words, and all their bits come out in order", async () => {
    expect((await run(2, "overfills"))[0]).toEqual({ excess: 0, wrong: 0 });
  });

  test("a reader sleeps on an empty FIFO, until a write wakes it", async () => {
    expect((await run(2, "readsEmpty"))[1]).toBe("7");
  });

  test.each([
    ["no increment under the lock is lost", "counter --procs 3 --items 100000"],
    ["producers and consumers all finish, and keep the count", "semaphore --procs 3 --items 2000"],
    [
      "many writers' words reach many readers once and in order",
      "fifo-multi --writers 2 --readers 2 --items 2500 --capacity 4",
    ],
  ])("%s", async (_, line) => {
    const options = { all: true, timeout: 5000 * LIMIT_SECONDS, killSignal: "SIGKILL" };
    const { all } = await semlab(`scenario ${line} --backend ${backend} --timeout 5`, options);
    expect(all).toMatch(/^PASS/m);
  });
});
