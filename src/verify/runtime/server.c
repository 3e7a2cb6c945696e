// Takes requests to call a function, and answers with how far the call got.
#include "runtime.h"
#include <setjmp.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

enum { SOCKET = 3, MOST_STACK = 1 << 16, WIPED = 1024, MAIN_DEPTH = 2 << 20, CPU_SECONDS = 1 };

static struct {
  word length, mode, procnum, function, args[4], changes, results;
  word rest[1 << 20]; // (address, value) for each private change, then the tape
} request;

static struct {
  word length, outcome, a, b, c, frames, pcs[1 + MOST_FRAMES], changes;
  word rest[2 * MOST_WORDS + MOST_STACK / 8]; // the private changes, then the stack
} reply;

enum mode mode;
int procnum;
void *here;
char *stack_top;
static word *tape, *tape_end;
static sigjmp_buf serving;

// Two calls that stop with the same stack, registers and private memory have the same future.
static _Noreturn void stop_with(char *stack, enum outcome outcome, word a, word b, word c) {
  if (mode == REAL) real_failure(outcome, a);
  reply.outcome = outcome, reply.a = a, reply.b = b, reply.c = c;
  reply.pcs[0] = (word)here;
  reply.frames = 1;
  for (int n = depth < MOST_FRAMES ? depth : MOST_FRAMES; n > 0; n--)
    reply.pcs[reply.frames++] = (word)callers[n - 1];
  reply.changes = private_changes(reply.rest);
  size_t bytes = stack ? stack_top - stack : 0;
  if (bytes > MOST_STACK) reply.outcome = TOO_MUCH, bytes = 0;
  if (bytes) memcpy(reply.rest + 2 * reply.changes, stack, bytes);
  reply.length = (char *)(reply.rest + 2 * reply.changes) - (char *)&reply + bytes;
  siglongjmp(serving, 1);
}

void stop(enum outcome outcome, word a, word b, word c) { stop_with(NULL, outcome, a, b, c); }

static __attribute__((noinline)) word next_result(enum outcome kind, word a, word b, word c) {
  if (tape == tape_end) stop_with(__builtin_frame_address(0), kind, a, b, c);
  return *tape++;
}

// So that a local that is never set holds the same in every run, whatever came before.
static __attribute__((noinline)) void wipe_stack(size_t bytes) {
  char *below = __builtin_alloca(bytes);
  memset(below, POISON, bytes);
  __asm__ volatile("" : : "r"(below) : "memory");
}

__attribute__((noinline)) word step(enum outcome kind, word address, word size, word value) {
  __builtin_unwind_init(); // puts the registers on the stack
  word result = next_result(kind, address, size, value);
  wipe_stack(WIPED);
  return result;
}

static void on_fatal(int signo, siginfo_t *info, void *context) {
  if (signo == SIGPROF || signo == SIGALRM) stop(ENDLESS, 0, 0, 0);
  stop(CRASHED, signo, signo == SIGSEGV ? (word)info->si_addr : -1, 0);
}

static void set_timers(int seconds) {
  setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = seconds}, NULL);
  if (mode != STEPS) alarm(5 * seconds); // set-up may block
}

static __attribute__((noinline)) void call(void) {
  stack_top = __builtin_frame_address(0);
  word *a = request.args;
  word value = ((word (*)(word, word, word, word))request.function)(a[0], a[1], a[2], a[3]);
  finish_write();
  if (mode == STEPS && semlab_me.handler == (word)SIG_DFL) take_signals(); // one would be fatal
  stop(RETURNED, value, 0, 0);
}

static __attribute__((noinline)) void serve(void) {
  mode = OWN, procnum = request.procnum, depth = 0, here = NULL;
  tape = request.rest + 2 * request.changes, tape_end = tape + request.results;
  stack_top = NULL;
  for (word *change = request.rest; change < tape; change += 2)
    store((void *)change[0], 8, change[1]);
  mode = request.mode;
  // Others may go on pointing at main's locals, so it runs where no later call will.
  char *gap = __builtin_alloca(mode == MAIN ? MAIN_DEPTH : 16);
  __asm__ volatile("" : : "r"(gap) : "memory");
  set_timers(mode == MAIN ? 2 * CPU_SECONDS : CPU_SECONDS);
  wipe_stack(mode == STEPS ? 8 * WIPED : 64 * WIPED);
  call();
}

static void receive(void *into, size_t bytes) {
  for (ssize_t got; bytes > 0; into = (char *)into + got, bytes -= got)
    if ((got = read(SOCKET, into, bytes)) <= 0) _exit(0);
}

int main(void) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 24, 1 << 24});
  setrlimit(RLIMIT_DATA, &(struct rlimit){1 << 30, 1 << 30});
  int flags = MAP_ANONYMOUS | MAP_NORESERVE, both = PROT_READ | PROT_WRITE;
  char *heap = ARENA + ARENA_BYTES;
  if (mmap(ARENA, ARENA_BYTES, both, MAP_SHARED | flags, -1, 0) != ARENA) return 1;
  if (mmap(heap, ARENA_BYTES, both, MAP_PRIVATE | flags, -1, 0) != heap) return 1;

  static char spare_stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
  struct sigaction fatal = {.sa_sigaction = on_fatal, .sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER};
  int signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGXFSZ, SIGPROF, SIGALRM};
  for (size_t n = 0; n < sizeof signals / sizeof *signals; n++) sigaction(signals[n], &fatal, NULL);
  sigprocmask(SIG_SETMASK, &(sigset_t){0}, NULL);

  for (;;) {
    receive(&request.length, 8);
    if (request.length > sizeof request) return 1;
    receive(&request.mode, request.length - 8);
    if (!sigsetjmp(serving, 0)) serve();
    set_timers(0);
    undo_changes();
    if (write(SOCKET, &reply, reply.length) != (ssize_t)reply.length) return 1;
  }
}
