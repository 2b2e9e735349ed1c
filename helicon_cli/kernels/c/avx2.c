/* The kernel for x86 processors with AVX2 and fused multiply-add. */
#include "kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx2,fma"))), apply_to = function)
#else
#pragma GCC target("avx2,fma")
#endif

#define KERNEL helicon_avx2
#define KERNEL_NAME "avx2"
#define VECTOR 4
#define VECTOR_FMA _mm256_fmadd_pd
#include "routines.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
