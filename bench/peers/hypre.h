/* hypre's conjugate gradients on one rank, preconditioned by one V-cycle of a multigrid. It takes
 * cells of unit size with zero Dirichlet walls or periodic axes, and the mask and k that rapel
 * would. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int n[3];
    bool periodic, solid;
    int notch; /* rows from this one on end at this column; zero for none */
    const uint8_t *mask;
    const double *k, *f; /* f is zero where the mask is */
    double tolerance;
} hypre_problem;

typedef struct hypre_peer hypre_peer;

/* PFMG with weighted Jacobi and either coarse operator; with red-black Gauss-Seidel, with and
 * without skipped levels; with two sweeps of Jacobi; and then BoomerAMG. */
enum { HYPRE_PFMG_SETTINGS = 5, HYPRE_SETTINGS };

/* The first works out the matrix's entries. The second hands them to PFMG, and sets it up. */
hypre_peer *hypre_peer_create(const hypre_problem *problem, int setting);
void hypre_peer_set_up(hypre_peer *peer);
/* From zero. Returns the iterations. */
int hypre_peer_solve(hypre_peer *peer);
void hypre_peer_read(const hypre_peer *peer, double *u);
void hypre_peer_destroy(hypre_peer *peer);

#ifdef __cplusplus
}
#endif
