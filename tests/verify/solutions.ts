// Small correct solutions, from which the tests make others by editing.
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { whyUnavailable } from "../../src/verify/compile/tools.ts";
import { scratchFolder, semlab } from "../support/commands.ts";
import { edit } from "../support/sources.ts";

/** For the title of a `describe` that is skipped. */
export const skipped = whyUnavailable() ? ` (skipped: ${whyUnavailable()})` : "";

export const SEM = {
  "lock.c": `int tas(volatile char *);
void spin_lock(volatile char *l) { while (tas(l)) {} }
void spin_unlock(volatile char *l) { *l = 0; }
`,
  "sem.h": `#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/types.h>
#include <unistd.h>
#define N_PROC 8
#define SHARED(n) mmap(0, n, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0)
extern int my_procnum;
struct sem { volatile char lock; int count; pid_t asleep[N_PROC]; };
void spin_lock(volatile char *), spin_unlock(volatile char *);
void sem_init(struct sem *s, int count), sem_wait(struct sem *s), sem_inc(struct sem *s);
int sem_try(struct sem *s);
`,
  "sem.c": `#include "sem.h"
static void on_signal(int n) {}
void sem_init(struct sem *s, int count) {
  memset(s, 0, sizeof *s);
  s->count = count;
  signal(SIGUSR1, on_signal);
}
int sem_try(struct sem *s) {
  spin_lock(&s->lock);
  int ok = s->count > 0;
  s->count -= ok;
  spin_unlock(&s->lock);
  return ok;
}
void sem_wait(struct sem *s) {
  sigset_t set, old;
  sigemptyset(&set), sigaddset(&set, SIGUSR1);
  sigprocmask(SIG_BLOCK, &set, &old);
  spin_lock(&s->lock); // to test
  while (s->count < 1) {
    s->asleep[my_procnum] = getpid();
    spin_unlock(&s->lock); // to sleep
    sigsuspend(&old);
    spin_lock(&s->lock); // to test again
  }
  s->count--;
  spin_unlock(&s->lock); // done
  sigprocmask(SIG_SETMASK, &old, 0);
}
void sem_inc(struct sem *s) {
  spin_lock(&s->lock);
  s->count++;
  for (int n = 0; n < N_PROC; n++)
    if (s->asleep[n]) kill(s->asleep[n], SIGUSR1), s->asleep[n] = 0;
  spin_unlock(&s->lock);
}
`,
  "main.c": `#include "sem.h"
int my_procnum;
int main(void) {
  struct sem *s = SHARED(sizeof *s);
  sem_init(s, 0);
  my_procnum = fork() == 0;
  if (my_procnum) sem_wait(s);
  else sem_inc(s);
}
`,
};

const FIFO_MAIN = `#include "fifo.h"
int my_procnum;
int main(void) {
  struct fifo *f = SHARED(sizeof *f);
  fifo_init(f);
  my_procnum = fork() == 0;
  if (my_procnum) fifo_wr(f, 1);
  else fifo_rd(f);
}
`;

export const FIFO = {
  ...SEM,
  "fifo.h": `#include "sem.h"
#define MYFIFO_BUFSIZ 256
struct fifo { struct sem room, words, mutex; int in, out; unsigned long slot[MYFIFO_BUFSIZ]; };
void fifo_init(struct fifo *f), fifo_wr(struct fifo *f, unsigned long d);
unsigned long fifo_rd(struct fifo *f);
`,
  "fifo.c": `#include "fifo.h"
void fifo_init(struct fifo *f) {
  sem_init(&f->room, MYFIFO_BUFSIZ), sem_init(&f->words, 0), sem_init(&f->mutex, 1);
}
void fifo_wr(struct fifo *f, unsigned long d) {
  sem_wait(&f->room), sem_wait(&f->mutex);
  f->slot[f->in] = d;
  f->in = (f->in + 1) % MYFIFO_BUFSIZ;
  sem_inc(&f->mutex), sem_inc(&f->words);
}
unsigned long fifo_rd(struct fifo *f) {
  sem_wait(&f->words), sem_wait(&f->mutex);
  unsigned long d = f->slot[f->out];
  f->out = (f->out + 1) % MYFIFO_BUFSIZ;
  sem_inc(&f->mutex), sem_inc(&f->room);
  return d;
}
`,
  "main.c": FIFO_MAIN,
};

export const CV = {
  "cv.c": `#include "fifo.h"
void spin_lock(struct spinlock *l) { while (tas(&l->word)) {} }
void spin_unlock(struct spinlock *l) { l->word = 0; }
static void on_signal(int n) {}
void cv_init(struct cv *cv) { cv->waiting = 0, signal(SIGUSR1, on_signal); }
void cv_wait(struct cv *cv, struct spinlock *mutex) {
  sigset_t set, old;
  sigemptyset(&set), sigaddset(&set, SIGUSR1);
  sigprocmask(SIG_BLOCK, &set, &old);
  cv->pid[cv->waiting++] = getpid();
  spin_unlock(mutex);
  sigsuspend(&old);
  sigprocmask(SIG_SETMASK, &old, 0);
  spin_lock(mutex);
}
int cv_signal(struct cv *cv) { return cv->waiting && !kill(cv->pid[--cv->waiting], SIGUSR1); }
int cv_broadcast(struct cv *cv) { while (cv_signal(cv)) {} return 0; }
`,
  "fifo.h": `${SEM["sem.h"].split("struct sem")[0].replace("N_PROC 8", "N_PROC 64")}#define MYFIFO_BUFSIZ 256
struct spinlock { volatile char word; };
struct cv { int waiting; pid_t pid[N_PROC]; };
struct fifo { struct spinlock lock; struct cv room, words; int size, out; unsigned long slot[MYFIFO_BUFSIZ]; };
unsigned long fifo_rd(struct fifo *f);
`,
  "fifo.c": `#include "fifo.h"
void fifo_init(struct fifo *f) { cv_init(&f->room), cv_init(&f->words); }
void fifo_wr(struct fifo *f, unsigned long d) {
  spin_lock(&f->lock);
  while (f->size == MYFIFO_BUFSIZ) cv_wait(&f->room, &f->lock);
  f->slot[(f->out + f->size++) % MYFIFO_BUFSIZ] = d;
  cv_signal(&f->words), spin_unlock(&f->lock);
}
unsigned long fifo_rd(struct fifo *f) {
  spin_lock(&f->lock);
  while (f->size == 0) cv_wait(&f->words, &f->lock);
  unsigned long d = f->slot[f->out];
  f->out = (f->out + 1) % MYFIFO_BUFSIZ, f->size--;
  cv_signal(&f->room), spin_unlock(&f->lock);
  return d;
}
`,
  "main.c": FIFO_MAIN,
};

/** For each file: its whole text, pairs of old and new text, or null to remove it. */
export function changed(files, changes) {
  const entries = Object.entries({ ...files, ...changes }).filter(([, change]) => change !== null);
  return Object.fromEntries(
    entries.map(([path, change]) => [
      path,
      Array.isArray(change) ? edit(files[path], change) : change,
    ]),
  );
}

/** With the same replacements in every file. */
export function everywhere(files, ...pairs) {
  const replaced = (text) => pairs.reduce((now, [from, to]) => now.replaceAll(from, to), text);
  return Object.fromEntries(Object.entries(files).map(([path, text]) => [path, replaced(text)]));
}

export function writeFolder(folder, files) {
  mkdirSync(folder, { recursive: true });
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
  return folder;
}

export const zipped = (files) =>
  zipSync(
    Object.fromEntries(Object.entries(files).map(([path, text]) => [path, Buffer.from(text)])),
  );

export function archive(ending, bytes) {
  return async (folder) => {
    writeFileSync(folder + ending, await bytes);
    return folder + ending;
  };
}

/** What `verify --quick` says of each. A solution is its files, or a function that writes it. */
export async function verifyAll(solutions, { env = {}, flags = [] } = {}) {
  using scratch = scratchFolder();
  const paths = await Promise.all(
    solutions.map((files, n) => {
      const folder = join(scratch.path, `${n}`);
      return typeof files === "function" ? files(folder) : writeFolder(folder, files);
    }),
  );
  const { stdout } = await semlab(["verify", "--quick", "--json", ...flags, ...paths], { env });
  return JSON.parse(stdout).solutions;
}
