/* Gauss-Seidel, successive over-relaxation and the cyclic Chebyshev method (Bijlsma, 2 and 3).
 * Each is the same for points and for blocks, whose two colours depend only on each other. */
#include "classic/iteration.h"

void rapel_relax_points(const rapel_classic_iteration *it, int colour, double omega,
                        const double *f, double *u) {
    const bool all = colour == RAPEL_ALL_COLOURS;
    for (int64_t j = 1; j < it->ny - 1; j++)
        for (int64_t p = j * it->nx + (all ? 1 : 2 - (j + colour) % 2); p < (j + 1) * it->nx - 1;
             p += all ? 1 : 2)
            u[p] += omega * it->per_diagonal[p] * rapel_defect(it, f, u, p);
}

void rapel_step_successively(const rapel_classic_iteration *it, int step, const double *f,
                             double *u) {
    const rapel_classic_iteration_method method = it->parameters.method;
    double omega = method == RAPEL_SOR_SHELDON && step == 0 ? 1 : it->parameters.omega;
    if (method == RAPEL_GAUSS_SEIDEL || method == RAPEL_SOR || method == RAPEL_TWO_LINE_SOR) {
        it->relax(it, RAPEL_ALL_COLOURS, omega, f, u);
        return;
    }
    for (int colour = 0; colour < 2; colour++) {
        if (method == RAPEL_CYCLIC_CHEBYSHEV || method == RAPEL_TWO_LINE_CHEBYSHEV)
            omega = rapel_chebyshev_omega(it->parameters.radius, 2 * (int64_t)step + colour);
        it->relax(it, colour, omega, f, u);
    }
}
