// The real processes of the acid test and of a replay.
#include "runtime.h"
#include <sys/prctl.h>
#include <sys/wait.h>

volatile int *real_pids; // by processor

// Forks the current processor, with its private memory in place. Returns as fork does.
int fork_processor(int new_mode) {
  if (!real_pids) real_pids = map_for_all(N_PROC * sizeof *real_pids);
  int parent = getpid(), child = fork();
  if (child > 0) real_pids[procnum] = child;
  if (child != 0) return child;
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  if (getppid() != parent) _exit(0);
  mode = new_mode;
  become_real();
  return 0;
}

// How a processor has died, or 0 if it lives. The dead keep their pids until `semlab_end_processes`,
// so no signal can reach a stranger.
int death_of(int processor, int options, word *detail) {
  siginfo_t death = {0};
  waitid(P_PID, real_pids[processor], &death, WEXITED | WNOWAIT | options);
  *detail = death.si_status;
  if (!death.si_pid) return 0;
  return death.si_code == CLD_EXITED ? EXITED : death.si_status == SIGUSR1 ? UNHANDLED : CRASHED;
}

void semlab_end_processes(void) {
  for (int n = 0; real_pids && n < N_PROC; n++)
    if (real_pids[n] > 0) kill(real_pids[n], SIGKILL);
  while (wait(NULL) > 0) {}
}
