// What becomes of an access. Under the explorer an access to shared memory is a step: a read finds
// the explorer's value put in place, and a write is reported at the next hook. Every change is
// remembered, so that it can be undone when the call stops.
#include "runtime.h"

enum { NEAR_STACK = 1 << 20 };

static struct { word *at, was; } changes[MOST_WORDS];
static struct { char *at; size_t size; void *pc; } writing;
size_t change_count;

int is_shared(const void *at) { return (char *)at >= ARENA && (char *)at < HEAP; }
static int is_local(const char *at) { return at < stack_top && stack_top - at < NEAR_STACK; }

void remember(const void *at, size_t size) {
  for (word *w = (word *)((word)at & ~7ul); (char *)w < (char *)at + size; w++) {
    size_t n = change_count;
    while (n > 0 && changes[n - 1].at != w) n--;
    if (n > 0) continue;
    if (change_count == MOST_WORDS) stop(TOO_MUCH, 0, 0);
    word was = __atomic_fetch_or(w, 0, __ATOMIC_RELAXED); // if it cannot be written, crash now
    changes[change_count].at = w, changes[change_count++].was = was;
  }
}

size_t private_changes(word *pairs) {
  size_t count = 0;
  for (size_t n = 0; n < change_count; n++) {
    word *at = changes[n].at;
    if (is_shared(at) || *at == changes[n].was) continue;
    pairs[2 * count] = (word)at, pairs[2 * count++ + 1] = *at;
  }
  return count;
}

void undo_changes(void) {
  for (; change_count > 0; change_count--) *changes[change_count - 1].at = changes[change_count - 1].was;
  writing.size = 0;
}

// The assignment's lock is released by a plain store, which is right on x86-64 alone. A fence in each
// hook gives a real process on another CPU the same order.
static void keep_order(void) {
#ifndef __x86_64__
  __atomic_thread_fence(__ATOMIC_SEQ_CST);
#endif
}

// A range goes in aligned pieces of 8 bytes. Meanwhile it is kept on the stack, where it tells one
// state from another.
static size_t piece_at(const char *at, size_t left, size_t whole) {
  size_t most = whole <= 8 ? 8 : 8 - (word)at % 8;
  return left < most ? left : most;
}

void finish_write(void) {
  if (mode != IN_STEPS) return;
  note_if_counted();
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
  return writing.size > 0;
}

static int is_step(char *at, size_t size, int is_write) {
  return size > 0 && !is_local(at) && consider_access(at, size, is_write);
}

void before_read(const void *address, size_t whole) {
  char *at = (char *)address;
  if (mode == IN_ACID) return keep_order(), acid_spin(1);
  if (mode == IN_REPLAY && is_step(at, whole, 0)) await_turn(LOAD, (word)at, whole);
  if (mode == IN_MAIN || mode == IN_ALONE) note_waiting(1);
  if (mode != IN_STEPS) return;
  if (!is_still_to_write()) finish_write();
  if (is_step(at, whole, 0)) {
    remember(at, whole);
    char bytes[whole];
    memset(bytes, 0, whole);
    for (size_t done = 0, size; done < whole; done += size) {
      word value = step(LOAD, (word)(at + done), size = piece_at(at + done, whole - done, whole), 0);
      memcpy(bytes + done, &value, size);
    }
    memcpy(at, bytes, whole);
  }
  if (!is_local(at)) note_value_read(at, whole);
}

void before_write(void *at, size_t size) {
  if (mode == IN_ACID) return keep_order();
  if (mode == IN_REPLAY && is_step(at, size, 1)) await_turn(STORE, (word)at, size);
  if (mode == IN_MAIN) note_write(at, size);
  if (mode == IN_PRIVATE && !is_local(at) && !is_shared(at)) remember(at, size);
  if (mode != IN_STEPS) return;
  if (writing.at != at || !is_still_to_write()) finish_write();
  int is_for_explorer = is_step(at, size, 1);
  if (!is_local(at)) remember(at, size);
  if (!is_for_explorer) return;
  memset(at, POISON, size);
  writing.at = at, writing.size = size, writing.pc = here;
}

#define BY_SIZE(apply) \
  (size == 1 ? apply(uint8_t) : size == 2 ? apply(uint16_t) : size == 4 ? apply(uint32_t) : apply(word))

word load(const void *at, size_t size) {
  before_read(at, size);
#define GET(type) __atomic_load_n((type *)at, __ATOMIC_SEQ_CST)
  return BY_SIZE(GET);
}

void store(void *at, size_t size, word value) {
  before_write(at, size);
#define PUT(type) __atomic_store_n((type *)at, value, __ATOMIC_RELEASE)
  BY_SIZE(PUT), finish_write();
}

// Whether an atomic update is the explorer's to make. If not, the caller may now make it for real.
static int is_atomic_step(int kind, void *at, size_t size) {
  finish_write();
  if (mode == IN_ACID) acid_spin(100);
  else if (mode == IN_MAIN || mode == IN_ALONE) note_waiting(1), before_write(at, size);
  else if (!is_shared(at)) before_read(at, size), before_write(at, size);
  else if (mode == IN_STEPS) return is_step(at, size, 1) || (before_read(at, size), before_write(at, size), 0);
  else if (mode == IN_REPLAY && is_step(at, size, 1)) await_turn(kind, (word)at, size);
  return 0;
}

word exchange(void *at, size_t size, word value) {
  if (is_atomic_step(EXCHANGE, at, size)) return step(EXCHANGE, (word)at, size, value);
#define SWAP(type) __atomic_exchange_n((type *)at, value, __ATOMIC_SEQ_CST)
  return BY_SIZE(SWAP);
}

word compared; // the fourth detail of a `compare` step

word compare_exchange(void *at, size_t size, word expected, word value) {
  if (is_atomic_step(COMPARE, at, size)) return compared = expected, step(COMPARE, (word)at, size, value);
#define SWAP_IF(type) __sync_val_compare_and_swap((type *)at, expected, value)
  return BY_SIZE(SWAP_IF);
}

ALIAS(semlab_peek, load)
ALIAS(semlab_poke, store)
