#include "base/error.h"

#define NAME_FROM(names, value)                                                                    \
    ((size_t)(value) < sizeof(names) / sizeof *(names) ? (names)[value] : "unknown")

const char *rapel_last_error(void) {
    return rapel_message();
}

rapel_status rapel_set_last_error(rapel_status status, const char *message) {
    if (message != rapel_message()) rapel_set_message("%s", message ? message : "");
    return status;
}

const char *rapel_version(void) {
    return RAPEL_VERSION_TEXT;
}

const char *rapel_status_name(rapel_status status) {
    static const char *const names[] = {[RAPEL_OK] = "ok",
                                        [RAPEL_ERROR_ARGUMENT] = "invalid argument",
                                        [RAPEL_ERROR_UNSUPPORTED] = "unsupported",
                                        [RAPEL_ERROR_SINGULAR] = "singular",
                                        [RAPEL_ERROR_MEMORY] = "out of memory",
                                        [RAPEL_ERROR_NO_DEVICE] = "no device",
                                        [RAPEL_ERROR_DEVICE] = "device failure",
                                        [RAPEL_ERROR_NOT_FINITE] = "not finite",
                                        [RAPEL_ERROR_NOT_CONVERGED] = "not converged",
                                        [RAPEL_ERROR_CANCELLED] = "cancelled",
                                        [RAPEL_ERROR_MPI] = "MPI failure"};
    return NAME_FROM(names, status);
}

const char *rapel_method_name(rapel_method method) {
    static const char *const names[] = {
        [RAPEL_METHOD_AUTO] = "auto", [RAPEL_FOURIER] = "fourier",
        [RAPEL_BUNEMAN] = "buneman",  [RAPEL_BUNEMAN_COMPACT] = "buneman_compact",
        [RAPEL_FACR] = "facr",        [RAPEL_SCHUR] = "schur",
        [RAPEL_HOSKINS] = "hoskins"};
    return NAME_FROM(names, method);
}

const char *rapel_approach_name(rapel_approach approach) {
    static const char *const names[] = {[RAPEL_APPROACH_AUTO] = "auto",
                                        [RAPEL_SEPARABLE] = "separable",
                                        [RAPEL_CAPACITANCE] = "capacitance",
                                        [RAPEL_CONJUGATE_GRADIENTS] = "conjugate_gradients"};
    return NAME_FROM(names, approach);
}

const char *rapel_preconditioner_name(rapel_preconditioner preconditioner) {
    static const char *const names[] = {[RAPEL_PRECONDITIONER_AUTO] = "auto",
                                        [RAPEL_FAST_SOLVER] = "fast_solver",
                                        [RAPEL_MULTIGRID] = "multigrid"};
    return NAME_FROM(names, preconditioner);
}

const char *rapel_backend_name(rapel_backend backend) {
    static const char *const names[] = {
        [RAPEL_BACKEND_AUTO] = "auto", [RAPEL_CPU] = "cpu", [RAPEL_CUDA] = "cuda"};
    return NAME_FROM(names, backend);
}

const char *rapel_isa_name(rapel_isa isa) {
    static const char *const names[] = {[RAPEL_ISA_AUTO] = "auto",
                                        [RAPEL_ISA_BASELINE] = "baseline",
                                        [RAPEL_ISA_AVX2] = "avx2",
                                        [RAPEL_ISA_AVX512] = "avx512"};
    return NAME_FROM(names, isa);
}
