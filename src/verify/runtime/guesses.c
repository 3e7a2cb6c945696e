// Two guesses keep the search small, and each is checked at every stop. When one is made or given up,
// the answer is LEARNT, and the search starts again.
//
//   1. A cell that is added to may be a tally, whose value makes no difference. It always reads as
//      0, and is no step. The call is then run again with other values in its place, and must stop
//      just as it did. The results of rand and of the clocks get the same treatment.
//   2. A pending signal need be taken only before something that its handler could affect, going by
//      the memory that the handler has touched so far.
#include "runtime.h"

enum { MOST_RANGES = 1024, LARGEST_STEP = 4, EVERY_SOURCE = -1, CHANCE = -2 };
#define VARYING 0x9e3779b97f4a7c15 // as a trial value: a different one at each read

// What is known of a range of memory. One that has just been added to is COUNTED until the call stops.
enum role { COUNTED, TALLY, NO_TALLY, HANDLER_READS, HANDLER_WRITES };

static const word TRIALS[] = {1, 2, 3, -1, VARYING};
static struct range { char *start, *end; int role, was_read; } ranges[MOST_RANGES];
static int range_count, does_handler_share, has_used_chance;
static struct { word value; int source, reads, has_interrupted; } trial;
static struct { const char *at; size_t size; word value; int is_written; } last_read;
int is_in_handler;

static void mark(char *start, size_t size, int role) {
  if (range_count == MOST_RANGES) stop(TOO_MUCH, 0, 0);
  ranges[range_count++] = (struct range){start, start + size, role};
}

static struct range *range_of(const char *at, size_t size, int role) {
  for (struct range *range = ranges; range < ranges + range_count; range++)
    if (range->role == role && at < range->end && at + size > range->start) return range;
  return NULL;
}

// If an element of this array is taken for a tally, so are the others.
void semlab_widen(char *start, size_t size) {
  struct range *tally = range_of(start, size, TALLY);
  if (tally) tally->start = start, tally->end = start + size;
}

void learn(int *fact) {
  if (*fact || mode != IN_STEPS || is_on_trial) return;
  *fact = 1;
  stop(LEARNT, 0, 0);
}

static word value_for(int source) {
  if (trial.source != EVERY_SOURCE && trial.source != source) return 0;
  return trial.value == VARYING ? VARYING * ++trial.reads >> 1 : trial.value;
}

// What stands for a random number, or for the time.
word chance(void) { return has_used_chance = 1, value_for(CHANCE); }

// Whether a delay is cut short by a signal. Once in a call shows whether the code cares.
int is_interrupted(void) { return chance() && !trial.has_interrupted++; }

static void watch_handler(char *at, size_t size, int is_write) {
  if (is_shared(at)) return learn(&does_handler_share);
  int role = is_write ? HANDLER_WRITES : HANDLER_READS;
  if (range_of(at, size, role) || is_on_trial) return;
  mark(at, size, role);
  stop(LEARNT, 0, 0);
}

// Readies an access that is not to the stack. Returns whether it is a step.
int consider_access(char *at, size_t size, int is_write) {
  if (IS_IN_ME(at)) return 0;
  struct range *tally = range_of(at, size, TALLY);
  if (tally && mode == IN_STEPS) {
    if (at < tally->start || at + size > tally->end) {
      if (!is_on_trial) tally->role = NO_TALLY;
      stop(LEARNT, 0, 0);
    }
    word value = is_write ? 0 : value_for(tally - ranges);
    remember(at, size);
    if (!is_write) memcpy(at, &value, size), tally->was_read = 1;
  }
  if (tally) return 0;
  if (is_in_handler && mode == IN_STEPS) watch_handler(at, size, is_write);
  int may_be_affected = is_shared(at) ? does_handler_share
    : range_of(at, size, HANDLER_WRITES) || (is_write && range_of(at, size, HANDLER_READS));
  if (may_be_affected) take_signals(BEFORE);
  if (is_write) last_read.is_written = at == last_read.at && size == last_read.size;
  return is_shared(at);
}

void note_value_read(const void *at, size_t size) {
  last_read = (__typeof__(last_read)){size <= 8 ? at : NULL, size};
  if (size <= 8) memcpy(&last_read.value, at, size);
}

// Called once a write has been made.
void note_if_counted(void) {
  if (!last_read.is_written) return;
  word now = 0;
  memcpy(&now, last_read.at, last_read.size);
  last_read.is_written = 0;
  is_tally((char *)last_read.at, last_read.size, now - last_read.value);
}

// Notes that `amount` is added to a cell. Returns whether that is taken for a tally already.
int is_tally(char *at, size_t size, word amount) {
  if (range_of(at, size, TALLY)) return 1;
  int is_new = !range_of(at, size, NO_TALLY) && !range_of(at, size, COUNTED);
  if (is_new && amount - 1 < LARGEST_STEP && mode == IN_STEPS && !is_on_trial) mark(at, size, COUNTED);
  return 0;
}

void begin_guessing(void) {
  trial.reads = trial.has_interrupted = is_in_handler = 0;
  last_read = (__typeof__(last_read)){0};
}

// So that a private tally is no part of a processor's state.
void clear_tallies(void) {
  for (struct range *range = ranges; range < ranges + range_count; range++) {
    if (range->role != TALLY || is_shared(range->start)) continue;
    remember(range->start, range->end - range->start);
    memset(range->start, 0, range->end - range->start);
  }
}

static word first_digests[LENGTH(chain.digests)];

// How many of the chain's first `count` stops stay as they are, whatever value this source gives.
static int stops_unchanged(int source, int count, void (*run_again)(void)) {
  trial.source = source, is_on_trial = 1;
  for (size_t n = 0; n < LENGTH(TRIALS) && count > 0; n++) {
    trial.value = TRIALS[n];
    run_again();
    int same = 0;
    while (same < count && same < chain.count && chain.digests[same] == first_digests[same]) same++;
    count = same;
  }
  trial.value = is_on_trial = 0;
  return count;
}

// Blames the tally that makes a difference by itself; or else chance; or else any tally that was read.
static void blame(struct reply *stop, void (*run_again)(void)) {
  struct range *blamed = NULL;
  for (int n = 0; n < range_count && !blamed; n++)
    if (ranges[n].was_read && !stops_unchanged(n, 1, run_again)) blamed = ranges + n;
  int is_chance = !blamed && has_used_chance && !stops_unchanged(CHANCE, 1, run_again);
  for (int n = 0; n < range_count && !blamed && !is_chance; n++)
    if (ranges[n].was_read) blamed = ranges + n;
  if (blamed) blamed->role = NO_TALLY;
  stop->outcome = blamed ? LEARNT : BY_CHANCE;
}

// Cuts the chain short where a value that was guessed not to matter does. If that is at its first stop,
// the stop says so instead.
void check_guesses(void (*run_again)(void)) {
  int is_guessing = has_used_chance;
  struct range *new_tally = NULL;
  for (struct range *range = ranges; range < ranges + range_count; range++) {
    is_guessing |= range->was_read;
    if (range->role != COUNTED) continue;
    // The trial values are those of a count that starts at 0.
    range->role = memcmp(range->start, &(word){0}, range->end - range->start) ? NO_TALLY : TALLY;
    if (range->role == TALLY) new_tally = range;
  }
  struct reply *first = &chain.message.stops[0].head;
  if (new_tally) first->outcome = LEARNT, first->details[0] = (word)new_tally->start;
  else if (is_guessing && answer.head.outcome != LEARNT) {
    memcpy(first_digests, chain.digests, sizeof first_digests);
    int kept = stops_unchanged(EVERY_SOURCE, chain.count, run_again);
    if (kept == 0) blame(first, run_again);
    chain.message.length = chain.ends[kept > 0 ? kept - 1 : 0];
  }
  has_used_chance = 0;
  for (int n = 0; n < range_count; n++) ranges[n].was_read = 0;
}
