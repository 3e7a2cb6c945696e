// Prints a page with a browser that is installed already.
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { execa } from "execa";
import { UsageError } from "../base/usage-error.ts";

const LIMIT_SECONDS = 120;
const ON_PATH = [
  "google-chrome",
  "google-chrome-stable",
  "chromium",
  "chromium-browser",
  "microsoft-edge",
  "chrome",
  "msedge",
];
const ON_MACOS = ["Google Chrome", "Chromium", "Microsoft Edge"].map(
  (name) => `/Applications/${name}.app/Contents/MacOS/${name}`,
);
const ON_WINDOWS = ["ProgramFiles", "ProgramFiles(x86)", "LOCALAPPDATA"].flatMap((variable) =>
  ["Google/Chrome/Application/chrome.exe", "Microsoft/Edge/Application/msedge.exe"].map((path) =>
    join(process.env[variable] ?? "/", path),
  ),
);

/** Throws a `UsageError` that says what to do if there is none. */
export function findBrowser(): string {
  const named = process.env.CHROME_PATH;
  const onPath = (named ? [named] : ON_PATH).map((name) => Bun.which(name));
  const browser =
    onPath.find(Boolean) ?? (named ? undefined : [...ON_MACOS, ...ON_WINDOWS].find(existsSync));
  if (browser) return browser;
  throw new UsageError(
    `--pdf needs Chrome, Chromium or Edge, and ${named ? `CHROME_PATH names no program (${named})` : "found none"}. ` +
      "Install one or set CHROME_PATH; or leave --pdf out, open report.html in any browser, and print it to a PDF",
  );
}

/** It works under `folder`, because a browser from a snap cannot see the temporary folder. */
export async function printToPdf(
  browser: string,
  html: string,
  folder: string,
): Promise<Uint8Array> {
  const scratch = mkdtempSync(join(resolve(folder), ".semlab-"));
  const [page, pdf] = [join(scratch, "report.html"), join(scratch, "report.pdf")];
  try {
    // A link to the appendix would lead into the scratch folder.
    writeFileSync(page, html.replace(/<a href="[^#][^"]*">/g, "<a>"));
    const flags = [
      ...["--headless", "--disable-gpu", "--no-first-run", "--no-pdf-header-footer"],
      ...[
        "--disable-background-networking",
        "--disable-component-update",
        "--disable-sync",
        "--disable-quic",
      ],
      ...(process.getuid?.() === 0 ? ["--no-sandbox"] : []), // as root it starts in no other way
      `--user-data-dir=${join(scratch, "profile")}`,
      `--print-to-pdf=${pdf}`,
    ];
    const options = {
      reject: false,
      stdin: "ignore",
      timeout: 1000 * LIMIT_SECONDS,
      killDescendants: true,
    } as const;
    const { stderr, timedOut } = await execa(
      browser,
      [...flags, Bun.pathToFileURL(page).href],
      options,
    );
    if (existsSync(pdf) && !timedOut) return readFileSync(pdf);
    const why = timedOut
      ? `it did not end within ${LIMIT_SECONDS} s`
      : stderr?.trim().split("\n").at(-1) || "it gave no reason";
    throw new Error(
      `${browser} made no PDF (${why}). The other files are written: open report.html, and print it to a PDF`,
    );
  } finally {
    rmSync(scratch, { recursive: true, force: true, maxRetries: 3 });
  }
}
