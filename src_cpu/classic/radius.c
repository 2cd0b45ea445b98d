/* Estimates the spectral radius of the point or block Jacobi matrix.
 *
 * Relaxing one colour, the other, and the first again multiplies the error by a matrix whose
 * largest eigenvalue is the radius squared, and which is symmetric in the energy's inner product.
 * Lanczos finds that in about as many steps as the grid is wide. Bijlsma's ratio of Gauss-Seidel
 * corrections takes the square of that. */
#include "base/lapack.h"
#include "classic/iteration.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 4000, LOOK_EVERY = 8 };

static double energy(const rapel_classic_iteration *it, const double *zeros, const double *a,
                     const double *b) {
    double sum = 0;
    RAPEL_FOR_INNER (it, p) sum -= a[p] * rapel_defect(it, zeros, b, p);
    return sum;
}

static void smooth(const rapel_classic_iteration *it, const double *zeros, double *error) {
    for (int half = 0; half < 3; half++) it->relax(it, half % 2, 1, zeros, error);
}

static double largest_eigenvalue(const double *diagonal, const double *beside, int count,
                                 double *work) {
    int info = 0;
    memcpy(work, diagonal, (size_t)count * sizeof(double));
    memcpy(work + count, beside, (size_t)count * sizeof(double));
    dsterf_(&count, work, work + count, &info);
    return work[count - 1];
}

static double run_lanczos(const rapel_classic_iteration *it, double *memory) {
    const int64_t points = it->nx * it->ny;
    const double *zeros = memory;
    double *older = memory + points;
    double *current = older + points;
    double *next = current + points;
    double *diagonal = next + points;
    double *beside = diagonal + MOST_STEPS;
    RAPEL_FOR_INNER (it, p) next[p] = rapel_is_unknown(it, p);
    smooth(it, zeros, next);
    double length = sqrt(energy(it, zeros, next, next));
    double estimate = 0;
    for (int step = 0; step < MOST_STEPS && length > 0; step++) {
        RAPEL_FOR_INNER (it, p) {
            older[p] = current[p];
            current[p] = next[p] /= length;
        }
        smooth(it, zeros, next);
        diagonal[step] = energy(it, zeros, next, current);
        RAPEL_FOR_INNER (it, p) next[p] -= diagonal[step] * current[p] + length * older[p];
        length = beside[step] = sqrt(energy(it, zeros, next, next));
        const bool exhausted = !(length > 1e-10);
        if (!exhausted && (step + 1) % LOOK_EVERY != 0) continue;
        const double earlier = estimate;
        estimate = largest_eigenvalue(diagonal, beside, step + 1, beside + MOST_STEPS);
        if (exhausted || estimate - earlier < 1e-4 * (1 - estimate)) break;
    }
    return estimate;
}

rapel_status rapel_estimate_radius(rapel_classic_iteration *it) {
    rapel_arena scratch = {0};
    double *memory = NULL;
    RAPEL_NEW(memory, &scratch, 4 * (it->nx * it->ny + MOST_STEPS));
    it->parameters.radius = sqrt(fmin(fmax(run_lanczos(it, memory), 0), 1 - 1e-15));
    rapel_arena_release(&scratch);
    return RAPEL_OK;
}
