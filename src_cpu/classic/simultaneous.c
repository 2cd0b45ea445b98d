/* Jacobi's iteration and its accelerations (Bijlsma, sections 1 and 2a). All are
 *
 *     next = older + omega (u + length defect / diagonal - older),
 *
 * and differ in the two weights. The defect is scaled by the diagonal throughout, so the spectrum
 * to be damped is [1 - radius, 1 + radius] whatever c is. */
#include "base/angle.h"
#include "classic/iteration.h"

#include <math.h>

/* The closed form of omega = 1 / (1 - radius^2 omega / 4), which starts 1, 2 / (2 - radius^2). */
double rapel_chebyshev_omega(double radius, int64_t number) {
    const double best = 2 / (1 + sqrt(1 - radius * radius));
    const double decay = pow(best - 1, (double)number);
    return number == 0 ? 1 : best * (1 + decay) / (1 + decay * (best - 1));
}

/* Which zero of a Chebyshev polynomial comes when, so that long and short steps alternate at every
 * scale. In their natural order, rounding errors would outgrow the solution. */
static int64_t zero_at(int64_t step, int64_t cycle) {
    if (cycle == 1) return 1;
    const int64_t parent = zero_at(step / 2, cycle / 2);
    return step % 2 == 0 ? parent : 2 * cycle - parent;
}

void rapel_step_simultaneously(const rapel_classic_iteration *it, int step, const double *f,
                               double *u) {
    const rapel_classic_parameters *own = &it->parameters;
    double length = own->method == RAPEL_JACOBI ? own->omega : 1;
    double omega = 1;
    if (own->method == RAPEL_RICHARDSON)
        length /= 1 - own->radius * rapel_cos_pi(zero_at(step % own->cycle, own->cycle),
                                                 2 * (int64_t)own->cycle);
    if (own->method == RAPEL_RICHARDSON_SECOND && step > 0) omega = own->omega;
    if (own->method == RAPEL_CHEBYSHEV) omega = rapel_chebyshev_omega(own->radius, step);
    double *older = it->work[0];
    double *next = it->work[1];
    RAPEL_FOR_INNER (it, p)
        next[p] = u[p] + length * it->per_diagonal[p] * rapel_defect(it, f, u, p);
    RAPEL_FOR_INNER (it, p) {
        if (omega != 1) next[p] = older[p] + omega * (next[p] - older[p]);
        older[p] = u[p];
        if (rapel_is_unknown(it, p)) u[p] = next[p];
    }
}
