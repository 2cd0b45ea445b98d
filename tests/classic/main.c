#include "classic/classic.h"

bool is_inner(const rapel_classic_grid *grid, int64_t p) {
    return p % grid->nx % (grid->nx - 1) != 0 && p / grid->nx % (grid->ny - 1) != 0;
}

double five_point(const rapel_classic_grid *grid, const double *u, int64_t p) {
    return (u[p - 1] - 2 * u[p] + u[p + 1]) / (grid->dx * grid->dx) +
           (u[p - grid->nx] - 2 * u[p] + u[p + grid->nx]) / (grid->dy * grid->dy);
}

known make_known(rapel_classic_grid grid, const uint8_t *mask, const double *c) {
    const int64_t points = grid.nx * grid.ny;
    const known problem = {grid, points, new_doubles(points), new_doubles(points),
                           new_doubles(points)};
    uint64_t seed = (uint64_t)points;
    for (int64_t p = 0; p < points; p++) problem.exact[p] = random_value(&seed);
    for (int64_t p = 0; p < points; p++) {
        const bool unknown = is_inner(&grid, p) && (!mask || mask[p]);
        problem.f[p] =
            unknown ? five_point(&grid, problem.exact, p) + (c ? c[p] * problem.exact[p] : 0) : NAN;
        problem.u[p] = unknown ? 3 : problem.exact[p];
    }
    return problem;
}

void free_known(known *problem) {
    free(problem->exact);
    free(problem->f);
    free(problem->u);
}

int main(void) {
    return run_iterations() + run_direct() + run_other_equations() > 0;
}
