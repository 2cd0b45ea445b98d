/* The Fortran interface of BLAS and LAPACK, which every implementation has. Matrices are stored by
 * columns, and the lengths of character arguments follow the others. */
#pragma once

#include "base/error.h"

#include <stdbool.h>

/* Keeps the size of a dense matrix, and LAPACK's workspace, within an int. */
enum { RAPEL_LARGEST_MATRIX = 30000 };

void sgemm_(const char *, const char *, const int *, const int *, const int *, const float *,
            const float *, const int *, const float *, const int *, const float *, float *,
            const int *, size_t, size_t);
void dgemm_(const char *, const char *, const int *, const int *, const int *, const double *,
            const double *, const int *, const double *, const int *, const double *, double *,
            const int *, size_t, size_t);
void dstevd_(const char *, const int *, double *, double *, double *, const int *, double *,
             const int *, int *, const int *, int *, size_t);
void dsyevd_(const char *, const char *, const int *, double *, const int *, double *, double *,
             const int *, int *, const int *, int *, size_t, size_t);
void dgees_(const char *, const char *, int (*)(const double *, const double *), const int *,
            double *, const int *, int *, double *, double *, double *, const int *, double *,
            const int *, int *, int *, size_t, size_t);
void dtrsyl_(const char *, const char *, const int *, const int *, const int *, const double *,
             const int *, const double *, const int *, double *, const int *, double *, int *,
             size_t, size_t);
void dgetrf_(const int *, const int *, double *, const int *, int *, int *);
void dgetrs_(const char *, const int *, const int *, const double *, const int *, const int *,
             double *, const int *, int *, size_t);
void dgecon_(const char *, const int *, const double *, const int *, const double *, double *,
             double *, int *, int *, size_t);
void dgtsv_(const int *, const int *, double *, double *, double *, double *, const int *, int *);
void dpbtrf_(const char *, const int *, const int *, double *, const int *, int *, size_t);
void dpbtrs_(const char *, const int *, const int *, const int *, const double *, const int *,
             double *, const int *, int *, size_t);
void dsterf_(const int *, double *, double *, int *);
void dgesv_(const int *, const int *, double *, const int *, int *, double *, const int *, int *);

#ifdef RAPEL_WITHOUT_LAPACK
#define RAPEL_HAS_LAPACK 0
#pragma weak dgetrf_
#pragma weak dgetrs_
#pragma weak dgecon_
#pragma weak sgemm_
#pragma weak dgemm_
#pragma weak dstevd_
#pragma weak dsyevd_
#pragma weak dgees_
#pragma weak dtrsyl_
#pragma weak dgesv_
#else
#define RAPEL_HAS_LAPACK 1
#endif

/* Comes before any of the calls above. */
static inline rapel_status rapel_require_lapack(void) {
    return RAPEL_HAS_LAPACK ? RAPEL_OK
                            : RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                                         "problem: needs LAPACK, and rapel was built without it");
}

/* c = scale op(a) op(b) + keep c, on packed matrices by columns. */
typedef struct {
    double *c;
    int rows, columns, inner; /* c is rows x columns, and op(a) rows x inner */
    const double *a, *b;
    bool transposes_a, transposes_b;
    double scale, keep;
} rapel_gemm;

static inline void rapel_multiply(rapel_gemm m) {
    dgemm_(m.transposes_a ? "T" : "N", m.transposes_b ? "T" : "N", &m.rows, &m.columns, &m.inner,
           &m.scale, m.a, m.transposes_a ? &m.inner : &m.rows, m.b,
           m.transposes_b ? &m.columns : &m.inner, &m.keep, m.c, &m.rows, 1, 1);
}
