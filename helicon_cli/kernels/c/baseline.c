/* The kernel that every processor of its family can run. */
#include "kernel.h"

#ifdef __aarch64__
#include <arm_neon.h>
#define KERNEL_NAME "neon"
#define VECTOR_FMA(a, b, sum) vfmaq_f64(sum, a, b)
#else
#define KERNEL_NAME "generic"
#endif

#define KERNEL helicon_baseline
#define VECTOR 2
#include "routines.h"
