import { expect, setDefaultTimeout, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { formatResults } from "../../src/report/results-file.ts";
import { packSubmission, unpackSubmission } from "../../src/report/submission.ts";
import { scratchFolder, semlab } from "../support/commands.ts";
import { makeFail, resultsWith, V1 } from "../support/results.ts";

setDefaultTimeout(60_000);

const read = (folder, name) => readFileSync(join(folder.path, name), "utf8");

test("--from overrides what it is given, keeps the rest, and touches only its own files", async () => {
  using out = scratchFolder();
  writeFileSync(join(out.path, "notes.txt"), "mine");
  const { exitCode, stdout } = await semlab([
    "report",
    "--from",
    V1,
    "--out",
    out.path,
    "--course",
    "OS 1",
  ]);
  expect([exitCode, stdout.slice(0, 5)]).toEqual([0, "PASS:"]);
  expect(JSON.parse(read(out, "results.json"))).toEqual({ ...resultsWith(), course: "OS 1" });
  expect(read(out, "report.html")).toContain("OS 1");
  expect(read(out, "notes.txt")).toBe("mine");
  expect(readdirSync(out.path).sort()).toEqual([
    "appendix.html",
    "appendix.md",
    "notes.txt",
    "report.html",
    "report.md",
    "results.json",
  ]);
});

test("--from puts the corrected reports into the archive, beside the source that was run", async () => {
  using out = scratchFolder();
  const [results, from, archive] = [
    resultsWith(),
    ...["results.json", "submission.tar.gz"].map((name) => join(out.path, name)),
  ];
  writeFileSync(from, formatResults(results));
  writeFileSync(
    archive,
    await packSubmission({ "src/a.ts": "as run" }, { "results.json": formatResults(results) }),
  );
  await semlab(["report", "--from", from, "--out", out.path, "--title", "Corrected"]);
  const files = await unpackSubmission(archive, results);
  expect(`${Buffer.from(files["src/a.ts"])}`).toBe("as run");
  expect(`${Buffer.from(files["reports/report.md"])}`).toStartWith("# Corrected");
  expect(await unpackSubmission(archive, { ...results, startedAt: "another run" })).toBeNull();
});

test("failed results exit 1, and a bad file leaves that report whole", async () => {
  using out = scratchFolder();
  const from = join(out.path, "saved.json");
  writeFileSync(
    from,
    formatResults(resultsWith((results) => makeFail(results.correct.acid[0], "hang"))),
  );
  expect((await semlab(["report", "--from", from, "--out", out.path])).exitCode).toBe(1);
  const report = read(out, "report.md");
  writeFileSync(from, "{");
  expect((await semlab(["report", "--from", from, "--out", out.path])).exitCode).toBe(2);
  expect(read(out, "report.md")).toBe(report);
});

test("a folder that cannot be written is reported before any run", async () => {
  const { exitCode, stderr } = await semlab(["report", "--out", join(V1, "below-a-file")]);
  expect(exitCode).toBe(2);
  expect(stderr).toStartWith("report: cannot write to");
});
