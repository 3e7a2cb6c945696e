// The forked processes of the acid test. They only call the operations and keep count: the words,
// the checker and the watchdog are the project's own, and work on the memory that protocol.ts lays out.
#include "runtime.h"
#include <sched.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>

enum { MEMORY = 4, NICENESS = 10, REST_MICROSECONDS = 10000 }; // MEMORY is a descriptor
static volatile struct {
  int board[N_PROC][ACID_ROW_CELLS], status[N_PROC][ACID_ROW_CELLS];
  int cells[ACID_CELLS];
  word words[]; // each writer's, and then the log: (reader, word) for each that is read
} *run;

#define END 0xe0de0de0de0de0deul
#define CELL(name) run->cells[CELL_##name]
#define MY(name) run->status[procnum][STATUS_##name]
#define ADD(cell, change) __atomic_add_fetch(&(cell), change, __ATOMIC_SEQ_CST)

static int attempts, delays, yields; // within one call

static word call(int n, word value) {
  attempts = delays = yields = 0;
  return invoke((struct call *)tape + n, value);
}

static void rest_while(int who) {
  for (; CELL(HOLD) == who && !CELL(STOP); usleep(REST_MICROSECONDS)) {}
}

static void enter(void) {
  int holders = ADD(CELL(HOLDERS), 1);
  if (holders > CELL(PERMITS)) CELL(MOST_HOLDERS) = holders;
}

static void leave(void) { ADD(CELL(HOLDERS), -1); }

static void count(void) {
  enum { LOCK, UNLOCK };
  for (; !CELL(STOP); MY(PROGRESS)++) call(LOCK, 0), CELL(COUNTER) = CELL(COUNTER) + 1, call(UNLOCK, 0);
}

// The count starts at 0, so everyone goes to sleep. Then they compete for a few permits.
static void compete(void) {
  enum { WAIT, INC, TRY };
  if (procnum == 0) rest_while(HOLD_WRITERS);
  for (int n = 0; procnum == 0 && n < CELL(PERMITS); n++) call(INC, 0);
  for (int n = 0; !CELL(STOP); n++, MY(PROGRESS)++) {
    if (n % 4 != 3 || !call(TRY, 0)) call(WAIT, 0);
    enter();
    if (n % 8 == 0) sched_yield();
    leave(), call(INC, 0);
  }
  if (ADD(CELL(FINISHED), 1) < CELL(PROCS)) return;
  while (CELL(COUNTER) <= CELL(PERMITS) && call(TRY, 0)) CELL(COUNTER)++;
}

// Processor 0 gives out tokens, one with a signal or many with a broadcast, and gives no more until
// all are taken. So a lost wake-up stops everything. The last broadcast sends everyone home.
static void pass_tokens(void) {
  enum { SLEEP_ON, SIGNAL_ONE, BROADCAST, LOCK, UNLOCK };
  if (procnum == 0) rest_while(HOLD_WRITERS);
  for (int n = 0, is_over = 0; !is_over; n++, MY(PROGRESS) += procnum > 0) {
    while (procnum == 0 && CELL(COUNTER) > 0) acid_yield();
    call(LOCK, 0);
    while (procnum > 0 && CELL(COUNTER) == 0 && !CELL(FINISHED)) call(SLEEP_ON, 0);
    enter();
    if (procnum == 0) CELL(FINISHED) = CELL(STOP), CELL(COUNTER) = n % 8 == 7 ? CELL(PROCS) / 2 : 1;
    else CELL(COUNTER)--;
    is_over = CELL(FINISHED);
    leave();
    if (procnum == 0) call(is_over || n % 8 == 7 ? BROADCAST : SIGNAL_ONE, 0);
    call(UNLOCK, 0);
  }
}

enum { WRITE, READ };

static void write_words(int writers) {
  volatile word *own = run->words + (procnum - CELL(READERS)) * CELL(ITEMS);
  for (; MY(PROGRESS) < CELL(ITEMS) && !CELL(STOP); MY(PROGRESS)++)
    rest_while(HOLD_WRITERS), call(WRITE, own[MY(PROGRESS)]);
  if (ADD(CELL(FINISHED), 1) < writers) return;
  for (int n = 0; n < CELL(READERS); n++, MY(CHORES)++) call(WRITE, END);
}

static void read_words(int total) {
  for (word value; rest_while(HOLD_READERS), (value = call(READ, 0)) != END; MY(PROGRESS)++) {
    int at = ADD(CELL(LOGGED), 1) - 1;
    if (at > total) return; // more than was sent, which the checker will see
    run->words[total + 2 * at + 1] = value, run->words[total + 2 * at] = 1 + procnum;
  }
}

// Called as each processor in turn. The tape holds its calls, in the order of LAYERS in source/names.ts.
int semlab_start_acid(void) {
  if (!run) run = mmap(NULL, lseek(MEMORY, 0, SEEK_END), PROT_READ | PROT_WRITE, MAP_SHARED, MEMORY, 0);
  int child = fork_processor(IN_ACID);
  if (child != 0) return run->board[procnum][BOARD_PID] = child;
  nice(NICENESS); // so that hundreds of these cannot keep the harness from stopping them
  while (!CELL(GO)) usleep(4 * REST_MICROSECONDS);
  run->board[procnum][BOARD_STARTED] = 1;
  int writers = CELL(PROCS) - CELL(READERS);
  if (CELL(JOB) == JOB_LOCK) count();
  else if (CELL(JOB) == JOB_SEM) compete();
  else if (CELL(JOB) == JOB_CV) pass_tokens();
  else if (procnum < CELL(READERS)) read_words(writers * CELL(ITEMS));
  else write_words(writers);
  for (change_real_mask(SIG_BLOCK, WAKEUP), MY(RETURNED) = 1;;) pause();
}

void semlab_note_deaths(void) {
  for (int n = 0; n < CELL(PROCS); n++) {
    word detail;
    int outcome = death_of(n, WNOHANG, &detail);
    if (!outcome || run->status[n][STATUS_OUTCOME]) continue;
    run->status[n][STATUS_DETAIL] = detail, run->status[n][STATUS_OUTCOME] = outcome;
  }
}

void acid_sleep(int is_asleep) { run->board[procnum][BOARD_ASLEEP_ON] = is_asleep ? 1 + (word)here : 0; }

// Hundreds of processes that poll or yield without rest can starve all else on the machine, the harness
// included. So the longer one call has waited, the longer each of its pauses is, up to 2 ms.
int acid_delay(void) {
  enum { STEP_NANOSECONDS = 100000, MOST_STEPS = 20 };
  if (delays < MOST_STEPS) delays++;
  return nanosleep(&(struct timespec){.tv_nsec = delays * STEP_NANOSECONDS}, NULL);
}

int acid_yield(void) {
  enum { PLAIN_YIELDS = 8 };
  if (yields < PLAIN_YIELDS) return yields++, sched_yield();
  int before = errno;
  return acid_delay(), errno = before, 0;
}

// A spin that never yields would keep the holder from its CPU for 63 time slices.
// `effort` is in reads: a test-and-set counts for 100, and a yield for 400.
void acid_spin(int effort) {
  if ((attempts += effort) < 6400) return;
  run->board[procnum][BOARD_SPUN_ON] = (word)here, run->board[procnum][BOARD_SPINS]++;
  // Pauses come at uneven gaps, or a loop could always be paused at a point where it keeps the others out.
  // This is a hash from 0 to 1023, and not random(), which a signal handler must not call.
  attempts = run->board[procnum][BOARD_SPINS] * 2654435761u >> 22;
  acid_yield();
}

void acid_failure(int outcome, word a, word b) {
  MY(DETAIL) = a, run->status[procnum][STATUS_DETAIL + 1] = b, MY(PC) = (word)here, MY(OUTCOME) = outcome;
  _exit(0);
}
