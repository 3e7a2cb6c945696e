// SIGUSR1 as the solution sees it. Under the explorer the mask and the handler are plain data, and
// a process takes a pending signal just before anything that the handler could make a difference to.
#include "runtime.h"
#include <errno.h>
#include <string.h>

#define BIT(signo) ((word)1 << ((signo) - 1))
#define WAKEUP BIT(SIGUSR1)
#define KNOWN_FLAGS (SA_NOCLDSTOP | SA_SIGINFO | SA_RESTART | SA_NODEFER | SA_RESETHAND)

struct process semlab_me;

static void set_mask(word mask) { store(&semlab_me.mask, 8, mask & WAKEUP); }

static void run_handler(void) {
  struct process me = semlab_me;
  void *resume = here;
  if (me.handler == (word)SIG_DFL) stop(UNHANDLED, 0, 0, 0);
  if (me.handler == (word)SIG_IGN) return;
  if (me.flags & SA_RESETHAND) store(&semlab_me.handler, 8, (word)SIG_DFL);
  set_mask(WAKEUP);
  static siginfo_t info = {.si_signo = SIGUSR1};
  ((void (*)(int, siginfo_t *, void *))me.handler)(SIGUSR1, &info, NULL);
  finish_write(), set_mask(me.mask);
  here = resume;
}

void take_signals(void) {
  finish_write();
  while (mode == STEPS && !semlab_me.mask && step(POLL, 0, 0, 0)) run_handler();
}

static const sigset_t *real_set(word bits) {
  static sigset_t set;
  return memcpy(&set, &bits, sizeof bits);
}

void become_real(void) {
  struct sigaction action = {.sa_handler = (void *)semlab_me.handler, .sa_flags = semlab_me.flags};
  sigaction(SIGUSR1, &action, NULL);
  sigprocmask(SIG_SETMASK, real_set(semlab_me.mask), NULL);
}

// SIGUSR1's bit is in the second byte of a set. While that is poison, the bit has never been set.
static int is_unset(word bits) { return (bits >> 8 & 0xff) == POISON; }

static word wakeup_in(const sigset_t *set) {
  word bits = load(set, 8);
  if (mode == STEPS && is_unset(bits)) stop(UNSET_MASK, 0, 0, 0);
  return bits & WAKEUP;
}

static int change_set(sigset_t *set, int signo, int is_member) {
  if (signo < 1 || signo > 64) return errno = EINVAL, -1;
  if (signo != SIGUSR1) return 0; // no other is ever sent
  word bits = load(set, 8) & ~(word)0xff00;
  return store(set, 8, is_member ? bits | WAKEUP : bits), 0;
}

int __wrap_sigemptyset(sigset_t *set) { return ENTER(), store(set, 8, 0), 0; }
int __wrap_sigfillset(sigset_t *set) { return ENTER(), store(set, 8, WAKEUP), 0; }
int __wrap_sigaddset(sigset_t *set, int signo) { return ENTER(), change_set(set, signo, 1); }
int __wrap_sigdelset(sigset_t *set, int signo) { return ENTER(), change_set(set, signo, 0); }
int __wrap_sigismember(sigset_t *set, int signo) { return ENTER(), signo == SIGUSR1 && wakeup_in(set); }

int __wrap_sigprocmask(int how, const sigset_t *set, sigset_t *old) {
  ENTER();
  if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return errno = EINVAL, -1;
  word given = set ? wakeup_in(set) : 0, was = semlab_me.mask;
  if (mode == REAL) {
    sigset_t before;
    sigprocmask(how, set ? real_set(given) : NULL, &before);
    was = sigismember(&before, SIGUSR1) ? WAKEUP : 0;
  } else if (set) {
    word now = how == SIG_BLOCK ? was | given : how == SIG_UNBLOCK ? was & ~given : given;
    if (now && !was) take_signals();
    set_mask(now);
    if (was && !now) take_signals();
  }
  if (old) store(old, 8, was);
  return 0;
}

static int suspend(word mask) {
  if (mode == REAL) return real_sleep(1), sigsuspend(real_set(mask)), real_sleep(0), -1;
  if (mode != STEPS) stop(AT_WORK, 0, 0, 0);
  take_signals(); // what comes just before the sleep does not end it
  step(mask || semlab_me.handler == (word)SIG_IGN ? SLEEP_DEAF : SLEEP, 0, 0, 0);
  run_handler();
  return errno = EINTR, -1;
}

int __wrap_sigsuspend(const sigset_t *set) { return ENTER(), suspend(wakeup_in(set)); }

int __wrap_pause(void) {
  sigset_t now;
  __wrap_sigprocmask(SIG_BLOCK, NULL, &now);
  return ENTER(), suspend(wakeup_in(&now));
}

int __wrap_sigwait(const sigset_t *set, int *signo) {
  ENTER();
  word wanted = wakeup_in(set);
  if (mode == REAL) return real_sleep(1), sigwait(real_set(wanted), signo), real_sleep(0), 0;
  if (mode != STEPS) stop(AT_WORK, 0, 0, 0);
  take_signals();
  step(wanted ? SLEEP : SLEEP_DEAF, 0, 0, 0);
  return store(signo, 4, SIGUSR1), 0;
}

word semlab_install(int signo, word handler, unsigned flags) {
  word was = semlab_me.handler;
  if (signo != SIGUSR1) return (word)SIG_DFL;
  if (flags & ~KNOWN_FLAGS) flags = 0; // sa_flags was never set
  if (handler != was || flags != semlab_me.flags) take_signals();
  store(&semlab_me.handler, 8, handler), store(&semlab_me.flags, 8, flags);
  struct sigaction action = {.sa_handler = (void *)handler, .sa_flags = flags};
  if (mode == REAL) sigaction(SIGUSR1, &action, NULL);
  return was;
}

word __wrap_signal(int signo, word handler) { return ENTER(), semlab_install(signo, handler, SA_RESTART); }

// What `signal` means under _POSIX_SOURCE: the handler serves once.
word __wrap___sysv_signal(int signo, word handler) {
  return ENTER(), semlab_install(signo, handler, SA_RESETHAND | SA_NODEFER);
}

int __wrap_sigaction(int signo, const struct sigaction *action, struct sigaction *old) {
  ENTER();
  struct process was = semlab_me;
  if (action) semlab_install(signo, load(&action->sa_handler, 8), load(&action->sa_flags, 4));
  if (old) store(&old->sa_handler, 8, was.handler), store(&old->sa_flags, 4, was.flags);
  return 0;
}

int __wrap_getpid(void) { return FIRST_PID + procnum; }
int __wrap_getppid(void) { return FIRST_PID; }

// No signal ever leaves the run.
int __wrap_kill(int pid, int signo) {
  ENTER(), finish_write();
  if ((mode != STEPS && mode != REAL) || signo == 0) return 0;
  if (pid < FIRST_PID || pid >= FIRST_PID + N_PROC) stop(BAD_PID, pid, 0, 0);
  if (signo != SIGUSR1) stop(OTHER_SIGNAL, signo, 0, 0);
  if (mode == REAL) real_wakeup(pid - FIRST_PID);
  else step(SIGNAL, pid - FIRST_PID, 0, 0);
  return 0;
}
