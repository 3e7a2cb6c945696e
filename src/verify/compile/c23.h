// Included first in a file that needs C23, for compilers that have only part of it.
#if __STDC_VERSION__ < 202311L
#include <stdalign.h>
#include <stdbool.h>
#define static_assert _Static_assert
#define thread_local _Thread_local
#define typeof_unqual __typeof__
#define constexpr const
#define nullptr ((void *)0)
#endif
