/* One build of the kernels. CMake compiles this file for each precision and instruction set. */
#include "kernels/decomposition.h"

const rapel_kernels KERNEL_SET = {
    .lanes = LANES,
    .widest_radix = WIDEST_RADIX,
    .decompose = decompose,
};
