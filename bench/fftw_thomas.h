/* The baseline: FFTW's measured transforms over all axes but the slowest, then a Thomas sweep with
 * stored pivots, vectorised across modes. Unit spacing, double, one thread. */
#pragma once

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct fftw_thomas fftw_thomas;

/* Neumann cells, or with `walls` Dirichlet nodes. Planning overwrites both arrays. */
fftw_thomas *fftw_thomas_create(int dims, const int n[3], bool walls, double *f, double *u);
void fftw_thomas_solve(const fftw_thomas *solver);
void fftw_thomas_destroy(fftw_thomas *solver);

#ifdef __cplusplus
}
#endif
