// A round trip costs far more than a step. So when a call comes to the end of its tape, the runtime
// notes the stop, guesses the step's result, and runs on. The answer is the whole chain of stops. A
// wrong guess does no harm: its stops are right for that result, and the explorer asks for another.
#include "runtime.h"

enum { ENOUGH_BYTES = 1 << 17 };

struct chain chain;
int is_on_trial;

void begin_chain(void) {
  chain.count = 0;
  if (!is_on_trial) chain.message.length = sizeof(word);
}

// Equal for two stops that the explorer would take for the same step, whatever their stacks hold.
static word digest_of(const struct answer *stop) {
  const struct reply *head = &stop->head;
  word digest = head->outcome;
#define MIX(value) (digest = (digest ^ (value)) * 0x9e3779b97f4a7c15, digest ^= digest >> 32)
  for (size_t n = 0; n < LENGTH(head->details); n++) MIX(head->details[n]);
  for (size_t n = 0; n < 2 * head->changes; n++) MIX(stop->rest[n]);
  return MIX(head->pcs[0]);
}

void add_to_chain(void) {
  chain.digests[chain.count++] = digest_of(&answer);
  if (is_on_trial) return;
  memcpy((char *)&chain.message + chain.message.length, &answer, answer.head.length);
  chain.ends[chain.count - 1] = chain.message.length += answer.head.length;
}

// Whether to run on from the step in `answer`. Memory is guessed to be as this call last saw it, a lock
// to be free, and no signal to have come.
int guess_result(void) {
  struct reply *head = &answer.head;
  int is_full = chain.count == MOST_AHEAD || (!is_on_trial && chain.message.length > ENOUGH_BYTES);
  if (is_full || head->outcome == SLEEP || head->outcome == COMPARE) return 0;
  if (head->outcome == LOAD) memcpy(&head->guessed, (void *)head->details[0], head->details[1]);
  add_to_chain();
  return 1;
}
