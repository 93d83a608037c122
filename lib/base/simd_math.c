#include "base/simd_math.h"

#include <math.h>
#include <string.h>

/* In the order of MathFunction. A list for macros, as each name is pasted into several symbols. */
/* clang-format off */
#define EACH_FUNCTION(APPLY)                                                                       \
    APPLY(sin) APPLY(cos) APPLY(tan) APPLY(asin) APPLY(acos) APPLY(atan)                           \
    APPLY(sinh) APPLY(cosh) APPLY(tanh) APPLY(exp) APPLY(log) APPLY(log1p) APPLY(erf)
/* clang-format on */

#define SCALAR_NAME(name) name,

double math_of_scalar(MathFunction function, double x)
{
    static double (*const functions[MATH_COUNT])(double) = {EACH_FUNCTION(SCALAR_NAME)};
    return functions[function](x);
}

#ifdef HAVE_LIBMVEC

#include <immintrin.h>

/* No header declares these. Their symbols are fixed by the x86-64 vector function ABI. */
#define DECLARE(name)                                                                              \
    __m128d name##_of_2(__m128d) __asm__("_ZGVbN2v_" #name);                                       \
    __m256d name##_of_4(__m256d) __asm__("_ZGVdN4v_" #name);                                       \
    __m512d name##_of_8(__m512d) __asm__("_ZGVeN8v_" #name);
EACH_FUNCTION(DECLARE)

#define NAME_OF_2(name) name##_of_2,
#define NAME_OF_4(name) name##_of_4,
#define NAME_OF_8(name) name##_of_8,

enum { WIDEST = 8 };

/* In these three, `size` is a multiple of the width. */
static void apply_sse2(MathFunction function, const double *x, double *out, size_t size)
{
    static __m128d (*const functions[MATH_COUNT])(__m128d) = {EACH_FUNCTION(NAME_OF_2)};
    for (size_t i = 0; i < size; i += 2) {
        _mm_storeu_pd(out + i, functions[function](_mm_loadu_pd(x + i)));
    }
}

__attribute__((target("avx2"))) static void apply_avx2(MathFunction function, const double *x,
                                                       double *out, size_t size)
{
    static __m256d (*const functions[MATH_COUNT])(__m256d) = {EACH_FUNCTION(NAME_OF_4)};
    for (size_t i = 0; i < size; i += 4) {
        _mm256_storeu_pd(out + i, functions[function](_mm256_loadu_pd(x + i)));
    }
}

__attribute__((target("avx512f"))) static void apply_avx512(MathFunction function, const double *x,
                                                            double *out, size_t size)
{
    static __m512d (*const functions[MATH_COUNT])(__m512d) = {EACH_FUNCTION(NAME_OF_8)};
    for (size_t i = 0; i < size; i += 8) {
        _mm512_storeu_pd(out + i, functions[function](_mm512_loadu_pd(x + i)));
    }
}

typedef struct {
    void (*apply)(MathFunction, const double *, double *, size_t);
    size_t width; /* a power of 2 */
} Instructions;

static Instructions widest_instructions(void)
{
    if (__builtin_cpu_supports("avx512dq")) {
        return (Instructions){apply_avx512, 8};
    }
    if (__builtin_cpu_supports("avx2")) {
        return (Instructions){apply_avx2, 4};
    }
    return (Instructions){apply_sse2, 2};
}

void math_of_array(MathFunction function, const double *x, double *out, size_t size)
{
    Instructions instructions = widest_instructions();
    size_t rest = size & (instructions.width - 1);
    size_t whole = size - rest;
    instructions.apply(function, x, out, whole);
    if (rest > 0) { /* libm would round the last few differently; 0.5 is quick in every function */
        double padded[WIDEST] = {0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5};
        memcpy(padded, x + whole, rest * sizeof *x);
        instructions.apply(function, padded, padded, instructions.width);
        memcpy(out + whole, padded, rest * sizeof *x);
    }
}

#else

void math_of_array(MathFunction function, const double *x, double *out, size_t size)
{
    for (size_t i = 0; i < size; i++) {
        out[i] = math_of_scalar(function, x[i]);
    }
}

#endif
