// The runtime that a solution is linked with, in place of the thread sanitizer's and of part of
// libc. It knows nothing of semaphores: session.ts tells it which function to call, and how.
#define _GNU_SOURCE
#include <signal.h>
#include <stddef.h>
#include <stdint.h>

typedef uint64_t word;

// These three are mirrored in session.ts.
enum mode {
  PLAIN, // a call runs to its end, and all that it does stays done
  MAIN,  // the same for main, down the path of its first child, until that starts to work
  OWN,   // as PLAIN, but what it does to private memory is reported and undone
  STEPS, // shared memory is the explorer's: the call follows a tape, and stops at its end
  REAL,  // a forked process of the acid test
};
enum outcome {
  LOAD, STORE, EXCHANGE, SIGNAL, POLL, SLEEP, SLEEP_DEAF, // it stopped before this step
  RETURNED, AT_WORK, CRASHED, EXITED, ENDLESS, BAD_PID, UNHANDLED, UNSET_MASK,
  OTHER_SIGNAL, ALLOCATES, TOO_MUCH,
};
enum { N_PROC = 64, FIRST_PID = 20000 }; // processor n has pid FIRST_PID + n in its own eyes

enum { MOST_FRAMES = 16, MOST_WORDS = 4096 };
#define POISON 0xa5 // fills the stack that is not in use
#define ARENA ((char *)0x2000000000)
#define ARENA_BYTES ((size_t)1 << 29)

extern enum mode mode;
extern int procnum;
extern void *here; // the solution's code that called the runtime last
#define ENTER() (here = __builtin_return_address(0))

// What the kernel would know of the process. It is private memory like any other.
extern struct process { word mask, handler, flags; } semlab_me;

// server.c
_Noreturn void stop(enum outcome outcome, word a, word b, word c);
word step(enum outcome kind, word address, word size, word value);
extern char *stack_top;

// memory.c
void before_read(const void *address, size_t size);
void before_write(void *address, size_t size);
void finish_write(void);
word load(const void *address, size_t size);
void store(void *address, size_t size, word value);
word exchange(void *address, size_t size, word value);
size_t private_changes(word *pairs);
void undo_changes(void);
extern void *callers[MOST_FRAMES];
extern int depth;

// signals.c, set-up.c
void take_signals(void);
void become_real(void);
void note_entry(void *pc);
void note_read(void);
void *semlab_map(size_t bytes, int is_shared);

// acid.c
void real_wakeup(int target);
void real_sleep(int is_asleep);
void real_spin(void);
_Noreturn void real_failure(enum outcome outcome, word a);
