// Signals as the solution sees them. Under the explorer the mask and the handler are plain data, and
// a process takes a pending SIGUSR1 just before anything that the handler could make a difference to.
// In a real process the kernel has SIGUSR1's mask and handler. No other signal is ever sent.
#include "runtime.h"

#define KNOWN_FLAGS (SA_NOCLDSTOP | SA_SIGINFO | SA_RESTART | SA_NODEFER | SA_RESETHAND | SA_ONSTACK)
#define IS_IGNORED (semlab_me.handler == (word)SIG_IGN)

typedef void handler_with_info(int, siginfo_t *, void *);

struct process semlab_me;
void *masked_at; // where the running operation last changed the mask
static int is_sender_wanted, has_queued;

static void set_mask(word mask) { store(&semlab_me.mask, 8, mask & ~BIT(SIGKILL) & ~BIT(SIGSTOP)); }

// Each processor starts with one other signal blocked, so that an operation which unblocks it can be seen to.
void semlab_block_bystander(void) { set_mask(semlab_me.mask | BIT(SIGURG)); }

// `taken` is the result of the step that took the signal.
static siginfo_t info_of(word taken) {
  learn(&is_sender_wanted);
  siginfo_t info = {.si_signo = SIGUSR1, .si_code = has_queued ? SI_QUEUE : SI_USER};
  info.si_pid = FIRST_PID + (taken >> SENDER_SHIFT) - 1, info.si_uid = getuid();
  if (has_queued) info.si_value.sival_ptr = (void *)chance(); // the explorer does not carry it
  return info;
}

// `mask` is the one in force when the signal comes.
static void run_handler(word taken, word mask) {
  struct process me = semlab_me;
  void *resume = here;
  if (me.handler == (word)SIG_DFL) stop(UNHANDLED, 0, me.flags & SA_RESETHAND ? me.installed_at : 0);
  if (IS_IGNORED) return;
  siginfo_t info = me.flags & SA_SIGINFO ? info_of(taken) : (siginfo_t){0};
  if (me.flags & SA_RESETHAND) store(&semlab_me.handler, 8, (word)SIG_DFL);
  set_mask(mask | me.handler_mask | (me.flags & SA_NODEFER ? 0 : WAKEUP));
  // POSIX lets signals nest without end. Two deep shows all that they can do to one another.
  if (++is_in_handler == 2) set_mask(WAKEUP);
  ((handler_with_info *)me.handler)(SIGUSR1, &info, NULL);
  finish_write(), set_mask(me.mask);
  is_in_handler--, here = resume;
}

void take_signals(int point) {
  finish_write();
  if (mode == IN_REPLAY) while (await_turn(POLL, point, 0) == TURN_AGAIN) {}
  for (word taken; mode == IN_STEPS && !(semlab_me.mask & WAKEUP) && (taken = step(POLL, point, 0, 0));)
    run_handler(taken, semlab_me.mask);
}

sigset_t real_set(word bits) {
  sigset_t set;
  sigemptyset(&set);
  if (bits & WAKEUP) sigaddset(&set, SIGUSR1);
  return set;
}

// Changes the kernel's mask. Returns SIGUSR1's bit as it was.
word change_real_mask(int how, word bits) {
  sigset_t set = real_set(bits), old;
  sigprocmask(how, &set, &old);
  return sigismember(&old, SIGUSR1) ? WAKEUP : 0;
}

static void give_own_pid(siginfo_t *info) {
  for (int n = 0; n < N_PROC; n++)
    if (real_pids[n] == info->si_pid) return (void)(info->si_pid = FIRST_PID + n);
}

static void on_real_signal(int signo, siginfo_t *info, void *context) {
  void *resume = here;
  give_own_pid(info);
  ((handler_with_info *)semlab_me.handler)(signo, info, context);
  here = resume;
}

static void install_for_real(void) {
  struct process me = semlab_me;
  struct sigaction action = {.sa_handler = (void *)me.handler, .sa_mask = real_set(me.handler_mask), .sa_flags = me.flags};
  if (me.handler != (word)SIG_DFL && !IS_IGNORED) action.sa_sigaction = on_real_signal, action.sa_flags |= SA_SIGINFO;
  sigaction(SIGUSR1, &action, NULL);
}

void become_real(void) {
  install_for_real();
  change_real_mask(SIG_SETMASK, semlab_me.mask);
}

// SIGUSR1's bit is in the second byte of a set. While that is poison, the bit has never been set.
static int is_unset(word bits) { return (bits >> 8 & 0xff) == POISON; }

static word members_of(const sigset_t *set) {
  word bits = load(set, 8);
  if ((mode == IN_STEPS || mode == IN_REPLAY) && is_unset(bits)) stop(UNSET_MASK, 0, 0);
  return bits;
}

static int change_set(sigset_t *set, int signo, int is_member) {
  if (signo < 1 || signo > 64) return errno = EINVAL, -1;
  word bits = load(set, 8);
  if (signo == SIGUSR1 && is_unset(bits)) bits &= ~(word)0xff00;
  return store(set, 8, is_member ? bits | BIT(signo) : bits & ~BIT(signo)), 0;
}

int sim_sigemptyset(sigset_t *set) { return ENTER(), store(set, 8, 0), 0; }
int sim_sigfillset(sigset_t *set) { return ENTER(), store(set, 8, -1), 0; }
int sim_sigaddset(sigset_t *set, int signo) { return ENTER(), change_set(set, signo, 1); }
int sim_sigdelset(sigset_t *set, int signo) { return ENTER(), change_set(set, signo, 0); }
int sim_sigismember(sigset_t *set, int signo) { return ENTER(), (load(set, 8) & BIT(signo)) != 0; }

static word mask_now(void) {
  if (!IS_REAL) return semlab_me.mask;
  return (semlab_me.mask & ~WAKEUP) | change_real_mask(SIG_BLOCK, 0);
}

// Returns the mask as it was.
static word change_mask(int how, word given) {
  word was = semlab_me.mask;
  word now = how == SIG_BLOCK ? was | given : how == SIG_UNBLOCK ? was & ~given : given;
  if (mode == IN_REPLAY || now & ~was & WAKEUP) take_signals(BEFORE);
  set_mask(now);
  masked_at = here;
  if (IS_REAL) was = (was & ~WAKEUP) | change_real_mask(how, given);
  if (mode == IN_REPLAY || was & ~now & WAKEUP) take_signals(AFTER);
  return was;
}

static int change_mask_by(int how, const sigset_t *set, sigset_t *old) {
  if (set && how != SIG_BLOCK && how != SIG_UNBLOCK && how != SIG_SETMASK) return EINVAL;
  word was = set ? change_mask(how, members_of(set)) : mask_now();
  if (old) store(old, 8, was);
  return 0;
}

int sim_pthread_sigmask(int how, const sigset_t *set, sigset_t *old) { return ENTER(), change_mask_by(how, set, old); }
int sim_sighold(int signo) { return ENTER(), change_mask(SIG_BLOCK, BIT(signo)), 0; }
int sim_sigrelse(int signo) { return ENTER(), change_mask(SIG_UNBLOCK, BIT(signo)), 0; }

int sim_sigprocmask(int how, const sigset_t *set, sigset_t *old) {
  ENTER();
  return change_mask_by(how, set, old) ? (errno = EINVAL, -1) : 0;
}

// With nobody else running, only main may sleep: it is taken to be waiting for a start signal.
static void sleep_in_set_up(void) {
  if (mode != IN_MAIN || !is_main_itself()) stop(BLOCKED, 0, 0);
  note_waiting(100000);
}

static int suspend(word mask) {
  sigset_t set = real_set(mask);
  word taken = 0;
  take_signals(BEFORE); // what comes just before the sleep does not end it
  if (mode == IN_ACID) acid_sleep(1), sigsuspend(&set), acid_sleep(0);
  else if (mode == IN_REPLAY) replay_sleep(&set, NULL);
  else if (mode == IN_STEPS) run_handler(taken = step(SLEEP, !(mask & WAKEUP) && !IS_IGNORED, 0, 0), mask);
  else if (sleep_in_set_up(), semlab_me.handler != (word)SIG_DFL) run_handler(1 << SENDER_SHIFT, mask);
  return errno = EINTR, taken & WITHOUT_ERROR ? 0 : -1;
}

int sim_sigsuspend(const sigset_t *set) { return ENTER(), suspend(members_of(set)); }
int sim_pause(void) { return ENTER(), suspend(mask_now()); }

static int wait_for(const sigset_t *wanted, siginfo_t *into) {
  word members = members_of(wanted), taken = 1 << SENDER_SHIFT;
  sigset_t set = real_set(members);
  siginfo_t info = {0};
  take_signals(BEFORE);
  if (mode == IN_ACID) for (acid_sleep(1); sigwaitinfo(&set, &info) < 0 || (acid_sleep(0), 0);) {}
  else if (mode == IN_REPLAY) replay_sleep(&set, &info);
  else if (mode == IN_STEPS) taken = step(SLEEP, (members & WAKEUP) != 0, 0, 0);
  else sleep_in_set_up();
  if (!into) return SIGUSR1;
  if (IS_REAL) give_own_pid(&info);
  else info = info_of(taken);
  before_write(into, sizeof info), *into = info, finish_write();
  return SIGUSR1;
}

int sim_sigwaitinfo(const sigset_t *set, siginfo_t *info) { return ENTER(), wait_for(set, info); }
int sim_sigwait(const sigset_t *set, int *signo) { return ENTER(), store(signo, 4, wait_for(set, NULL)), 0; }

// Returns the handler as it was.
word semlab_install(int signo, word handler, unsigned flags, word mask) {
  struct process was = semlab_me;
  if (signo != SIGUSR1) {
    word others = handler == (word)SIG_DFL ? was.other_handlers & ~BIT(signo) : was.other_handlers | BIT(signo);
    return store(&semlab_me.other_handlers, 8, others), (word)SIG_DFL;
  }
  if (flags & ~KNOWN_FLAGS) flags = 0; // sa_flags was never set
  if (is_unset(mask)) mask = 0;
  if (mode == IN_REPLAY || handler != was.handler || flags != was.flags) take_signals(BEFORE);
  was = semlab_me;
  store(&semlab_me.handler, 8, handler), store(&semlab_me.flags, 8, flags), store(&semlab_me.handler_mask, 8, mask);
  if (flags & SA_RESETHAND) store(&semlab_me.installed_at, 8, (word)here);
  if (IS_REAL) install_for_real();
  return was.handler;
}

word sim_signal(int signo, word handler) { return ENTER(), semlab_install(signo, handler, SA_RESTART, 0); }

// What `signal` means in glibc under _POSIX_SOURCE or a strict -std: the handler serves once.
word sim___sysv_signal(int signo, word handler) {
  return ENTER(), semlab_install(signo, handler, SA_RESETHAND | SA_NODEFER, 0);
}

int sim_sigaction(int signo, const struct sigaction *action, struct sigaction *old) {
  ENTER();
  struct process was = signo == SIGUSR1 ? semlab_me : (struct process){0};
  if (action) semlab_install(signo, load(&action->sa_handler, 8), load(&action->sa_flags, 4), load(&action->sa_mask, 8));
  if (!old) return 0;
  store(&old->sa_handler, 8, was.handler), store(&old->sa_flags, 4, was.flags), store(&old->sa_mask, 8, was.handler_mask);
  return 0;
}

int sim_getpid(void) { return FIRST_PID + procnum; }
int sim_getppid(void) { return FIRST_PID; }

// No signal ever leaves the run. During the set-up, nobody is there to get one.
static int send(int pid, int signo, const union sigval *value) {
  finish_write();
  if (signo == 0 || (mode != IN_STEPS && !IS_REAL)) return 0;
  int target = pid - FIRST_PID;
  if (target < 0 || target >= N_PROC) stop(BAD_PID, pid, 0);
  if (signo != SIGUSR1) stop(OTHER_SIGNAL, signo, 0);
  if (value) learn(&has_queued);
  if (mode == IN_STEPS) return step(SIGNAL, target, 0, is_sender_wanted ? (procnum + 1) << SENDER_SHIFT : 0), 0;
  if (mode == IN_REPLAY) await_turn(SIGNAL, target, 0);
  if (real_pids[target] == 0) return 0;
  return value ? sigqueue(real_pids[target], SIGUSR1, *value) : kill(real_pids[target], SIGUSR1);
}

int sim_kill(int pid, int signo) { return ENTER(), send(pid, signo, NULL); }
int sim_sigqueue(int pid, int signo, union sigval value) { return ENTER(), send(pid, signo, &value); }
int sim_raise(int signo) { return ENTER(), send(sim_getpid(), signo, NULL); }
