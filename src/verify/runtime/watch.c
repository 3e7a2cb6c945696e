// Watches a solution's main set things up. Each child is forked for real, runs alone until it calls
// its first operation, and leaves a record of how its private memory had changed. Then its parent
// goes on. For every byte, a shadow byte says who wrote it last.
#include "runtime.h"
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { MOST_FUNCTIONS = 256, MOST_KEPT = 512, MOST_SIGHTINGS = 2, PATIENCE = 1000000 };
// An illegal instruction on x86-64 (ud2) and on arm64 (udf). Its trap shows a function's arguments.
#define BREAKPOINT 0x00000b0fu

// `rank` is that of the function's layer: 1 for the lock, and more for each layer above it.
static struct watched { char *start, *end; int rank, is_init, ends_set_up; uint32_t code; } functions[MOST_FUNCTIONS];
static struct { char *start, *end; } kept[MOST_KEPT];
static int function_count, kept_count, ranks[MOST_FRAMES + 1], make_believe, is_child, effort_spent;
static struct watched *to_arm_again;
static char *awaited_init;
static int put_off[MOST_CHILDREN], put_off_count;
int has_forked;

static struct {
  int children, workers;
  void *late_init; // a call that initialises a shared struct again, when some process is at work
  struct sightings { int count; word args[MOST_SIGHTINGS][4]; } of_init[MOST_FUNCTIONS]; // the first calls of each
  struct answer answers[MOST_CHILDREN + 1];
} *seen;
static unsigned char *shadow;

void semlab_start_watching(char *init) {
  seen = map_for_all(sizeof *seen);
  shadow = map_for_all(3 * (size_t)ARENA_BYTES);
  awaited_init = init;
  ranks[0] = BY_MAIN;
}

static void set_code(struct watched *function, uint32_t code) {
  char *page = (char *)((word)function->start & -(word)getpagesize());
  mprotect(page, function->start + sizeof code - page, PROT_READ | PROT_WRITE | PROT_EXEC);
  memcpy(function->start, &code, sizeof code);
  __builtin___clear_cache(function->start, function->start + sizeof code);
}

// `how` is 1 for an init function, and 2 for an operation at which a process stops.
void semlab_watch(char *start, char *end, int rank, int how) {
  if (function_count == MOST_FUNCTIONS) stop(TOO_MUCH, 0, 0);
  struct watched *function = &functions[function_count++];
  *function = (struct watched){start, end, rank, how == 1, how == 2};
  memcpy(&function->code, start, sizeof function->code);
  if (function->is_init) set_code(function, BREAKPOINT);
}

// Changes to this private memory are recorded, however much else a process changes.
void semlab_keep(char *start, size_t size) {
  if (kept_count < MOST_KEPT) kept[kept_count].start = start, kept[kept_count++].end = start + size;
}

static struct watched *watched_at(char *pc) {
  for (struct watched *function = functions; function < functions + function_count; function++)
    if (pc >= function->start && pc < function->end) return function;
  return NULL;
}

int take_breakpoint(void *at, void *context) {
  struct watched *function = watched_at(at);
  if (mode != IN_MAIN || !function || function->start != at) return 0;
  word args[4];
  for (int n = 0; n < 4; n++) args[n] = argument_in(context, n);
  set_code(function, function->code);
  if (function->ends_set_up) {
    here = function->start + 1, callers[0] = caller_in(context), depth = 1;
    describe_stop(AT_WORK, 0, 0, 0);
    memcpy(answer.head.details, args, sizeof args);
    seen->workers++;
    send_answer();
  }
  struct sightings *earlier = &seen->of_init[function - functions];
  for (int n = 0; n < earlier->count; n++)
    if (earlier->args[n][0] == args[0] && is_shared((void *)args[0]) && seen->workers > 0)
      seen->late_init = seen->late_init ?: caller_in(context);
  if (earlier->count == MOST_SIGHTINGS) return 1;
  memcpy(earlier->args[earlier->count++], args, sizeof args);
  if (!is_shared((void *)args[0])) semlab_keep((char *)args[0], 1024);
  to_arm_again = function;
  return 1;
}

static int *rank_now(void) { return &ranks[depth < MOST_FRAMES ? depth : MOST_FRAMES]; }
int is_main_itself(void) { return *rank_now() == BY_MAIN; }

void note_entry(void *pc) {
  if (to_arm_again) set_code(to_arm_again, BREAKPOINT), to_arm_again = NULL;
  if (depth > MOST_FRAMES) return;
  struct watched *function = watched_at(pc);
  ranks[depth] = function ? function->rank : ranks[depth - 1];
  if (function && function->start == awaited_init) awaited_init = NULL;
}

// Null for memory that has no shadow, such as libc's own.
unsigned char *semlab_shadow(char *at) {
  if (at >= ARENA && at < HEAP + ARENA_BYTES) return shadow + (at - ARENA);
  if ((word)at < ARENA_BYTES) return shadow + 2 * (size_t)ARENA_BYTES + (word)at;
  return NULL;
}

void note_write(void *address, size_t size) {
  char *at = address;
  if (size == 0) return;
  if (semlab_shadow(at) && semlab_shadow(at + size - 1))
    memset(semlab_shadow(at), *rank_now() | (has_forked ? AFTER_FORK : 0), size);
  if (!has_forked || is_shared(at)) return;
  int is_kept = IS_IN_ME(at);
  for (int n = 0; n < kept_count; n++) is_kept |= at >= kept[n].start && at < kept[n].end;
  if (is_kept || change_count + size / 8 < MOST_WORDS / 4) remember(at, size);
}

// A child that waits for a start signal is put off once, until its parent has stopped.
void wait_for_others(int outcome) {
  static int was_put_off;
  if (mode != IN_MAIN || !is_child || was_put_off++) stop(outcome, 0, 0);
  raise(SIGSTOP);
  effort_spent = 0;
}

// A process that reads this much is waiting for another, or is at work without any operation.
void note_waiting(int effort) {
  static word serial;
  if (serial != call_serial) serial = call_serial, effort_spent = 0;
  if (mode == IN_MAIN && !has_forked && effort == 1) return;
  if ((effort_spent += effort) > PATIENCE) wait_for_others(SPINNING);
}

void process_stopped(void) {
  memcpy(&seen->answers[procnum], &answer, answer.head.length);
  for (int n = 0; n < put_off_count; n++) kill(put_off[n], SIGCONT), waitpid(put_off[n], NULL, 0);
  if (is_child) _exit(0);
  for (int n = 0; n < function_count; n++) set_code(&functions[n], functions[n].code);
}

// A main may test other things first. Until it calls the awaited init function, it gets no real child.
int sim_fork(void) {
  ENTER(), only_in_set_up();
  if (mode != IN_MAIN) stop(SET_UP_CALL, 0, 0);
  if (awaited_init) return FIRST_PID + 1000 + ++make_believe;
  if (seen->children == MOST_CHILDREN) stop(BLOCKED, 0, 0);
  for (int n = 0; n < function_count && !has_forked; n++)
    if (functions[n].ends_set_up) set_code(&functions[n], BREAKPOINT);
  has_forked = 1;
  int number = ++seen->children, child = fork();
  if (child < 0) return -1;
  if (child > 0) {
    int status;
    if (waitpid(child, &status, WUNTRACED) > 0 && WIFSTOPPED(status)) put_off[put_off_count++] = child;
    return FIRST_PID + number;
  }
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  procnum = number, is_child = 1, make_believe = effort_spent = put_off_count = 0;
  start_clock();
  return 0;
}

int sim_waitpid(int pid, int *status) {
  ENTER(), only_in_set_up();
  static int collected;
  if (mode == IN_MAIN && seen->workers + put_off_count > 0) stop(BLOCKED, 0, 0);
  if (make_believe == 0 && (mode != IN_MAIN || collected == seen->children)) return errno = ECHILD, -1;
  if (status) *status = 0;
  int next = make_believe > 0 ? 1000 + make_believe-- : ++collected;
  return pid > 0 ? pid : FIRST_PID + next;
}

int sim_wait(int *status) { return sim_waitpid(-1, status); }

void *semlab_late_init(void) { return seen->late_init; }
int semlab_children(void) { return seen->children; }

// The arguments of an init function's call number `n`, or null if there was no such call.
word *semlab_sighting(char *init, int n) {
  struct sightings *calls = &seen->of_init[watched_at(init) - functions];
  return n < calls->count ? calls->args[n] : NULL;
}

// Answers as that process did when it stopped. One that was lost has no answer.
void semlab_process(int n) {
  if (seen->answers[n].head.length == 0) stop(CRASHED, SIGKILL, 0);
  memcpy(&answer, &seen->answers[n], seen->answers[n].head.length);
  send_answer();
}

// Writes words to a FIFO until it blocks, or until `most`. The count is left in `semlab_written`.
word semlab_written;
void semlab_fill(word most) {
  const struct call *write = (struct call *)tape;
  for (semlab_written = 0; semlab_written < most; semlab_written++) call_serial++, invoke(write, semlab_written + 1);
}
