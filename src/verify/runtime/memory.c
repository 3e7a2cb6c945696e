// The compiler calls these hooks before each access. An access to shared memory becomes a step: a
// read finds the explorer's value put in place, and a write is reported at the next hook.
#include "runtime.h"
#include <string.h>

enum { MOST_RANGES = 256, NEAR_STACK = 1 << 20 };
enum role { ORDINARY, TALLY, WATCHED }; // mirrored in session.ts

static struct { char *start, *end; enum role role; } ranges[MOST_RANGES];
static struct { word *at, was; } changes[MOST_WORDS];
static struct { char *at; size_t size; void *pc; } writing;
static size_t range_count, change_count;
void *callers[MOST_FRAMES];
int depth;

// A tally is only ever added to, so it is left out. The handler uses what is watched.
void semlab_mark(char *start, size_t size, enum role role) {
  if (range_count == MOST_RANGES) return;
  ranges[range_count].start = start, ranges[range_count].end = start + size;
  ranges[range_count++].role = role;
}

static enum role role_of(const char *at) {
  for (size_t n = 0; n < range_count; n++)
    if (at >= ranges[n].start && at < ranges[n].end) return ranges[n].role;
  return ORDINARY;
}

static int is_shared(const char *at) { return at >= ARENA && at < ARENA + ARENA_BYTES; }
static int is_local(const char *at) { return at < stack_top && stack_top - at < NEAR_STACK; }

static void remember(const char *at, size_t size) {
  for (word *w = (word *)((word)at & ~7ul); (char *)w < at + size; w++) {
    size_t n = change_count;
    while (n > 0 && changes[n - 1].at != w) n--;
    if (n > 0) continue;
    if (change_count == MOST_WORDS) stop(TOO_MUCH, 0, 0, 0);
    word was = __atomic_fetch_or(w, 0, __ATOMIC_RELAXED); // if it cannot be written, crash now
    changes[change_count].at = w, changes[change_count++].was = was;
  }
}

size_t private_changes(word *pairs) {
  size_t count = 0;
  for (size_t n = 0; n < change_count; n++) {
    word *at = changes[n].at;
    if (is_shared((char *)at) || *at == changes[n].was) continue;
    pairs[2 * count] = (word)at, pairs[2 * count++ + 1] = *at;
  }
  return count;
}

void undo_changes(void) {
  for (; change_count > 0; change_count--) *changes[change_count - 1].at = changes[change_count - 1].was;
  writing.size = 0;
}

// A range goes in aligned pieces of 8 bytes. Meanwhile it is kept on the stack, where it tells one
// state from another.
static size_t piece_at(const char *at, size_t left, size_t whole) {
  size_t most = whole <= 8 ? 8 : 8 - (word)at % 8;
  return left < most ? left : most;
}

void finish_write(void) {
  char *at = writing.at;
  size_t whole = writing.size;
  if (whole == 0) return;
  void *resume = here;
  writing.size = 0, here = writing.pc;
  char bytes[whole];
  memcpy(bytes, at, whole);
  for (size_t done = 0, size; done < whole; done += size) {
    word value = 0;
    memcpy(&value, bytes + done, size = piece_at(at + done, whole - done, whole));
    step(STORE, (word)(at + done), size, value);
  }
  here = resume;
}

// For a struct copy gcc announces the write, then the read, and only then copies.
static int is_still_to_write(void) {
  for (size_t n = 0; n < writing.size; n++)
    if ((unsigned char)writing.at[n] != POISON) return 0;
  return 1;
}

// Whether the access is a step.
static int prepare(char *at, size_t size) {
  if (is_local(at)) return 0;
  enum role role = role_of(at);
  if (role == TALLY) return memset(at, 0, size), 0;
  if (role == WATCHED) take_signals();
  return is_shared(at);
}

void before_read(const void *address, size_t whole) {
  if (mode == MAIN) note_read();
  if (mode != STEPS) return;
  char *at = (char *)address;
  if (!is_still_to_write()) finish_write();
  if (!prepare(at, whole)) return;
  remember(at, whole);
  char bytes[whole];
  memset(bytes, 0, whole);
  for (size_t done = 0, size; done < whole; done += size) {
    word value = step(LOAD, (word)(at + done), size = piece_at(at + done, whole - done, whole), 0);
    memcpy(bytes + done, &value, size);
  }
  memcpy(at, bytes, whole);
}

void before_write(void *at, size_t size) {
  if (mode == OWN && !is_local(at) && !is_shared(at)) remember(at, size);
  if (mode != STEPS) return;
  if (writing.at != at || !is_still_to_write()) finish_write();
  int is_step = prepare(at, size);
  if (!is_local(at) && role_of(at) != TALLY) remember(at, size);
  if (!is_step) return;
  memset(at, POISON, size);
  writing.at = at, writing.size = size, writing.pc = here;
}

word load(const void *at, size_t size) {
  word value = 0;
  before_read(at, size);
  memcpy(&value, at, size);
  return value;
}

void store(void *at, size_t size, word value) {
  before_write(at, size);
  memcpy(at, &value, size);
  finish_write();
}

word exchange(void *at, size_t size, word value) {
  finish_write();
  if (mode == STEPS && is_shared(at)) return step(EXCHANGE, (word)at, size, value);
  if (mode == REAL) real_spin();
  before_write(at, size);
  if (size == 1) return __atomic_exchange_n((uint8_t *)at, value, __ATOMIC_SEQ_CST);
  return __atomic_exchange_n((uint32_t *)at, value, __ATOMIC_SEQ_CST);
}

int tas(volatile char *lock) { return ENTER(), exchange((char *)lock, 1, 1); }
word semlab_peek(void *at, size_t size) { return load(at, size); }
void semlab_poke(void *at, size_t size, word value) { store(at, size, value); }

void *__wrap_memset(void *to, int byte, size_t size) {
  ENTER(), before_write(to, size);
  memset(to, byte, size);
  return finish_write(), to;
}

void *__wrap_memmove(void *to, const void *from, size_t size) {
  ENTER(), before_read(from, size);
  size_t kept = mode == STEPS && size <= 8 * MOST_WORDS ? size : 0;
  char copy[kept + 1]; // announcing the write spoils whatever overlaps it
  memcpy(copy, from, kept);
  before_write(to, size);
  memmove(to, kept ? copy : from, size);
  return finish_write(), to;
}

#define ALIAS(name, of) __typeof__(of) name __attribute__((alias(#of)));
ALIAS(__wrap_memcpy, __wrap_memmove)
ALIAS(__tsan_memcpy, __wrap_memmove)
ALIAS(__tsan_memmove, __wrap_memmove)
ALIAS(__tsan_memset, __wrap_memset)

#define HOOKS(size) \
  void __tsan_read##size(void *at) { ENTER(), before_read(at, size); } \
  void __tsan_write##size(void *at) { ENTER(), before_write(at, size); } \
  ALIAS(__tsan_unaligned_read##size, __tsan_read##size) \
  ALIAS(__tsan_unaligned_write##size, __tsan_write##size)
HOOKS(1) HOOKS(2) HOOKS(4) HOOKS(8) HOOKS(16)

#define ATOMICS(bits) \
  word __tsan_atomic##bits##_load(void *at) { return ENTER(), load(at, bits / 8); } \
  void __tsan_atomic##bits##_store(void *at, word value) { ENTER(), store(at, bits / 8, value); } \
  word __tsan_atomic##bits##_exchange(void *at, uint##bits##_t value) { \
    return ENTER(), exchange(at, bits / 8, value); \
  }
ATOMICS(8) ATOMICS(32)

void __tsan_read_range(void *at, size_t size) { ENTER(), before_read(at, size); }
void __tsan_write_range(void *at, size_t size) { ENTER(), before_write(at, size); }
void __tsan_atomic_thread_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
void __tsan_atomic_signal_fence(void) {}
void __tsan_init(void) {}

void __tsan_func_entry(void *caller) {
  if (mode == REAL) return;
  finish_write();
  if (depth < MOST_FRAMES) callers[depth] = caller;
  depth++, ENTER();
  if (mode == MAIN) note_entry(here);
}

void __tsan_func_exit(void) {
  if (mode != REAL) finish_write(), depth--;
}
