/* One plain C loop, compiled once for each instruction set and chosen at run time.
 *
 *     VECTOR_INLINE void add_body(double *x, int n) { ... }
 *     VECTOR_KERNEL(add, (double *x, int n), (x, n))
 *
 * defines add(level, x, n), where level is 0 (portable), 1 (AVX2) or 2 (AVX-512).
 * Level 2 runs the AVX2 version: AVX-512 lowers the clock for the scalar code around it, and
 * pays only in the modular loop of the join engine, which has its own versions.
 */
#ifndef RELPOLY_VECTOR_H
#define RELPOLY_VECTOR_H

#if defined(__GNUC__)
#define VECTOR_INLINE static inline __attribute__((always_inline))
#define VECTOR_PREFETCH(address) __builtin_prefetch(address)
#else
#define VECTOR_INLINE static __forceinline
#define VECTOR_PREFETCH(address) ((void)(address))
#endif

#if defined(__GNUC__) && defined(__x86_64__) && !defined(_WIN32)
#define VECTOR_X86 1
#define VECTOR_AVX2 __attribute__((target("avx2,bmi,bmi2")))
#define VECTOR_AVX512 __attribute__((target("avx512f,avx512bw,avx512dq,avx512vl")))

static inline int vector_supported(void) {
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw")
        && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return 2;
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
}

#define VECTOR_UNPACK(...) __VA_ARGS__
#define VECTOR_KERNEL(name, parameters, arguments)                                \
    VECTOR_AVX2 static void name##_avx2 parameters { name##_body arguments; }     \
    static inline void name(int level, VECTOR_UNPACK parameters) {                \
        if (level) name##_avx2 arguments;                                         \
        else name##_body arguments;                                               \
    }
#else
#define VECTOR_X86 0

static inline int vector_supported(void) { return 0; }

#define VECTOR_UNPACK(...) __VA_ARGS__
#define VECTOR_KERNEL(name, parameters, arguments) \
    static inline void name(int level, VECTOR_UNPACK parameters) { name##_body arguments; }
#endif

/* On x86 a subnormal float costs a hundred cycles, and long products of small q make many.
 * All factors are probabilities, so flushing a term to zero loses less than 1e-307. */
#if defined(__x86_64__) || defined(_M_X64)
#include <xmmintrin.h>
static inline unsigned flush_subnormals(void) {
    unsigned mode = _mm_getcsr();
    _mm_setcsr(mode | 0x8040);  /* the bits "flush to zero" and "denormals are zero" */
    return mode;
}
static inline void restore_subnormals(unsigned mode) { _mm_setcsr(mode); }
#else
static inline unsigned flush_subnormals(void) { return 0; }
static inline void restore_subnormals(unsigned mode) { (void)mode; }
#endif

#endif
