/* Automatic gain control. The trace is cut into pieces as long as the window, so each window is the end of one piece
   and the start of the next. No sum is a difference, and so a loud sample leaves no rounding outside its own windows. */

/* A power of two that brings the peak near 2^400, where no square overflows and few underflow. */
static double scale_for_squares(const double *x, ptrdiff_t samples) {
    int64_t greatest = 0; /* the bits of sizes are in the order of the sizes */
    for (ptrdiff_t k = 0; k < samples; k++) {
        int64_t bits;
        memcpy(&bits, x + k, sizeof bits);
        greatest = MAX(greatest, bits & INT64_MAX);
    }
    const int64_t bits = MIN(2 * 1023 + 400 - (greatest >> 52), 2046) << 52;
    double scale;
    memcpy(&scale, &bits, sizeof scale);
    return scale;
}

static bool level(Rows traces, Rows muted, ptrdiff_t half) {
    const ptrdiff_t samples = traces.length, width = 2 * half + 1, size = (samples / width + 2) * width;
    double *power = calloc((size_t)(4 * size + 1), sizeof(double));
    if (!power) return false;
    double *to_end = power + size, *from_start = to_end + size, *counted = from_start + size;

    for (ptrdiff_t trace = 0; trace < traces.count; trace++) {
        double *x = row(traces, trace);
        const double scale = scale_for_squares(x, samples);
        for (ptrdiff_t k = 0; k < samples; k++) power[half + k] = (x[k] * scale) * (x[k] * scale);
        for (ptrdiff_t start = 0; start < size; start += width) {
            double rising = 0, falling = 0;
            for (ptrdiff_t up = start, down = start + width - 1; down >= start; up++, down--) {
                from_start[up] = rising;
                rising += power[up];
                to_end[down] = falling += power[down];
            }
        }
        if (muted.count || !trace) {
            const uint8_t *is_muted = muted.count ? row(muted, trace) : NULL;
            for (ptrdiff_t k = 0, count = 0; k < samples + 2 * half; k++) {
                count += k >= half && k < half + samples && !(is_muted && is_muted[k - half]);
                counted[k + 1] = (double)count;
            }
        }
        for (ptrdiff_t k = 0; k < samples; k++) {
            const double sum = to_end[k] + from_start[k + width], count = counted[k + width] - counted[k];
            const double mean = sum / MAX(count, 1), levelled = x[k] * scale / __builtin_sqrt(mean);
            x[k] = mean > 0 ? levelled : 0;
        }
    }
    free(power);
    return true;
}
