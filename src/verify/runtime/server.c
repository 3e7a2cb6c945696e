// Takes requests to call a function, and answers with how far the call got.
#include "runtime.h"
#include <setjmp.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <ucontext.h>

enum { SOCKET = 3, WIPED = 1024, MAIN_DEPTH = 2 << 20 };

static struct { struct request head; word rest[1 << 20]; } request;
struct answer answer;
int mode, procnum;
void *here;
char *stack_top;
word *tape;
static word *tape_end;
static sigjmp_buf serving;
word semlab_spare[MOST_SPARES * SPARE_BYTES / 8]; // for the names that no file defines

void describe_stop(int outcome, word a, word b, word c) {
  struct reply *reply = &answer.head;
  *reply = (struct reply){.outcome = outcome, .details = {a, b, c, outcome == COMPARE ? compared : 0}};
  reply->masked_at = (word)masked_at;
  if (outcome == RETURNED) memcpy(reply->last_blocks, last_blocks, sizeof last_blocks);
  reply->pcs[reply->frames++] = (word)here;
  for (int n = depth < MOST_FRAMES ? depth : MOST_FRAMES; n > 0; n--)
    reply->pcs[reply->frames++] = (word)callers[n - 1];
  if (mode == IN_STEPS && outcome != TOO_MUCH) clear_tallies();
  if (!IS_REAL) reply->changes = private_changes(answer.rest);
  reply->length = sizeof *reply + 16 * reply->changes;
}

static void append(const void *bytes, size_t count) {
  memcpy((char *)&answer + answer.head.length, bytes, count);
  answer.head.length += count;
}

void send_answer(void) {
  if (mode == IN_MAIN) process_stopped();
  if (mode == IN_REPLAY) replay_failure();
  siglongjmp(serving, 1);
}

void stop(int outcome, word a, word b) {
  if (mode == IN_ACID) acid_failure(outcome, a, b);
  describe_stop(outcome, a, b, 0);
  send_answer();
}

// Two calls that stop with the same stack, registers and private memory have the same future.
static __attribute__((noinline)) word next_result(int kind, word a, word b, word c) {
  if (tape < tape_end) return *tape++;
  char *stack = __builtin_frame_address(0);
  if (stack_top - stack > MOST_STACK) stop(TOO_MUCH, 0, 0);
  describe_stop(kind, a, b, c);
  append(stack, stack_top - stack);
  if (guess_result()) return answer.head.guessed;
  send_answer();
}

// So that a local that is never set holds the same in every run, whatever came before.
__attribute__((noinline)) void wipe_stack(size_t bytes) {
  char *below = __builtin_alloca(bytes);
  memset(below, POISON, bytes);
  __asm__ volatile("" : : "r"(below) : "memory");
}

__attribute__((noinline)) word step(int kind, word address, word size, word value) {
  __builtin_unwind_init(); // puts the registers on the stack
  word result = next_result(kind, address, size, value);
  wipe_stack(WIPED);
  return result;
}

word invoke(const struct call *call, word value) {
  word a[5] = {call->args[0], call->args[1], call->args[2], call->args[3]};
  a[call->word_at < 4 ? call->word_at : 4] = value;
  return ((word (*)(word, word, word, word))call->function)(a[0], a[1], a[2], a[3]) & call->result_mask;
}

__attribute__((noinline)) word run_operation(const struct call *call) {
  stack_top = __builtin_frame_address(0);
  word value = invoke(call, call->args[call->word_at % 4]);
  finish_write();
  // A signal that is still pending matters only if it is fatal.
  if (mode == IN_REPLAY || semlab_me.handler == (word)SIG_DFL) take_signals(AT_RETURN);
  return value;
}

static __attribute__((noinline)) void serve(void) {
  const struct request *head = &request.head;
  procnum = head->procnum, depth = 0, here = masked_at = NULL, errno = 0, call_serial++, is_overdue = 0;
  memset(last_blocks, 0, sizeof last_blocks);
  tape = request.rest + 2 * head->changes, tape_end = tape + head->results;
  for (word *change = request.rest; change < tape; change += 2)
    remember((void *)change[0], 8), *(word *)change[0] = change[1];
  mode = head->mode;
  begin_guessing();
  // Others may go on pointing at main's locals, so it runs where no later call will.
  char *gap = __builtin_alloca(mode == IN_MAIN ? MAIN_DEPTH : 16);
  __asm__ volatile("" : : "r"(gap) : "memory");
  wipe_stack(mode == IN_MAIN ? 64 * WIPED : 8 * WIPED);
  stop(RETURNED, run_operation(&head->call), 0);
}

static void run_request(void) {
  begin_chain();
  if (!sigsetjmp(serving, 0)) serve();
  add_to_chain();
  undo_changes();
}

// Answers with these bytes of memory.
void semlab_read(const void *at, size_t count) {
  describe_stop(RETURNED, 0, 0, 0);
  append(at, count);
  send_answer();
}

// Zeroed memory of the runtime's own, which its forked children share.
void *map_for_all(size_t bytes) {
  return mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
}

// Reads one message, which begins with its length. False if the other end has gone.
int receive(int from, void *into, size_t most) {
  size_t got = 0;
  while (got < 8 || got < *(word *)into) {
    ssize_t more = read(from, (char *)into + got, most - got);
    if (more <= 0) return 0;
    got += more;
  }
  return 1;
}

// Before any constructor of the solution's.
static __attribute__((constructor(101))) void start(void) {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
  setrlimit(RLIMIT_FSIZE, &(struct rlimit){1 << 24, 1 << 24});
  setrlimit(RLIMIT_DATA, &(struct rlimit){1 << 30, 1 << 30});
  int flags = MAP_ANONYMOUS | MAP_NORESERVE, both = PROT_READ | PROT_WRITE;
  if (mmap(ARENA, ARENA_BYTES, both, MAP_SHARED | flags, -1, 0) != ARENA) _exit(1);
  if (mmap(HEAP, ARENA_BYTES, both, MAP_PRIVATE | flags, -1, 0) != HEAP) _exit(1);
}

static void take_requests(void) {
  while (receive(SOCKET, &request, sizeof request)) {
    run_request();
    if (mode == IN_STEPS) check_guesses(run_request);
    call_serial++;
    if (write(SOCKET, &chain.message, chain.message.length) != (ssize_t)chain.message.length) break;
  }
  _exit(0);
}

// The stack is at the end of the heap, so that each address is the same in every run.
int main(void) {
  catch_fatal_signals();
  start_clock();
  static ucontext_t context;
  getcontext(&context);
  context.uc_stack = (stack_t){.ss_sp = HEAP + ARENA_BYTES - STACK_BYTES, .ss_size = STACK_BYTES};
  mprotect(context.uc_stack.ss_sp, 1 << 20, PROT_NONE);
  makecontext(&context, take_requests, 0);
  setcontext(&context);
}
