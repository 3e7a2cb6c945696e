// The runtime that a solution is linked with, in place of the sanitizers' and of part of libc. It
// knows nothing of semaphores: session.ts tells it which function to call, and how.
//
// `semlab_NAME` is for session.ts to call, and `sim_NAME` stands in for libc's NAME. The solution's
// own names all get a prefix when it is linked, so none can clash with one here.
#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

typedef uint64_t word;
#include "protocol.h" // written by protocol.ts

#define POISON 0xa5 // fills the stack that is not in use
#define ARENA ((char *)ARENA_AT)
#define HEAP (ARENA + ARENA_BYTES)
#define STACK_BYTES (1 << 24)
#define LENGTH(array) (sizeof(array) / sizeof *(array))
#define BIT(signo) ((word)1 << ((signo) - 1))
#define WAKEUP BIT(SIGUSR1)
#define IS_REAL (mode == IN_ACID || mode == IN_REPLAY)
#define ENTER() (here = __builtin_return_address(0))
#define IS_IN_ME(at) ((at) >= (char *)&semlab_me && (at) < (char *)(&semlab_me + 1))
#define ALIAS(name, of) __typeof__(of) name __attribute__((alias(#of)));

// server.c
extern int mode, procnum;
extern void *here; // the solution's code that called the runtime last
extern char *stack_top;
extern struct answer { struct reply head; word rest[2 * MOST_WORDS + MOST_STACK / 8]; } answer;
extern word *tape;
void describe_stop(int outcome, word a, word b, word c);
_Noreturn void send_answer(void);
_Noreturn void stop(int outcome, word a, word b);
word step(int kind, word address, word size, word value);
word invoke(const struct call *call, word value);
word run_operation(const struct call *call);
void *map_for_all(size_t bytes);
void wipe_stack(size_t bytes);
int receive(int from, void *into, size_t bytes);

// ahead.c
#define MOST_AHEAD 100
extern struct chain {
  int count;
  word digests[MOST_AHEAD + 1], ends[MOST_AHEAD + 1];
  struct { word length; struct answer stops[3]; } message; // each stop takes only its own length
} chain;
extern int is_on_trial; // the call is being run again by guesses.c, and only its digests are wanted
void begin_chain(void);
void add_to_chain(void);
int guess_result(void);

// fatal.c
extern word call_serial;
extern volatile int is_overdue;
_Noreturn void stop_endless(void);
void catch_fatal_signals(void);
void start_clock(void);
word argument_in(void *context, int n);
void *caller_in(void *context);

// hooks.c
extern void *callers[MOST_FRAMES], *last_blocks[2], *outermost_block;
extern int depth, outermost_depth;

// memory.c
int is_shared(const void *at);
void before_read(const void *address, size_t size);
void before_write(void *address, size_t size);
void finish_write(void);
word load(const void *address, size_t size);
void store(void *address, size_t size, word value);
word exchange(void *address, size_t size, word value);
word compare_exchange(void *address, size_t size, word expected, word value);
void remember(const void *at, size_t size);
size_t private_changes(word *pairs);
void undo_changes(void);
extern size_t change_count;
extern word compared;

// guesses.c
extern int is_in_handler;
void learn(int *fact);
void begin_guessing(void);
void check_guesses(void (*run_again)(void));
void clear_tallies(void);
word chance(void);
int is_interrupted(void);
int is_tally(char *at, size_t size, word amount);
int consider_access(char *at, size_t size, int is_write);
void note_value_read(const void *at, size_t size);
void note_if_counted(void);

// signals.c
extern struct process semlab_me;
extern void *masked_at;
void take_signals(int point);
void become_real(void);
sigset_t real_set(word bits);
word change_real_mask(int how, word bits);
enum point { BEFORE, AFTER, AT_RETURN }; // tells apart the places in one call where a signal may come

// libc.c
void only_in_set_up(void);

// watch.c
extern int has_forked;
void note_entry(void *pc);
void note_write(void *at, size_t size);
void note_waiting(int effort);
void wait_for_others(int outcome);
int take_breakpoint(void *at, void *context);
int is_main_itself(void);
void process_stopped(void);

// processes.c, replay.c, acid.c
extern volatile int *real_pids;
int fork_processor(int new_mode);
int death_of(int processor, int options, word *detail);
word await_turn(int kind, word a, word b);
int replay_sleep(const sigset_t *set, siginfo_t *taken);
_Noreturn void replay_failure(void);
void acid_sleep(int is_asleep);
int acid_delay(void);
int acid_yield(void);
void acid_spin(int effort);
_Noreturn void acid_failure(int outcome, word a, word b);
