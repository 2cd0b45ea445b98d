/* One build of the kernels. CMake compiles this file for each precision and instruction set. */
#include "backend/buneman/reduce.inl"
#include "kernels/sweep_members.h"

const rapel_kernels KERNEL_SET = {
#if defined(__AVX512F__) && KERNEL_VECTOR_BYTES == 64
    .isa = RAPEL_ISA_AVX512,
#elif defined(__AVX2__) && defined(__FMA__) && KERNEL_VECTOR_BYTES == 32
    .isa = RAPEL_ISA_AVX2,
#else
    .isa = RAPEL_ISA_BASELINE,
#endif
    .lanes = LANES,
    .widest_radix = WIDEST_RADIX,
    .decompose = decompose,
    .decompose_members = decompose_members,
    .reduce = reduce,
    .transform = transform_pass,
    .sum_taps = sum_taps,
    .scale = scale_values,
    .run_pass = RAPEL_IN_SET(KERNEL_SET, run_pass),
};
