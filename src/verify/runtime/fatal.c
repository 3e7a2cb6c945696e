// Crashes and endless loops, which the runtime learns of by real signals.
#include "runtime.h"
#include <sys/time.h>
#include <ucontext.h>

#if defined(__x86_64__)
#define REGISTER(context, name) (((ucontext_t *)(context))->uc_mcontext.gregs[name])
#define PC(context) REGISTER(context, REG_RIP)
#define RETURN_ADDRESS(context) (*(word *)REGISTER(context, REG_RSP))
word argument_in(void *context, int n) {
  return REGISTER(context, ((int[]){REG_RDI, REG_RSI, REG_RDX, REG_RCX})[n]);
}
#else
#define REGISTER(context, n) (((ucontext_t *)(context))->uc_mcontext.regs[n])
#define PC(context) (((ucontext_t *)(context))->uc_mcontext.pc)
#define RETURN_ADDRESS(context) REGISTER(context, 30)
word argument_in(void *context, int n) { return REGISTER(context, n); }
#endif

void *caller_in(void *context) { return (void *)RETURN_ADDRESS(context); }

enum { TICK_MICROSECONDS = 250000, MOST_TICKS = 4 };

extern word semlab_spare[];
volatile int is_overdue;
word call_serial; // changes whenever the solution has given control back

static void on_crash(int signo, siginfo_t *info, void *context) {
  if (signo == SIGILL && take_breakpoint(info->si_addr, context)) return;
  word spare = PC(context) - (word)semlab_spare;
  if (spare < MOST_SPARES * SPARE_BYTES) {
    here = caller_in(context);
    stop(UNKNOWN_CALL, spare / SPARE_BYTES, 0);
  }
  // A division calls no hook, so the last hook may have been on another line.
  if (signo == SIGFPE || signo == SIGILL) here = (char *)PC(context) + 1;
  int is_null = signo == SIGSEGV && info->si_code != SI_KERNEL && (word)info->si_addr < 4096;
  stop(CRASHED, signo, is_null);
}

// The clock counts CPU time, so a busy machine makes no difference.
static void on_tick(int signo) {
  static word serial;
  static int ticks;
  ticks = serial == call_serial ? ticks + 1 : 0;
  serial = call_serial;
  if (ticks < (mode == IN_MAIN ? 2 : 1) * MOST_TICKS) {
    outermost_depth = INT32_MAX, outermost_block = NULL, is_overdue = 0;
    return;
  }
  // It may be inside libc and hold a lock there, so it is stopped at its next block of code if it has one.
  if (is_overdue) stop_endless();
  is_overdue = 1;
}

// The loop is in the outermost function that has run since the last tick.
void stop_endless(void) {
  is_overdue = 0;
  if (outermost_block) here = outermost_block, depth = outermost_depth;
  stop(ENDLESS, 0, 0);
}

// A forked process does not inherit it.
void start_clock(void) {
  struct timeval tick = {.tv_usec = TICK_MICROSECONDS};
  setitimer(ITIMER_PROF, &(struct itimerval){tick, tick}, NULL);
}

void catch_fatal_signals(void) {
  static char spare_stack[1 << 16];
  sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
  int flags = SA_ONSTACK | SA_NODEFER | SA_RESTART;
  int crashes[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGXFSZ};
  for (size_t n = 0; n < LENGTH(crashes); n++)
    sigaction(crashes[n], &(struct sigaction){.sa_sigaction = on_crash, .sa_flags = SA_SIGINFO | flags}, NULL);
  sigaction(SIGPROF, &(struct sigaction){.sa_handler = on_tick, .sa_flags = flags}, NULL);
  signal(SIGPIPE, SIG_IGN);
  sigprocmask(SIG_SETMASK, &(sigset_t){0}, NULL);
}
