#include "base/simd.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* GCC on Windows misaligns AVX spills. */
#if defined(__x86_64__) && !defined(_WIN32)
#define HAVE_AVX
#endif

#ifdef __clang__
#define UNROLL _Pragma("unroll 12")
#else
#define UNROLL _Pragma("GCC unroll 12")
#endif

typedef double pair __attribute__((vector_size(16), aligned(8), may_alias));

#define NAME "portable"
#define LANES 2
#define TARGET
#define PATH(name) name##_portable
#define IN_REGISTER(v) (void)(v)
#include "base/simd_loops.h"

#ifdef HAVE_AVX
/* IN_REGISTER stops the compiler from loading a vector again for each of its uses. */
#define NAME "avx2"
#define LANES 4
#define TARGET __attribute__((target("avx2,fma")))
#define PATH(name) name##_avx2
#define IN_REGISTER(v) __asm__("" : "+x"(v))
#include "base/simd_loops.h"

#define NAME "avx512"
#define LANES 8
#define TARGET __attribute__((target("avx512f,avx512vl,fma")))
#define PATH(name) name##_avx512
#define IN_REGISTER(v) __asm__("" : "+v"(v))
#include "base/simd_loops.h"
#endif

const simd_path *simd_select(const char *cap) {
  if (cap && strcmp(cap, "portable") == 0) return &path_portable;
#ifdef HAVE_AVX
  if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) {
    const int wide = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl");
    return wide && !(cap && strcmp(cap, "avx2") == 0) ? &path_avx512 : &path_avx2;
  }
#endif
  return &path_portable;
}
