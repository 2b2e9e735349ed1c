/* The kernel for x86 processors with AVX-512. */
#include "kernel.h"

#ifdef __x86_64__
#include <immintrin.h>

#ifdef __clang__
#pragma clang attribute push(__attribute__((target("avx512f,avx512dq,avx512bw,avx512vl,fma"))), \
                             apply_to = function)
#else
#pragma GCC target("avx512f,avx512dq,avx512bw,avx512vl,fma,prefer-vector-width=512")
#endif

#define KERNEL helicon_avx512
#define KERNEL_NAME "avx512"
#define VECTOR 8
#define VECTOR_FMA _mm512_fmadd_pd
#include "routines.h"

#ifdef __clang__
#pragma clang attribute pop
#endif
#endif
