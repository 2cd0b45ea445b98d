/* What Bijlsma's iterations share: the five-point equations on a masked grid. */
#pragma once

#include "classic/call.h"

enum { RAPEL_ALL_COLOURS = -1 };

/* Moves the points or blocks of one colour, or all in order, by omega times what would solve them.
 */
typedef void rapel_relaxation(const rapel_classic_iteration *it, int colour, double omega,
                              const double *f, double *u);

typedef struct {
    int count;
    int *starts;
    int64_t *points;
    double *factors; /* Cholesky's, in LAPACK's lower band form */
} rapel_line_blocks;

struct rapel_classic_iteration {
    rapel_arena arena;
    rapel_classic_parameters parameters;
    int64_t nx, ny;
    double link[2];
    double *diagonal;     /* minus the centre of the stencil */
    double *per_diagonal; /* zero where u is given */
    double *work[3];      /* grids */
    rapel_relaxation *relax;
    rapel_line_blocks blocks;
    double *pivots; /* of ADI, for each shift and direction */
};

static inline bool rapel_is_unknown(const rapel_classic_iteration *it, int64_t p) {
    return it->per_diagonal[p] != 0;
}

/* At a node that is not outermost; positive where u is too low, and zero where it is given. */
static inline double rapel_defect(const rapel_classic_iteration *it, const double *f,
                                  const double *u, int64_t p) {
    const double defect = it->link[1] * (u[p - it->nx] + u[p + it->nx]) - it->diagonal[p] * u[p] -
                          f[p] + it->link[0] * (u[p + 1] + u[p - 1]);
    return rapel_is_unknown(it, p) ? defect : 0;
}

/* Loops over the nodes that are not outermost. */
#define RAPEL_FOR_INNER(it, p)                                                                     \
    for (int64_t row = 1; row < (it)->ny - 1; row++)                                               \
        for (int64_t p = row * (it)->nx + 1; (p) < (row + 1) * (it)->nx - 1; (p)++)

/* The weight of step `number`, from zero, in Chebyshev's semi-iteration. */
double rapel_chebyshev_omega(double radius, int64_t number);

typedef void rapel_iteration_stepper(const rapel_classic_iteration *it, int step, const double *f,
                                     double *u);
rapel_iteration_stepper rapel_step_simultaneously, rapel_step_successively, rapel_step_adi;
rapel_relaxation rapel_relax_points;

rapel_status rapel_prepare_lines(rapel_classic_iteration *it, bool reduced);
rapel_status rapel_prepare_adi(rapel_classic_iteration *it);
rapel_status rapel_estimate_radius(rapel_classic_iteration *it);
