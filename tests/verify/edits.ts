// The samples, and the means to make small edits of them.
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { applyPatch, parsePatch } from "diff";

const SAMPLES = join(import.meta.dir, "samples");

export function sample(name) {
  const folder = join(SAMPLES, name);
  const paths = readdirSync(folder, { recursive: true }).filter((path) =>
    statSync(join(folder, path)).isFile(),
  );
  return Object.fromEntries(
    paths.sort().map((path) => [path, readFileSync(join(folder, path), "utf8")]),
  );
}

/** A sample with one of the patches in samples/bugs. */
export function patched(name) {
  const [patch] = parsePatch(readFileSync(join(SAMPLES, `bugs/${name}.patch`), "utf8"));
  const [folder, ...parts] = patch.oldFileName.split("/");
  const [files, path] = [sample(folder), parts.join("/")];
  return { ...files, [path]: applyPatch(files[path], patch) };
}

/** An edit is [file, old, new], and replaces every occurrence. The file "*" means every one. */
export function edited(files, ...edits) {
  const result = { ...files };
  for (const [name, from, to] of edits) {
    const names = name === "*" ? Object.keys(result) : [name];
    if (!names.some((one) => result[one].includes(from))) throw new Error(`${name} has no ${from}`);
    for (const one of names) result[one] = result[one].replaceAll(from, () => to);
  }
  return result;
}

export function under(folder, files) {
  return Object.fromEntries(
    Object.entries(files).map(([path, text]) => [`${folder}/${path}`, text]),
  );
}

export function without(files, ...names) {
  return Object.fromEntries(Object.entries(files).filter(([path]) => !names.includes(path)));
}

/** The line that a finding blames. */
export function blamed({ excerpt, line }) {
  return excerpt?.lines[line - excerpt.firstLine];
}

export const [TEXTBOOK, CONDVAR, OWN_HANDLER] = ["textbook", "condvar", "own-handler"].map(sample);
export const MAP = "PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)";
export const SPIN = "    while (tas(lock))\n        sched_yield();\n";
export const PUT = "    f->buf[f->tail] = d;\n    f->tail = (f->tail + 1) % MYFIFO_BUFSIZ;\n";
export const JOIN = "s->sleeper[my_procnum] = getpid();";
export const HANDLER = "static void on_wakeup(int signo) { (void)signo; }";
export const WAKE_ALL = /^ {4}for \(int n = 0;.*?^ {4}\}\n/ms.exec(TEXTBOOK["sem.c"])[0];
export const UNMASK = ["sem.c", "sigaddset(&wakeup, SIGUSR1);", ""];

/** The textbook's semaphore alone, which takes a third of the time. */
export const SEMAPHORE = {
  ...without(TEXTBOOK, "fifo.c", "fifo.h"),
  "main.c": `#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include "sem.h"

int my_procnum;

int main(void) {
    struct sem *s = mmap(NULL, sizeof *s, ${MAP};
    sem_init(s, 1);
    for (int w = 1; w <= 4; w++) {
        if (fork() != 0) continue;
        my_procnum = w;
        for (int n = 0; n < 1000; n++) sem_wait(s), sem_inc(s);
        return 0;
    }
    while (wait(NULL) > 0) {}
    return 0;
}
`,
};

/** Its lock works only with -DUSE_LOCK. */
export const NEEDS_DEFINE = edited(SEMAPHORE, ["spin.c", SPIN, `#ifdef USE_LOCK\n${SPIN}#endif\n`]);
