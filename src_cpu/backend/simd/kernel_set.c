/* One build of the kernels. CMake compiles this file for each precision and instruction set. */
#include "backend/buneman/reduce.inl"
#include "backend/fourier/interleaved.inl"

const rapel_kernels KERNEL_SET = {
#if KERNEL_VECTOR_BYTES == 64
    .isa = RAPEL_ISA_AVX512,
#elif defined(__AVX2__) && defined(__FMA__) && KERNEL_VECTOR_BYTES == 32
    .isa = RAPEL_ISA_AVX2,
#else
    .isa = RAPEL_ISA_BASELINE,
#endif
    .lanes = LANES,
    .decompose = decompose,
    .decompose_interleaved = decompose_interleaved,
    .reduce = reduce,
    .transform = transform_pass,
    .apply_rhs_stencil = apply_rhs_stencil,
    .scale = scale_values,
    .run_pass = RAPEL_IN_SET(KERNEL_SET, run_pass),
    .run_multigrid = RAPEL_IN_SET(KERNEL_SET, run_multigrid),
};
