// What the compiler has the solution call: before each access, at each function's entry and exit, at
// each block of code, and when an index is out of bounds.
#include "runtime.h"
#include <stdlib.h>

void *callers[MOST_FRAMES];
void *last_blocks[2]; // of the outermost function, newest first: they show by which line it returned
void *outermost_block;
int depth, outermost_depth;

#define ACCESSES(size) \
  void __tsan_read##size(void *at) { ENTER(), before_read(at, size); } \
  void __tsan_write##size(void *at) { ENTER(), before_write(at, size); } \
  ALIAS(__tsan_unaligned_read##size, __tsan_read##size) \
  ALIAS(__tsan_unaligned_write##size, __tsan_write##size)
ACCESSES(1) ACCESSES(2) ACCESSES(4) ACCESSES(8) ACCESSES(16)

void __tsan_read_range(void *at, size_t size) { ENTER(), before_read(at, size); }
void __tsan_write_range(void *at, size_t size) { ENTER(), before_write(at, size); }

#define FETCH(bits, name, op) \
  word __tsan_atomic##bits##_fetch_##name(void *at, uint##bits##_t value) { \
    ENTER(); \
    if (mode != IN_ACID && is_tally(at, bits / 8, (1 op 1) == 2 ? value : 0)) return load(at, bits / 8); \
    for (;;) { \
      word old = load(at, bits / 8); \
      if (compare_exchange(at, bits / 8, old, (uint##bits##_t)(old op value)) == old) return old; \
    } \
  }
#define ATOMICS(bits) \
  word __tsan_atomic##bits##_load(void *at) { return ENTER(), load(at, bits / 8); } \
  void __tsan_atomic##bits##_store(void *at, word value) { ENTER(), store(at, bits / 8, value); } \
  word __tsan_atomic##bits##_exchange(void *at, uint##bits##_t value) { \
    return ENTER(), exchange(at, bits / 8, value); \
  } \
  word __tsan_atomic##bits##_compare_exchange_val(void *at, uint##bits##_t expected, uint##bits##_t value) { \
    return ENTER(), compare_exchange(at, bits / 8, expected, value); \
  } \
  int __tsan_atomic##bits##_compare_exchange_strong(void *at, void *expected, uint##bits##_t value) { \
    ENTER(); \
    word wanted = load(expected, bits / 8), old = compare_exchange(at, bits / 8, wanted, value); \
    return old == wanted || (store(expected, bits / 8, old), 0); \
  } \
  ALIAS(__tsan_atomic##bits##_compare_exchange_weak, __tsan_atomic##bits##_compare_exchange_strong) \
  FETCH(bits, add, +) FETCH(bits, sub, -) FETCH(bits, or, |) FETCH(bits, and, &) FETCH(bits, xor, ^)
ATOMICS(8) ATOMICS(16) ATOMICS(32) ATOMICS(64)

void __tsan_atomic_thread_fence(void) { __atomic_thread_fence(__ATOMIC_SEQ_CST); }
void __tsan_atomic_signal_fence(void) {}
void __tsan_init(void) {}

int sim_tas(volatile char *lock) { return ENTER(), exchange((char *)lock, 1, 1); }

static void *set_bytes(void *to, int byte, size_t size) {
  before_write(to, size);
  memset(to, byte, size);
  return finish_write(), to;
}

void *sim_memset(void *to, int byte, size_t size) { return ENTER(), set_bytes(to, byte, size); }
void sim_bzero(void *to, size_t size) { ENTER(), set_bytes(to, 0, size); }

void *sim_memmove(void *to, const void *from, size_t size) {
  ENTER(), before_read(from, size);
  size_t kept = (mode == IN_STEPS || mode == IN_REPLAY) && size <= 8 * MOST_WORDS ? size : 0;
  char copy[kept + 1]; // announcing the write spoils whatever overlaps it
  memcpy(copy, from, kept);
  before_write(to, size);
  memmove(to, kept ? copy : from, size);
  return finish_write(), to;
}

void __tsan_func_entry(void *caller) {
  if (mode == IN_ACID) return;
  finish_write();
  if (depth < MOST_FRAMES) callers[depth] = caller;
  depth++, ENTER();
  if (mode == IN_MAIN) note_entry(here);
}

void __tsan_func_exit(void) {
  if (mode != IN_ACID) finish_write(), depth--;
}

void __sanitizer_cov_trace_pc(void) {
  if (mode == IN_ACID) return;
  void *pc = __builtin_return_address(0);
  if (depth == 1) last_blocks[1] = last_blocks[0], last_blocks[0] = pc;
  if (depth <= outermost_depth) outermost_depth = depth, outermost_block = pc;
  if (is_overdue) stop_endless();
}

// These layouts are those of the undefined-behaviour sanitizer, in gcc and in clang.
struct type { uint16_t kind, info; char name[]; };
struct bounds { const char *file; uint32_t line, column; struct type *array, *index; };

void __ubsan_handle_out_of_bounds(struct bounds *data, word index) {
  if (mode == IN_MAIN && is_main_itself()) return; // the test program is not what is judged
  const char *bracket = strchr(data->array->name, '[');
  word length = bracket ? strtoul(bracket + 1, NULL, 10) : 0;
  int spare_bits = 64 - (1 << (data->index->info >> 1));
  if (data->index->info & 1) index = (int64_t)(index << spare_bits) >> spare_bits;
  // Old C ends a struct with an array of one element, and allocates more.
  if (bracket && length <= 1 && bracket[1] != '*' && (int64_t)index >= 0) return;
  ENTER(), finish_write();
  stop(OUT_OF_BOUNDS, index, length);
}
