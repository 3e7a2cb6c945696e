// What becomes of each call into libc. A call that is not listed here is unknown: if the solution
// makes it, in an operation or while setting up, there is no verdict on that part.
import { namesIn } from "../../base/usage-error.ts";

/** `NAME=OTHER` is treated as OTHER is. */
const TABLE = {
  // The runtime does what POSIX says. Those of the last three lines stop an operation that calls them.
  simulated: `
    memset bzero memmove memcpy=memmove __tsan_memset=memset __tsan_memmove=memmove __tsan_memcpy=memmove
    sigemptyset sigfillset sigaddset sigdelset sigismember sigprocmask pthread_sigmask sighold sigrelse
    signal bsd_signal=signal __sysv_signal sysv_signal=__sysv_signal sigaction
    sigsuspend pause sigwait sigwaitinfo kill sigqueue raise getpid gettid=getpid getppid
    exit _exit=exit _Exit=exit quick_exit=exit err=exit errx=exit abort __assert_fail=abort
    sched_yield pthread_yield=sched_yield sleep usleep nanosleep rand=random random lrand48=random rand_r=random
    clock time clock_gettime gettimeofday
    mmap mmap64=mmap shm_open shmget shmat malloc calloc realloc
    fork wait waitpid wait3=wait wait4=waitpid
    read`,

  // These only give something back, or say when and where a process runs. While setting up they
  // succeed and do nothing, since the harness decides all that itself.
  "without effect": `
    free munmap msync mlock madvise shmdt shmctl shm_unlink atexit alarm setitimer
    setsid setpgid setpgrp nice setpriority sched_setaffinity setrlimit prctl killpg`,

  // The real one is called. It cannot change how processors synchronise.
  harmless: `
    printf fprintf dprintf vprintf vfprintf sprintf snprintf vsprintf vsnprintf puts fputs putc fputc
    putchar write fwrite fflush perror warn warnx strerror strsignal strlen stdout stderr
    __errno_location getuid srand srandom srand48 abs labs llabs ffs ffsl ffsll
    pow sqrt log log2 log10 ceil floor round fabs fmod _GLOBAL_OFFSET_TABLE_
    __popcountdi2 __popcountsi2 __ctzdi2 __clzdi2 __ffsdi2`,

  // The real one is called while setting up. In an operation it could reach shared memory behind the
  // hooks' back, or give another result each time.
  "for set-up": `
    atoi atol atoll atof strtol strtoul strtoll strtoull strtod strtoimax strtoumax
    __isoc23_strtol __isoc23_strtoul __isoc23_strtoll __isoc23_strtoull
    scanf sscanf fscanf __isoc99_scanf __isoc99_sscanf __isoc99_fscanf
    __isoc23_scanf __isoc23_sscanf __isoc23_fscanf
    strcmp strncmp strcasecmp strncasecmp strcpy strncpy strcat strncat strchr strrchr strstr strtok
    strspn strcspn strdup strndup strnlen memcmp memchr qsort bsearch basename __xpg_basename asprintf
    isdigit isalpha isalnum isspace isprint toupper tolower __ctype_b_loc setlocale
    getopt __posix_getopt getopt_long optarg optind opterr optopt getenv environ
    stdin getchar getc fgetc fgets getline fread feof ferror fileno isatty setbuf setvbuf setlinebuf
    fopen fdopen freopen fclose open creat close dup dup2 pipe lseek ftruncate fstat stat fcntl
    unlink remove mkstemp tmpfile memfd_create ftok
    sysconf getpagesize get_nprocs get_nprocs_conf sched_getaffinity sched_getcpu __sched_cpucount
    getrusage getrlimit times difftime localtime gmtime ctime strftime getpgrp drand48`,
};

/** By name: its row of the table, and the runtime's function that takes its place, if one does. */
export const LIBC: ReadonlyMap<string, { kind: keyof typeof TABLE; standIn?: string }> = new Map(
  namesIn(TABLE).flatMap((kind) =>
    (TABLE[kind].match(/\S+/g) ?? []).map((entry) => {
      const [name, other = name] = entry.split("=");
      const standIn = kind === "without effect" ? "sim_without_effect" : undefined;
      return [name, { kind, standIn: kind === "simulated" ? `sim_${other}` : standIn }];
    }),
  ),
);
