/* The fallback modes of matrix decomposition: the tridiagonal systems T x = b that stored pivots
 * cannot take. They are solved in double in both precisions.
 *
 * - An indefinite T is eliminated with partial pivoting (tridiagonal/pivoting.h).
 * - A singular T has the mean taken off b. The flux is then a running sum of b, and x one of the
 * flux.
 *
 * stages/decomposition.c says which modes these are, in the schedule of methods/fourier.c. */
#include "backend/tridiagonal/fallback.h"

#include "tridiagonal/pivoting.h"

static void fold(double *values, int64_t n, double scale) {
    for (int64_t low = 0, high = n - 1; low < high; low++, high--) {
        const double difference = scale * (values[low] - values[high]);
        values[low] = scale * (values[low] + values[high]);
        values[high] = difference;
    }
}

static inline __attribute__((always_inline)) void
solve_together(const rapel_family *family, const rapel_fallback_mode *modes, double gain,
               double *restrict values, double *restrict scratch, const int ways) {
    const int64_t n = family->n;
    rapel_open_row rows[RAPEL_FALLBACK_WAYS];
    double open[RAPEL_FALLBACK_WAYS];
    for (int way = 0; way < ways; way++) {
        if (family->periodic) fold(values + way * n, n, 0.5);
        rows[way] = rapel_first_open_row(rapel_folded_equation(family, &modes[way].terms, 0));
        open[way] = gain * modes[way].terms.gain * family->first.mass * values[way * n];
    }
    for (int64_t j = 1; j < n; j++)
        for (int way = 0; way < ways; way++) {
            double *value = values + way * n + j;
            double *finished = scratch + 2 * ((j - 1) * ways + way);
            const rapel_pivot_step pivot =
                rapel_eliminate(&rows[way], rapel_folded_equation(family, &modes[way].terms, j));
            value[-1] = rapel_eliminate_rhs(&pivot, &open[way],
                                            gain * modes[way].terms.gain *
                                                rapel_family_row_at(family, j)->mass * *value);
            finished[0] = pivot.sum;
            finished[1] = pivot.beyond;
        }
    double x[RAPEL_FALLBACK_WAYS];
    double step[RAPEL_FALLBACK_WAYS] = {0};
    for (int way = 0; way < ways; way++)
        values[way * n + n - 1] = x[way] = open[way] / rows[way].sum;
    for (int64_t j = n - 2; j >= 0; j--)
        for (int way = 0; way < ways; way++) {
            const double *finished = scratch + 2 * (j * ways + way);
            step[way] = rapel_back_difference(values[way * n + j], finished[0], finished[1], x[way],
                                              step[way]);
            values[way * n + j] = x[way] += step[way];
        }
    for (int way = 0; way < ways && family->periodic; way++) fold(values + way * n, n, 1);
}

void rapel_solve_fallback_lines(const rapel_family *family, const rapel_fallback_mode *modes,
                                int64_t count, double gain, double *values, double *scratch) {
    int64_t i = 0;
    for (; i + RAPEL_FALLBACK_WAYS <= count; i += RAPEL_FALLBACK_WAYS)
        solve_together(family, modes + i, gain, values + i * family->n, scratch,
                       RAPEL_FALLBACK_WAYS);
    for (; i < count; i++)
        solve_together(family, modes + i, gain, values + i * family->n, scratch, 1);
}

/* Equal terms all round the same way, so a plain sum of n would lose up to n epsilons. */
typedef struct {
    double rounded, lost;
} running_sum;

static inline double add(running_sum *sum, double term) {
    const double before = sum->rounded;
    sum->rounded += term;
    sum->lost += term - (sum->rounded - before);
    return sum->rounded + sum->lost;
}

static double mean_of(const rapel_family *family, const double *values) {
    running_sum sum = {0};
    const int64_t last = family->n - 1;
    if (family->rows) {
        running_sum mass = {0};
        for (int64_t j = 0; j < last; j++) {
            add(&sum, family->rows[j].mass * values[j]);
            add(&mass, family->rows[j].mass);
        }
        return add(&sum, family->rows[last].mass * values[last]) /
               add(&mass, family->rows[last].mass);
    }
    running_sum odd = {0}; /* hides the latency of the even points' sum */
    for (int64_t j = 0; j <= last; j += 2) {
        add(&sum, values[j]);
        if (j < last) add(&odd, values[j + 1]);
    }
    add(&sum, odd.rounded);
    sum.lost += odd.lost;
    const double ends =
        (family->first.mass - 1) * values[0] + (family->last.mass - 1) * values[last];
    return add(&sum, ends) / ((double)(last - 1) + family->first.mass + family->last.mass);
}

static double remove_mean(const rapel_family *family, double *values) {
    const double mean = mean_of(family, values);
    for (int64_t j = 0; j < family->n; j++) values[j] -= mean;
    return mean;
}

static double resistance_after(const rapel_family *family, int64_t j) {
    if (family->rows) return 1 / rapel_family_link(family, j);
    return family->periodic && j == family->n - 1 ? 1 / family->last.upper : 1;
}

double rapel_solve_singular_line(const rapel_family *family, double gain, double *values) {
    const int64_t n = family->n;
    const double mean = remove_mean(family, values);
    /* What rounding left of the mean would grow as n^2, and is too small to take off the values. */
    const double residue = mean_of(family, values);
    /* The flux is a running sum of the right-hand side, and the solution one of the flux. */
    running_sum flux = {0};
    running_sum rise = {0};
    double x = 0;
    double resistance = 0;
    for (int64_t j = 0; j < n; j++) {
        const double mass = rapel_family_row_at(family, j)->mass;
        flux.lost -= mass * residue;
        const double step = gain * add(&flux, mass * values[j]) * resistance_after(family, j);
        values[j] = x;
        x = add(&rise, step);
        resistance += resistance_after(family, j);
    }
    const double closing_flux = x / resistance;
    resistance = 0;
    for (int64_t j = 0; j < n && family->periodic; j++) {
        values[j] -= closing_flux * resistance;
        resistance += resistance_after(family, j);
    }
    remove_mean(family, values);
    return mean + residue;
}
