#include "backend/simd/kernels.h"

extern const rapel_kernels rapel_kernels_baseline_f64, rapel_kernels_baseline_f32;
#ifdef RAPEL_WIDE_VECTORS
extern const rapel_kernels rapel_kernels_avx2_f64, rapel_kernels_avx2_f32;
extern const rapel_kernels rapel_kernels_avx512_f64, rapel_kernels_avx512_f32;
#endif

rapel_isa rapel_widest_isa(void) {
#ifdef RAPEL_WIDE_VECTORS
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma"))
        return RAPEL_ISA_BASELINE;
#ifdef RAPEL_AVX512_ON_AVX2
    return RAPEL_ISA_AVX512;
#endif
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
        __builtin_cpu_supports("avx512vl"))
        return RAPEL_ISA_AVX512;
    return RAPEL_ISA_AVX2;
#else
    return RAPEL_ISA_BASELINE;
#endif
}

const rapel_kernels *rapel_kernels_for(rapel_isa isa, rapel_precision precision) {
    static const rapel_kernels *const builds[RAPEL_ISA_AVX512 + 1][2] = {
        [RAPEL_ISA_BASELINE] = {&rapel_kernels_baseline_f64, &rapel_kernels_baseline_f32},
#ifdef RAPEL_WIDE_VECTORS
        [RAPEL_ISA_AVX2] = {&rapel_kernels_avx2_f64, &rapel_kernels_avx2_f32},
        [RAPEL_ISA_AVX512] = {&rapel_kernels_avx512_f64, &rapel_kernels_avx512_f32},
#endif
    };
    return isa <= rapel_widest_isa() ? builds[isa][precision == RAPEL_F32] : NULL;
}
