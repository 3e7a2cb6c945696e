// The forked processes of the acid test. They only call the operations and keep count: the words,
// the checker and the watchdog are the project's own, and work on the memory laid out here.
#include "runtime.h"
#include <sched.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

// All of this is mirrored in acid/memory.ts.
enum { MEMORY = 4 };
enum job { COUNTER, SEMAPHORE, FIFO };
enum hold { NOBODY, READERS, WRITERS };
struct call { word function, args[4], word_at, result_mask, unused; };
static volatile struct {
  struct { int pid, pending, asleep_on, spun_on, spins, started, unused[26]; } board[N_PROC];
  struct { int progress, returned, chores, outcome, detail, pc, unused[26]; } status[N_PROC];
  struct call calls[N_PROC][3]; // lock and unlock; wait, inc and try; or write and read
  int job, procs, readers, items, permits, stop, hold, unused[25];
  int finished, counter, holders, most_holders, logged, unused_too[27];
  word words[]; // each writer's, and then the log: (reader, word) for each that is read
} *run;

#define END 0xe0de0de0de0de0deul
#define ME run->status[procnum]
#define ADD(cell, change) __atomic_add_fetch(&(cell), change, __ATOMIC_SEQ_CST)

static int attempts;

static word call(int n, word value) {
  struct call c = run->calls[procnum][n];
  if (c.word_at < 4) c.args[c.word_at] = value;
  attempts = 0;
  return ((word (*)(word, word, word, word))c.function)(c.args[0], c.args[1], c.args[2], c.args[3]) & c.result_mask;
}

static void rest_while(enum hold who) {
  for (; run->hold == (int)who && !run->stop; usleep(1000)) {}
}

static void count(void) {
  for (; !run->stop; ME.progress++) call(0, 0), run->counter = run->counter + 1, call(1, 0);
}

// The count starts at 0, so everyone goes to sleep. Then they compete for a few permits.
static void compete(void) {
  if (procnum == 0) rest_while(WRITERS);
  for (int n = 0; procnum == 0 && n < run->permits; n++) call(1, 0);
  for (int n = 0; !run->stop; n++, ME.progress++) {
    if (n % 4 != 3 || !call(2, 0)) call(0, 0);
    int holders = ADD(run->holders, 1);
    if (holders > run->permits) run->most_holders = holders;
    if (n % 8 == 0) sched_yield();
    ADD(run->holders, -1), call(1, 0);
  }
  if (ADD(run->finished, 1) < run->procs) return;
  while (run->counter <= run->permits && call(2, 0)) run->counter++;
}

static void write_words(int writers) {
  volatile word *own = run->words + (procnum - run->readers) * run->items;
  for (; ME.progress < run->items && !run->stop; ME.progress++) rest_while(WRITERS), call(0, own[ME.progress]);
  if (ADD(run->finished, 1) < writers) return;
  for (int n = 0; n < run->readers; n++, ME.chores++) call(0, END);
}

static void read_words(int total) {
  for (word value; rest_while(READERS), (value = call(1, 0)) != END; ME.progress++) {
    int at = ADD(run->logged, 1) - 1;
    if (at > total) return; // more than was sent, which the checker will see
    run->words[total + 2 * at + 1] = value, run->words[total + 2 * at] = 1 + procnum;
  }
}

// Called as each processor in turn, with its private memory in place.
int semlab_fork(size_t bytes) {
  if (!run) run = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, MEMORY, 0);
  int parent = getpid(), child = fork();
  if (child != 0) return run->board[procnum].pid = child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(0);
  mode = REAL, become_real();
  run->board[procnum].started = 1;
  while (!run->board[run->procs - 1].pid) usleep(500);
  int writers = run->procs - run->readers;
  if (run->job == COUNTER) count();
  else if (run->job == SEMAPHORE) compete();
  else if (procnum < run->readers) read_words(writers * run->items);
  else write_words(writers);
  ME.returned = 1;
  for (sigprocmask(SIG_BLOCK, &(sigset_t){{1ul << (SIGUSR1 - 1)}}, NULL);;) pause();
}

// Notes who has died. The dead keep their pids until the end, so no signal can reach a stranger.
void semlab_reap(int is_over) {
  for (int n = 0; run && n < run->procs; n++)
    if (is_over && run->board[n].pid > 0) kill(run->board[n].pid, SIGKILL);
  while (is_over && wait(NULL) > 0) {}
  for (int n = 0; run && !is_over && n < run->procs; n++) {
    siginfo_t death = {0};
    waitid(P_PID, run->board[n].pid, &death, WEXITED | WNOHANG | WNOWAIT);
    if (!death.si_pid || run->status[n].outcome) continue;
    run->status[n].detail = death.si_status;
    run->status[n].outcome = death.si_code == CLD_EXITED ? EXITED : death.si_status == SIGUSR1 ? UNHANDLED : CRASHED;
  }
}

void real_wakeup(int target) {
  if (run->board[target].pid > 0) kill(run->board[target].pid, SIGUSR1);
}

void real_sleep(int is_asleep) { run->board[procnum].asleep_on = is_asleep ? 1 + (word)here : 0; }

// A spin that never yields would keep the holder from its CPU for 63 time slices.
void real_spin(void) {
  if (++attempts % 64) return;
  run->board[procnum].spun_on = (word)here, run->board[procnum].spins++;
  sched_yield();
}

void real_failure(enum outcome outcome, word detail) {
  ME.detail = detail, ME.pc = (word)here, ME.outcome = outcome;
  _exit(0);
}
