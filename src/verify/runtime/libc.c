// Memory, time and chance, as the solution gets them. compile/libc.ts lists what becomes of each call.
#include "runtime.h"
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdlib.h>
#include <sys/ipc.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/time.h>
#include <time.h>

enum { MOST_BLOCKS = 65536 };

// The memory that has been given out. Main's children share this with their parent, so that no two get
// the same block unless they ask for the same `file`, by its inode, or for the same System V `key`.
static struct {
  size_t used[2];
  int count;
  struct block { char *at; word bytes, pc, is_late, file, key; int fd; } blocks[MOST_BLOCKS]; // see session.ts
} *memory;
#define EACH(one) for (struct block *one = memory->blocks; one < memory->blocks + memory->count; one++)

static __attribute__((constructor(101))) void start(void) { memory = map_for_all(sizeof *memory); }

void only_in_set_up(void) {
  if (mode == IN_STEPS || IS_REAL) finish_write(), stop(SET_UP_CALL, 0, 0);
}

long sim_without_effect(void) { return ENTER(), only_in_set_up(), 0; }

// Each mapping has unused memory on both sides, as a real one may.
void *semlab_map(size_t bytes, int is_shared) {
  only_in_set_up();
  size_t gap = is_shared ? SLACK : 16, start = (memory->used[is_shared] + 2 * gap - 1) / gap * gap;
  if (bytes > ARENA_BYTES || start + bytes + gap > ARENA_BYTES - STACK_BYTES) return errno = ENOMEM, NULL;
  memory->used[is_shared] = start + bytes;
  char *at = (is_shared ? ARENA : HEAP) + start;
  if (memory->count < MOST_BLOCKS) memory->blocks[memory->count++] = (struct block){at, bytes, (word)here, has_forked};
  return at;
}

// A mapping of a file is only as long as the file, which main may lengthen after it has mapped it.
struct block *semlab_block_around(char *at) {
  static struct block found;
  struct stat file;
  EACH(one) {
    if (at < one->at || at >= one->at + one->bytes) continue;
    found = *one;
    if (one->fd && fstat(one->fd, &file) == 0) found.bytes = file.st_size;
    return &found;
  }
  return NULL;
}

// A file or a key of 0 is like no other.
static struct block *block_for(word file, word key, size_t bytes) {
  EACH(one) if ((file || key) && one->file == file && one->key == key) return one;
  struct block *block = memory->blocks + memory->count;
  if (memory->count == MOST_BLOCKS || !semlab_map(bytes, 1)) return errno = ENOMEM, NULL;
  return block->file = file, block->key = key, block;
}

void *sim_mmap(void *hint, size_t bytes, int protection, int flags, int fd, off_t offset) {
  ENTER(), only_in_set_up();
  struct stat file = {0};
  if (bytes == 0 || !(flags & (MAP_SHARED | MAP_PRIVATE))) return errno = EINVAL, MAP_FAILED;
  if (!(protection & PROT_WRITE) && flags & MAP_ANONYMOUS) return mmap(hint, bytes, protection, flags, -1, 0);
  if (!(flags & MAP_ANONYMOUS) && fstat(fd, &file) < 0) return MAP_FAILED;
  if (!(flags & MAP_SHARED) || !S_ISREG(file.st_mode)) return semlab_map(bytes, (flags & MAP_SHARED) != 0) ?: MAP_FAILED;
  struct block *block = block_for(file.st_ino, 0, (size_t)file.st_size > offset + bytes ? file.st_size : offset + bytes);
  if (block && !has_forked) block->fd = dup(fd);
  return block ? block->at + offset : MAP_FAILED;
}

// The object is a file in the current folder, which is the harness's own and goes with it.
int sim_shm_open(const char *name, int flags, mode_t rights) {
  ENTER(), only_in_set_up();
  char path[300] = "shm-";
  strncat(path, name + (*name == '/'), 255);
  return open(path, flags & ~O_EXCL, 0600); // an earlier run of main may have made it
}

int sim_shmget(key_t key, size_t bytes) {
  ENTER(), only_in_set_up();
  struct block *block = block_for(0, key, bytes);
  return block ? block - memory->blocks + 1 : -1;
}

void *sim_shmat(int id) {
  ENTER(), only_in_set_up();
  return id > 0 && id <= memory->count ? memory->blocks[id - 1].at : (errno = EINVAL, (void *)-1);
}

void *sim_malloc(size_t bytes) { return ENTER(), semlab_map(bytes, 0); }
void *sim_calloc(size_t count, size_t size) { return ENTER(), semlab_map(count * size, 0); }

void *sim_realloc(void *old, size_t bytes) {
  ENTER();
  void *at = semlab_map(bytes, 0);
  return at && old ? memmove(at, old, bytes) : at;
}

// A process of main that would block on a pipe waits for one that has not run yet.
ssize_t sim_read(int fd, void *into, size_t bytes) {
  ENTER(), only_in_set_up();
  while (poll(&(struct pollfd){fd, POLLIN}, 1, 0) == 0) wait_for_others(BLOCKED);
  before_write(into, bytes);
  return read(fd, into, bytes);
}

_Noreturn void sim_exit(int status) { ENTER(), finish_write(), stop(EXITED, status, 0); }
_Noreturn void sim_abort(void) { ENTER(), finish_write(), stop(CRASHED, SIGABRT, 0); }

// The explorer tries every delay anyway, and in the acid test a delay of seconds would look like a hang.
static int delay(word seconds) {
  if (mode == IN_MAIN || mode == IN_ALONE) note_waiting(10);
  if (seconds >= LONG_SLEEP_SECONDS && (mode == IN_STEPS || IS_REAL)) finish_write(), stop(LONG_SLEEP, seconds, 0);
  if (mode == IN_ACID) return acid_delay();
  int hears = !(semlab_me.mask & WAKEUP);
  return mode == IN_STEPS && hears && is_interrupted() ? (errno = EINTR, -1) : 0;
}

int sim_sched_yield(void) { return mode == IN_ACID ? (acid_spin(400), acid_yield()) : 0; }
int sim_sleep(unsigned seconds) { return ENTER(), delay(seconds) ? seconds : 0; }
int sim_usleep(unsigned microseconds) { return ENTER(), delay(microseconds / 1000000); }
int sim_nanosleep(const struct timespec *time) { return ENTER(), delay(load(&time->tv_sec, 8)); }

long sim_random(void) { return mode == IN_STEPS ? chance() & RAND_MAX : random(); }
long sim_clock(void) { return mode == IN_STEPS ? chance() & RAND_MAX : clock(); }

static struct timespec now(clockid_t clock) {
  struct timespec time = {0};
  if (mode == IN_STEPS) time.tv_sec = chance() & INT32_MAX, time.tv_nsec = time.tv_sec % 1000000000;
  else clock_gettime(clock, &time);
  return time;
}

time_t sim_time(time_t *into) {
  ENTER();
  time_t seconds = now(CLOCK_REALTIME).tv_sec;
  if (into) store(into, 8, seconds);
  return seconds;
}

int sim_clock_gettime(clockid_t clock, struct timespec *into) {
  ENTER();
  struct timespec time = now(clock);
  return store(&into->tv_sec, 8, time.tv_sec), store(&into->tv_nsec, 8, time.tv_nsec), 0;
}

int sim_gettimeofday(struct timeval *into) {
  ENTER();
  struct timespec time = now(CLOCK_REALTIME);
  return store(&into->tv_sec, 8, time.tv_sec), store(&into->tv_usec, 8, time.tv_nsec / 1000), 0;
}
