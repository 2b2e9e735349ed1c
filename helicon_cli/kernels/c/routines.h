/* Every routine, for the instruction set that the including file has chosen. */
#include "vector.h"

#include "codec.h"
#include "prediction.h"
#include "sweep.h"

const Kernel KERNEL = {KERNEL_NAME, sweep, decode, encode, autocorrelate, levinson};
