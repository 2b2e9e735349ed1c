/* Vectors of VECTOR doubles, in the notation that GCC and Clang share. */

typedef double vector __attribute__((vector_size(8 * VECTOR)));
typedef int64_t indices __attribute__((vector_size(8 * VECTOR)));

#ifdef __clang__
#define SHUFFLE(a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(a, b, ...) __builtin_shuffle(a, b, (indices){__VA_ARGS__})
#endif

#if VECTOR == 8
#define EACH_LANE(f) f(0), f(1), f(2), f(3), f(4), f(5), f(6), f(7)
#elif VECTOR == 4
#define EACH_LANE(f) f(0), f(1), f(2), f(3)
#else
#define EACH_LANE(f) f(0), f(1)
#endif

/* Which lane of two vectors laid end to end goes to lane i. */
#define LOW_HALVES(i) (i / 2 + i % 2 * VECTOR)
#define HIGH_HALVES(i) (LOW_HALVES(i) + VECTOR / 2)
#define REVERSED(i) (VECTOR - 1 - i)
#define FIRST(i) 0
#define TIMES_I(i) (i % 2 ? i - 1 : i + 1 + VECTOR)

/* Written before a short loop over vectors, so that they stay in registers. */
#define UNROLLED _Pragma("GCC unroll 16")

INLINE vector load(const double *from) {
    vector v;
    memcpy(&v, from, sizeof v);
    return v;
}

INLINE void store(double *to, vector v) { memcpy(to, &v, sizeof v); }

/* Keeps a loaded vector in a register, where the compiler would load it again for each use. */
INLINE vector held(vector v) {
#ifdef __x86_64__
    __asm__("" : "+v"(v));
#endif
    return v;
}

INLINE vector broadcast(double value) {
    vector v = {value};
    return SHUFFLE(v, v, EACH_LANE(FIRST));
}

INLINE vector reversed(vector v) { return SHUFFLE(v, v, EACH_LANE(REVERSED)); }

/* For lanes that hold real and imaginary parts in turn. */
INLINE vector times_i(vector v) { return SHUFFLE(v, -v, EACH_LANE(TIMES_I)); }

/* a b + sum. The vector and the scalar form must round alike, so the compiler is not left to
   choose where to fuse (-ffp-contract=off). */
#ifdef VECTOR_FMA
INLINE vector multiply_add(vector a, vector b, vector sum) { return VECTOR_FMA(a, b, sum); }
INLINE double multiply_add_1(double a, double b, double sum) { return __builtin_fma(a, b, sum); }
#else
INLINE vector multiply_add(vector a, vector b, vector sum) { return a * b + sum; }
INLINE double multiply_add_1(double a, double b, double sum) { return a * b + sum; }
#endif

/* Exchanges one bit of the row's number with the same bit of the lane's. Each shuffle is one instruction. */
#define EXCHANGE_BIT(BIT)                                                                          \
    UNROLLED for (int i = 0; i < VECTOR; i++)                                                      \
        if (!(i & BIT)) {                                                                          \
            const vector a = square[i], b = square[i | BIT];                                       \
            square[i] = SHUFFLE(a, b, EACH_LANE(LOW_##BIT));                                       \
            square[i | BIT] = SHUFFLE(a, b, EACH_LANE(HIGH_##BIT));                                \
        }
#define LOW_1(i) (i & 1 ? VECTOR + i - 1 : i)
#define LOW_2(i) (i & 2 ? VECTOR + i - 2 : i)
#define LOW_4(i) (i & 4 ? VECTOR + i - 4 : i)
#define HIGH_1(i) (LOW_1(i) + 1)
#define HIGH_2(i) (LOW_2(i) + 2)
#define HIGH_4(i) (LOW_4(i) + 4)

INLINE void transpose(vector square[VECTOR]) {
    EXCHANGE_BIT(1)
#if VECTOR > 2
    EXCHANGE_BIT(2)
#endif
#if VECTOR > 4
    EXCHANGE_BIT(4)
#endif
}

/* The tail of a recursion decays through numbers below 2e-308, which many processors handle a
   hundred times slower. These two switch this thread to rounding them to zero, and back. */
#if defined(__x86_64__)
#include <xmmintrin.h>
INLINE uint64_t get_float_mode(void) { return _mm_getcsr(); }
INLINE void set_float_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }
#define FLUSH_TO_ZERO (1u << 15 | 1u << 6) /* results, and operands */
#elif defined(__aarch64__)
INLINE uint64_t get_float_mode(void) {
    uint64_t mode;
    __asm__ volatile("mrs %0, fpcr" : "=r"(mode));
    return mode;
}
INLINE void set_float_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" ::"r"(mode) : "memory"); }
#define FLUSH_TO_ZERO (1u << 24)
#else
INLINE uint64_t get_float_mode(void) { return 0; }
INLINE void set_float_mode(uint64_t mode) { (void)mode; }
#define FLUSH_TO_ZERO 0u
#endif
