/* Sample bytes to doubles and back. The loops have no branches, so the compiler vectorises them. */
#include "ibm.h"

#define MACHINE_IS_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

/* Words of up to four bytes are handled as 32 bits, which puts twice as many in a vector. */
INLINE uint32_t read_word(const uint8_t *bytes, const Coding coding) {
    const bool swap = coding.big_endian != MACHINE_IS_BIG_ENDIAN;
    if (coding.width == 4) {
        uint32_t word;
        memcpy(&word, bytes, 4);
        return swap ? __builtin_bswap32(word) : word;
    }
    if (coding.width == 2) {
        uint16_t word;
        memcpy(&word, bytes, 2);
        return swap ? __builtin_bswap16(word) : word;
    }
    uint32_t word = 0;
    for (int i = 0; i < coding.width; i++)
        word = word << 8 | bytes[coding.big_endian ? i : coding.width - 1 - i];
    return word;
}

INLINE void write_word(uint8_t *bytes, uint32_t word, const Coding coding) {
    if (coding.width == 4) {
        if (coding.big_endian != MACHINE_IS_BIG_ENDIAN) word = __builtin_bswap32(word);
        memcpy(bytes, &word, 4);
        return;
    }
    for (int i = 0; i < coding.width; i++)
        bytes[coding.big_endian ? coding.width - 1 - i : i] = (uint8_t)(word >> 8 * i);
}

INLINE uint64_t in_order(uint64_t word, const Coding coding) {
    return coding.big_endian != MACHINE_IS_BIG_ENDIAN ? __builtin_bswap64(word) : word;
}

INLINE uint32_t float32_is_not_finite(uint32_t word) { return (word & 0x7f800000) == 0x7f800000; }
INLINE uint32_t float64_is_not_finite(uint64_t word) { return (word >> 52 & 0x7ff) == 0x7ff; }

INLINE double decode_sample(const uint8_t *bytes, const Coding coding, uint32_t *faults) {
    if (coding.width == 8) {
        uint64_t word;
        memcpy(&word, bytes, 8);
        word = in_order(word, coding);
        if (coding.kind != 'f') return coding.kind == 'i' ? (double)(int64_t)word : (double)word;
        *faults |= float64_is_not_finite(word);
        return double_from_bits(word);
    }
    const uint32_t word = read_word(bytes, coding);
    const int spare_bits = 32 - 8 * coding.width;
    if (coding.kind == 'x') return from_ibm(word);
    if (coding.kind == 'u') return word;
    if (coding.kind == 'i') return (int32_t)(word << spare_bits) >> spare_bits;
    float value;
    memcpy(&value, &word, 4);
    *faults |= float32_is_not_finite(word);
    return value;
}

/* The nearest integer, in two's complement. */
INLINE uint64_t to_integer(double value, const Coding coding, uint32_t *faults) {
    const double half_range = (double)(UINT64_C(1) << (8 * coding.width - 1));
    const double lowest = coding.kind == 'i' ? -half_range : 0;
    double nearest = __builtin_rint(value);
    const bool fits = (nearest >= lowest) & (nearest < lowest + 2 * half_range);
    *faults |= !fits;
    nearest = fits ? nearest : 0;
    if (coding.kind == 'u' && coding.width >= 4) return (uint64_t)nearest;
    return coding.width == 8 ? (uint64_t)(int64_t)nearest : (uint64_t)(int32_t)nearest;
}

INLINE void encode_sample(double value, uint8_t *bytes, const Coding coding, uint32_t *faults) {
    if (coding.width == 8) {
        uint64_t word = coding.kind == 'f' ? bits_of(value) : to_integer(value, coding, faults);
        if (coding.kind == 'f') *faults |= float64_is_not_finite(word);
        word = in_order(word, coding);
        memcpy(bytes, &word, 8);
        return;
    }
    uint32_t word;
    if (coding.kind == 'f') {
        float rounded = (float)value;
        memcpy(&word, &rounded, 4);
        *faults |= float32_is_not_finite(word);
    } else {
        word = coding.kind == 'x' ? to_ibm(value, faults) : (uint32_t)to_integer(value, coding, faults);
    }
    write_word(bytes, word, coding);
}

INLINE bool convert_rows(Rows bytes, const Coding coding, Rows samples, const bool decoding) {
    uint32_t faults = 0;
    for (ptrdiff_t trace = 0; trace < samples.count; trace++) {
        uint8_t *restrict stored = row(bytes, trace);
        double *restrict values = row(samples, trace);
        for (ptrdiff_t k = 0; k < samples.length; k++) {
            if (decoding) values[k] = decode_sample(stored + k * coding.width, coding, &faults);
            else encode_sample(values[k], stored + k * coding.width, coding, &faults);
        }
    }
    return !faults;
}

static __attribute__((noinline, cold)) bool convert_rare(Rows bytes, Coding coding, Rows samples, bool decoding) {
    return convert_rows(bytes, coding, samples, decoding);
}

/* Turns the usual codings into constants. The rare ones would not repay the time that they take to compile. */
INLINE bool convert(Rows bytes, Coding coding, Rows samples, const bool decoding) {
#define CASE(KIND, WIDTH)                                                                          \
    if (coding.kind == KIND && coding.width == WIDTH)                                              \
        return coding.big_endian                                                                   \
                   ? convert_rows(bytes, (Coding){KIND, WIDTH, true}, samples, decoding)           \
                   : convert_rows(bytes, (Coding){KIND, WIDTH, false}, samples, decoding);
    CASE('x', 4) CASE('f', 4) CASE('f', 8) CASE('i', 2) CASE('i', 4)
    if (decoding) {
        CASE('i', 1) CASE('i', 3)
    }
#undef CASE
    return convert_rare(bytes, coding, samples, decoding);
}

static bool decode(Rows bytes, Coding coding, Rows samples) { return convert(bytes, coding, samples, true); }
static bool encode(Rows bytes, Coding coding, Rows samples) { return convert(bytes, coding, samples, false); }
