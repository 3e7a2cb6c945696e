// Plays a trace on real processes. Memory, masks, handlers and signals are all real: the hooks only
// make a process say what it is about to do, and wait for its turn. explore/replay.ts gives the turns.
#include "runtime.h"
#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>

enum { FREE_STEPS = 2000000 };

struct turn { word length, what; struct call call; };

static int sockets[N_PROC]; // in the server, to each process; in a process, its own to the server
static struct turn turn;
static siginfo_t in_flight;
static int free_steps; // those that it may take without a turn, to show that it never ends

static void announce(void) {
  if (write(sockets[procnum], &answer, answer.head.length) < 0) _exit(0);
}

void replay_failure(void) { announce(), _exit(0); }

// Leaves SIGUSR1 blocked, and returns the solution's own mask.
static word wait_for_turn(int kind, word a, word b, word c) {
  sigset_t wakeup = real_set(WAKEUP);
  word mask = change_real_mask(SIG_BLOCK, WAKEUP);
  describe_stop(kind, a, b, c), announce();
  if (!receive(sockets[procnum], &turn, sizeof turn)) _exit(0);
  call_serial++;
  // A signal takes time to arrive. One that could be taken now arrives at the next point where the
  // explorer would look for it.
  if (kind != POLL && kind != SLEEP) {
    if (!mask) sigtimedwait(&wakeup, in_flight.si_signo ? NULL : &in_flight, &(struct timespec){0});
  } else if (in_flight.si_signo) {
    syscall(SYS_rt_sigqueueinfo, getpid(), SIGUSR1, &in_flight); // as from its first sender
    in_flight.si_signo = 0;
  }
  return mask;
}

word await_turn(int kind, word a, word b) {
  int error = errno;
  if (kind != RETURNED && free_steps > 0) return free_steps--, TURN_GO;
  word mask = wait_for_turn(kind, a, b, 0);
  word what = turn.what;
  if (what == TURN_RUN_FREE) free_steps = FREE_STEPS;
  change_real_mask(SIG_SETMASK, mask);
  wipe_stack(1024);
  return errno = error, what;
}

// sigsuspend, or with `taken` sigwaitinfo. At each turn the kernel is asked whether the sleep would
// end now, so that a process which sleeps for ever can still say so.
int replay_sleep(const sigset_t *set, siginfo_t *taken) {
  const struct timespec no_time = {0};
  for (int turns = 0, has_woken = 0; !has_woken; turns++) {
    word mask = wait_for_turn(SLEEP, 0, 0, turns);
    has_woken = taken ? sigtimedwait(set, taken, &no_time) > 0 : ppoll(NULL, 0, &no_time, set) < 0;
    change_real_mask(SIG_SETMASK, mask);
  }
  return 0;
}

// Answers with the next thing that a process says, or with its death.
static _Noreturn void relay(int processor) {
  word detail;
  if (receive(sockets[processor], &answer, sizeof answer)) send_answer();
  int outcome = death_of(processor, 0, &detail);
  stop(outcome, detail, 0);
}

void semlab_start_player(void) {
  int ends[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) < 0) stop(TOO_MUCH, 0, 0);
  int child = fork_processor(IN_REPLAY);
  if (child < 0) stop(TOO_MUCH, 0, 0);
  sockets[procnum] = ends[child == 0], close(ends[child != 0]);
  if (child > 0) relay(procnum);
  start_clock();
  for (word result = 0;;) {
    await_turn(RETURNED, result, 0);
    struct call call = turn.call;
    wipe_stack(8192);
    result = run_operation(&call);
  }
}

// For TURN_CALL the tape holds the call.
void semlab_turn(int processor, word what) {
  turn = (struct turn){sizeof turn, what};
  if (what == TURN_CALL) turn.call = *(struct call *)tape;
  if (write(sockets[processor], &turn, sizeof turn) < 0) {} // it has died, and relay will say how
  relay(processor);
}
