// Memory, processes and time, as a solution's main and its init functions get them.
#include "runtime.h"
#include <errno.h>
#include <sched.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

enum { SLACK = 1 << 18, MOST_FUNCTIONS = 64 };

static struct { char *start, *end; int is_init; } operations[MOST_FUNCTIONS];
static int operation_count, is_initialised, children, entry_count;
int semlab_has_forked;
void *semlab_entered[MOST_FUNCTIONS]; // the functions that the child has called
word semlab_spare[1 << 14];           // for variables that no file defines

// A main may test other things first. Until it calls the init function its children are make-believe.
void semlab_operation(char *start, char *end, int is_init) {
  operations[operation_count].start = start, operations[operation_count].end = end;
  operations[operation_count++].is_init = is_init;
}

void note_entry(void *pc) {
  for (int n = 0; n < operation_count; n++) {
    if ((char *)pc < operations[n].start || (char *)pc >= operations[n].end) continue;
    if (operations[n].is_init) is_initialised = 1;
    else if (semlab_has_forked) stop(AT_WORK, 0, 0, 0);
  }
  if (semlab_has_forked && entry_count < MOST_FUNCTIONS) semlab_entered[entry_count++] = pc;
}

// A child that reads this much is waiting for its parent, or at work without calling anything.
void note_read(void) {
  static int reads;
  if (semlab_has_forked && ++reads > 100000) stop(AT_WORK, 0, 0, 0);
}

int __wrap_fork(void) {
  if (!is_initialised) return FIRST_PID + ++children;
  if (semlab_has_forked) stop(AT_WORK, 0, 0, 0);
  semlab_has_forked = 1;
  return 0;
}

int __wrap_waitpid(int pid, int *status) {
  if (children == 0) return errno = ECHILD, -1;
  if (status) *status = 0;
  return FIRST_PID + children--;
}

int __wrap_wait(int *status) { return __wrap_waitpid(-1, status); }

// Each mapping has unused memory on both sides, as a real one may.
void *semlab_map(size_t bytes, int is_shared) {
  static size_t used[2];
  if (mode == STEPS) stop(ALLOCATES, 0, 0, 0);
  size_t gap = is_shared ? SLACK : 16, start = (used[is_shared] + 2 * gap - 1) / gap * gap;
  if (bytes > ARENA_BYTES || start + bytes + gap > ARENA_BYTES) return NULL;
  used[is_shared] = start + bytes;
  return ARENA + (is_shared ? 0 : ARENA_BYTES) + start;
}

void *__wrap_mmap(void *hint, size_t bytes, int protection, int flags) {
  ENTER();
  void *at = semlab_map(bytes, (flags & MAP_SHARED) != 0);
  return at ? at : (errno = ENOMEM, MAP_FAILED);
}

void *__wrap_malloc(size_t bytes) { return ENTER(), semlab_map(bytes, 0); }
void *__wrap_calloc(size_t count, size_t size) { return ENTER(), semlab_map(count * size, 0); }
int __wrap_shm_open(void) { return memfd_create("semlab", 0); }

void *__wrap_realloc(void *old, size_t bytes) {
  void *at = __wrap_malloc(bytes);
  return at && old ? memmove(at, old, bytes) : at;
}

_Noreturn void __wrap_exit(int status) { ENTER(), finish_write(), stop(EXITED, status, 0, 0); }
_Noreturn void __wrap__exit(int status) { ENTER(), finish_write(), stop(EXITED, status, 0, 0); }

// Every delay is tried anyway, and in the acid test a long one would look like a hang.
static int delay(void) {
  return mode == REAL ? nanosleep(&(struct timespec){.tv_nsec = 50000}, NULL) : 0;
}

int __wrap_sched_yield(void) { return mode == REAL ? sched_yield() : 0; }
int __wrap_sleep(void) { return delay(), 0; }
int __wrap_usleep(void) { return delay(), 0; }
int __wrap_nanosleep(void) { return delay(), 0; }

// These do nothing here: they would reach outside the run, or make two runs differ.
#define NOTHING(name) long __wrap_##name(void) { return 0; }
NOTHING(free) NOTHING(munmap) NOTHING(shm_unlink) NOTHING(alarm) NOTHING(setitimer) NOTHING(rand)
NOTHING(random) NOTHING(killpg) NOTHING(sigqueue) NOTHING(system) NOTHING(setsid) NOTHING(daemon)
NOTHING(execl) NOTHING(execlp) NOTHING(execv) NOTHING(execvp) NOTHING(execve) NOTHING(popen)
