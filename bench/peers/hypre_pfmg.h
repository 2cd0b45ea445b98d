/* hypre's conjugate gradients, preconditioned by one V-cycle of PFMG, on one rank. It takes n x n
 * cells of unit size with zero Dirichlet walls, and the mask and k that rapel would. */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct hypre_pfmg hypre_pfmg;

enum { HYPRE_PFMG_SETTINGS = 4 };

/* f is zero where the mask is. Rows from `notch` on end at column `notch`, which may be n. */
hypre_pfmg *hypre_pfmg_create(int n, int notch, const uint8_t *mask, const double *k,
                              const double *f, double tolerance, int setting);
/* From zero. Returns the iterations. */
int hypre_pfmg_solve(hypre_pfmg *solver);
void hypre_pfmg_read(const hypre_pfmg *solver, double *u);
void hypre_pfmg_destroy(hypre_pfmg *solver);

#ifdef __cplusplus
}
#endif
