/* rapel_classic: the other methods of the classic papers, for comparison, teaching and smoothing.
 * They run on the CPU, in double and in 2-D. For speed and accuracy, use <rapel.h>.
 *
 * Arrays hold all nodes of a grid, x fastest. On entry, u has the Dirichlet values on its outermost
 * nodes, which are kept. rapel_last_error explains failures. SPDX-License-Identifier: BSD-3-Clause
 */
#ifndef RAPEL_CLASSIC_H
#define RAPEL_CLASSIC_H

#include "rapel.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct {
    int64_t nx, ny; /* nodes, the boundary included */
    double dx, dy;
} rapel_classic_grid;

/* ---- Iterations for laplacian(u) + c u = f (Bijlsma) ---- */

typedef enum {
    RAPEL_JACOBI,
    RAPEL_GAUSS_SEIDEL,
    RAPEL_RICHARDSON,        /* first order: a cycle of Chebyshev steps */
    RAPEL_RICHARDSON_SECOND, /* second order, stationary */
    RAPEL_CHEBYSHEV,         /* semi-iterative */
    RAPEL_CYCLIC_CHEBYSHEV,  /* the same on red and black points in turn */
    RAPEL_SOR,
    RAPEL_SOR_RED_BLACK,
    RAPEL_SOR_SHELDON, /* red-black, with omega = 1 in the first sweep */
    RAPEL_TWO_LINE_SOR,
    RAPEL_TWO_LINE_SOR_ODD_EVEN,
    RAPEL_TWO_LINE_CHEBYSHEV,
    RAPEL_REDUCED_SOR, /* on pairs of diagonals of the cyclically reduced equations */
    RAPEL_ADI          /* Peaceman and Rachford's, with Wachspress's parameters */
} rapel_classic_iteration_method;

typedef struct {
    rapel_classic_iteration_method method;
    int cycle;     /* steps of RAPEL_RICHARDSON or RAPEL_ADI: a power of two; zero: chosen */
    double radius; /* of the method's point or block Jacobi matrix; zero: estimated */
    double omega;  /* of SOR, RAPEL_RICHARDSON_SECOND or RAPEL_JACOBI; zero: the best */
} rapel_classic_parameters;

typedef struct rapel_classic_iteration rapel_classic_iteration;

/* Where `mask` is zero, u keeps its value too. c must not be positive. Either may be NULL. The
 * parameters that were left zero and that the method uses are filled in. */
RAPEL_API rapel_status rapel_classic_iteration_create(rapel_classic_iteration **iteration,
                                                      const rapel_classic_grid *grid,
                                                      const uint8_t *mask, const double *c,
                                                      rapel_classic_parameters *parameters);
RAPEL_API void rapel_classic_iteration_destroy(rapel_classic_iteration *iteration);

/* Improves u by one full iteration. Steps count from zero, which starts a method's sequence anew.
 */
RAPEL_API rapel_status rapel_classic_iteration_step(rapel_classic_iteration *iteration, int step,
                                                    const double *f, double *u);

/* Steps from zero until the residual's 2-norm is at most `tolerance` times the right-hand side's.
 * If `limit` steps do not suffice, it fails and leaves the last iterate in u. `steps` may be NULL.
 */
RAPEL_API rapel_status rapel_classic_iteration_solve(rapel_classic_iteration *iteration,
                                                     const double *f, double *u, double tolerance,
                                                     int limit, int *steps);

/* ---- Direct methods for laplacian(u) = f ---- */

/* Cyclic odd-even reduction and factorisation without Buneman's stabilisation. It loses about
 * 0.2 ny digits, which is what it is here to show. ny is a power of two plus one. */
RAPEL_API rapel_status rapel_classic_corf(const rapel_classic_grid *grid, const double *f,
                                          double *u);

/* Bank and Rose's generalised marching. Each row of a march costs 0.77 digits where dx = dy.
 * A `length` of zero gives up about four. */
RAPEL_API rapel_status rapel_classic_march(const rapel_classic_grid *grid, int length,
                                           const double *f, double *u);

/* An L-shaped region as two rectangles. Nodes with i >= corner_i and j >= corner_j keep their
 * values. */
RAPEL_API rapel_status rapel_classic_two_rectangles(const rapel_classic_grid *grid,
                                                    int64_t corner_i, int64_t corner_j,
                                                    const double *f, double *u);

/* ---- Other equations ---- */

/* Swarztrauber's cyclic reduction: X u + u Y' = f on nx by ny unknowns, without boundary nodes. Any
 * size will do. In Y, lower[j + 1] and upper[j] must have one sign and not be zero. */
RAPEL_API rapel_status rapel_classic_separable(int64_t nx, const rapel_tridiagonal *x, int64_t ny,
                                               const rapel_tridiagonal *y, const double *f,
                                               double *u);

typedef enum {
    RAPEL_SIMPLY_SUPPORTED, /* the edge's data is laplacian(u) */
    RAPEL_CLAMPED           /* it is the outward normal derivative of u */
} rapel_classic_edge;

/* laplacian(laplacian(u)) = f on 13 points. The outermost nodes of `edge_data` are read; it may be
 * NULL, for zeros. */
RAPEL_API rapel_status rapel_classic_biharmonic(const rapel_classic_grid *grid,
                                                rapel_classic_edge edge, const double *edge_data,
                                                const double *f, double *u);

/* Detyna's point cyclic reduction for laplacian(u) + lambda u, on a square of 2^k + 1 nodes a side.
 * It recovers a u from the right-hand sides of its upright and its rotated five-point equations.
 * With `f_rotated` NULL that one is averaged from f, as in the paper, and the result is then NOT
 * the five-point solution, however fine the grid. */
RAPEL_API rapel_status rapel_classic_point_reduction(const rapel_classic_grid *grid, double lambda,
                                                     const double *f, const double *f_rotated,
                                                     double *u);

#ifdef __cplusplus
}
#endif
#endif
