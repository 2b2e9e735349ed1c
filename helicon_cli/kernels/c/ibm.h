/* IBM System/360 floats: a sign bit, a 7-bit exponent e and a 24-bit fraction f stand for
   f * 16^(e - 70). Every one of them, normalised or not, is exactly a double. */

INLINE double double_from_bits(uint64_t bits) {
    double value;
    memcpy(&value, &bits, 8);
    return value;
}

INLINE uint64_t bits_of(double value) {
    uint64_t bits;
    memcpy(&bits, &value, 8);
    return bits;
}

INLINE double from_ibm(uint32_t word) {
    /* The upper half of the double +-16^(e - 70). */
    uint32_t scale = (word & 0x80000000) | (((word >> 24 & 127) * 4 + 1023 - 280) << 20);
    return (double)(int32_t)(word & 0xffffff) * double_from_bits((uint64_t)scale << 32);
}

/* Rounds to nearest, ties to even. Below 16^-65 the fraction is left unnormalised. */
INLINE uint32_t to_ibm(double value, uint32_t *faults) {
    uint32_t upper = (uint32_t)(bits_of(value) >> 32);
    /* The exponent e, times 4, in the place of a double's. */
    const uint32_t lowest = 764 << 20;
    uint32_t exponent = MAX(((upper & 0x7fffffff) + (1 << 20)) & 0xffc00000, lowest) - lowest;

    /* Adding 2^52 * 16^(e - 70) rounds the value to a whole number of 16^(e - 70), and leaves that
       number in the low bits. */
    uint32_t rounder = exponent + ((1023 - 280 + 52) << 20);
    double sum = __builtin_fabs(value) + double_from_bits((uint64_t)rounder << 32);
    uint32_t fraction = (uint32_t)bits_of(sum);

    /* A fraction that rounded up to 2^24 carries into the exponent and becomes 2^20. */
    uint32_t word = (exponent << 2) + fraction + (fraction >> 4 & 1 << 20);
    *faults |= (exponent & 0xe0000000) | (word & 0x80000000);
    return (upper & 0x80000000) | word;
}
