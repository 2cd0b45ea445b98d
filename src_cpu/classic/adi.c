/* Alternating directions, in Wachspress and Habetler's form (Bijlsma, section 4).
 *
 * Each half step solves (H - c + shift) change = defect along the lines of one direction. The
 * shifts are the best ones if the two directions commute, as on a rectangle. On other regions they
 * do well in practice, but convergence is proved only for a cycle of one. */
#include "classic/iteration.h"
#include "grid/line.h"

#include <math.h>

static int64_t stride_of(const rapel_classic_iteration *it, int axis) {
    return axis == 0 ? 1 : it->nx;
}

/* That of the longest unbroken line. */
static double least_eigenvalue(const rapel_classic_iteration *it, int axis) {
    double *lengths = it->work[0];
    double longest = 1;
    RAPEL_FOR_INNER (it, p) {
        lengths[p] = rapel_is_unknown(it, p) ? lengths[p - stride_of(it, axis)] + 1 : 0;
        longest = fmax(longest, lengths[p]);
    }
    const rapel_line line = {(int64_t)longest,
                             {RAPEL_END_DIRICHLET_NODE, RAPEL_END_DIRICHLET_NODE}};
    return it->link[axis] * rapel_line_eigenvalue(&line, 0);
}

/* Wachspress: half as many shifts for the interval of the two means, each of which splits in two.
 */
static void find_shifts(double low, double high, int count, double *shifts) {
    const double middle = sqrt(low * high);
    shifts[0] = middle;
    if (count > 1) find_shifts(middle, (low + high) / 2, count / 2, shifts);
    for (int k = count / 2 - 1; k >= 0; k--) {
        const double larger = shifts[k] + sqrt(fmax(0, shifts[k] * shifts[k] - low * high));
        shifts[2 * k] = larger;
        shifts[2 * k + 1] = low * high / larger;
    }
}

static double *pivots_of(const rapel_classic_iteration *it, int step, int axis) {
    return it->pivots + (2 * (step % it->parameters.cycle) + axis) * it->nx * it->ny;
}

rapel_status rapel_prepare_adi(rapel_classic_iteration *it) {
    const double low = fmin(least_eigenvalue(it, 0), least_eigenvalue(it, 1));
    const double high = 4 * fmax(it->link[0], it->link[1]);
    int *cycle = &it->parameters.cycle;
    /* Each shift damps a range of about six to one. */
    if (*cycle == 0) *cycle = 1 << (int)fmin(6, fmax(0, ceil(log2(log(high / low) / log(6)))));
    double shifts[64];
    find_shifts(low, high, *cycle, shifts);
    RAPEL_NEW(it->pivots, &it->arena, 2 * *cycle * it->nx * it->ny);
    for (int k = 0; k < 2 * *cycle; k++) {
        const int axis = k % 2;
        double *pivots = pivots_of(it, k / 2, axis);
        RAPEL_FOR_INNER (it, p) {
            const double diagonal = it->diagonal[p] - 2 * it->link[1 - axis] + shifts[k / 2];
            if (rapel_is_unknown(it, p))
                pivots[p] = 1 / (diagonal -
                                 it->link[axis] * it->link[axis] * pivots[p - stride_of(it, axis)]);
        }
    }
    return RAPEL_OK;
}

/* Inverse pivots are zero where u is given, which cuts the lines there. */
void rapel_step_adi(const rapel_classic_iteration *it, int step, const double *f, double *u) {
    double *change = it->work[1];
    for (int axis = 0; axis < 2; axis++) {
        const double *pivots = pivots_of(it, step, axis);
        const int64_t stride = stride_of(it, axis);
        const double link = it->link[axis];
        RAPEL_FOR_INNER (it, p) change[p] = pivots[p] * rapel_defect(it, f, u, p);
        RAPEL_FOR_INNER (it, p) change[p] += link * pivots[p] * change[p - stride];
        for (int64_t j = it->ny - 2; j > 0; j--)
            for (int64_t p = (j + 1) * it->nx - 2; p > j * it->nx; p--)
                u[p] += change[p] += link * pivots[p] * change[p + stride];
    }
}
