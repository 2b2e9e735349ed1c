/* Every routine, for the instruction set that the including file has chosen. */
#include "vector.h"

#include "codec.h"
#include "prediction.h"
#include "sweep.h"

#include "dense.h"
#include "fft.h"

#include "across.h"
#include "fx.h"
#include "level.h"
#include "median.h"
#include "waves.h"

const Kernel KERNEL = {KERNEL_NAME, sweep, convolve, decode, encode, multiply, autocorrelate, levinson,
                       convolve_across, predict_across, running_median, level, fit_waves, subtract_waves, lag_products};
