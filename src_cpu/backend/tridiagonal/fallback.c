#include "backend/tridiagonal/fallback.h"

#include <math.h>

/* A row during elimination. It carries its sum in place of its leading entry, so that a small shift
 * survives as it does in the pivot tables. */
typedef struct {
    double sum, next, right;
} open_row;

static void fold(double *values, int64_t n, double scale) {
    for (int64_t low = 0, high = n - 1; low < high; low++, high--) {
        const double difference = scale * (values[low] - values[high]);
        values[low] = scale * (values[low] + values[high]);
        values[high] = difference;
    }
}

/* Finishes one row as x[j] - x[j+1] = right - sum x[j+1] - beyond (x[j+2] - x[j+1]). */
static inline open_row eliminate(open_row row, rapel_equation below, double below_right,
                                 double *right, double finished[2]) {
    const double lead = row.sum - row.next;
    const bool swap = fabs(below.lower) > fabs(lead);
    const double inverse = 1 / (swap ? below.lower : lead);
    const double pivot_sum = swap ? -below.excess : row.sum;
    const double pivot_right = swap ? below_right : row.right;
    const double factor = (swap ? lead : below.lower) * inverse;
    *right = pivot_right * inverse;
    finished[0] = pivot_sum * inverse;
    finished[1] = swap ? below.upper * inverse : 0;
    return (open_row){(swap ? row.sum : -below.excess) - factor * pivot_sum,
                      swap ? -factor * below.upper : below.upper,
                      (swap ? row.right : below_right) - factor * pivot_right};
}

static inline __attribute__((always_inline)) void
solve_together(const rapel_chain *chain, const rapel_careful_mode *modes, double gain,
               double *restrict values, double *restrict scratch, const int ways) {
    const int64_t n = chain->n;
    open_row rows[RAPEL_CAREFUL_WAYS];
    for (int way = 0; way < ways; way++) {
        if (chain->ring) fold(values + way * n, n, 0.5);
        const rapel_equation first = rapel_folded_equation(chain, &modes[way].terms, 0);
        rows[way] = (open_row){-first.excess, first.upper,
                               gain * modes[way].terms.gain * chain->first.mass * values[way * n]};
    }
    for (int64_t j = 1; j < n; j++)
        for (int way = 0; way < ways; way++) {
            double *value = values + way * n + j;
            rows[way] = eliminate(rows[way], rapel_folded_equation(chain, &modes[way].terms, j),
                                  gain * modes[way].terms.gain *
                                      rapel_chain_row_at(chain, j)->mass * *value,
                                  value - 1, scratch + 2 * ((j - 1) * ways + way));
        }
    double x[RAPEL_CAREFUL_WAYS];
    double step[RAPEL_CAREFUL_WAYS] = {0};
    for (int way = 0; way < ways; way++)
        values[way * n + n - 1] = x[way] = rows[way].right / rows[way].sum;
    for (int64_t j = n - 2; j >= 0; j--)
        for (int way = 0; way < ways; way++) {
            const double *finished = scratch + 2 * (j * ways + way);
            step[way] = values[way * n + j] + finished[1] * step[way] - finished[0] * x[way];
            values[way * n + j] = x[way] += step[way];
        }
    for (int way = 0; way < ways && chain->ring; way++) fold(values + way * n, n, 1);
}

void rapel_solve_careful_lines(const rapel_chain *chain, const rapel_careful_mode *modes,
                               int64_t count, double gain, double *values, double *scratch) {
    int64_t i = 0;
    for (; i + RAPEL_CAREFUL_WAYS <= count; i += RAPEL_CAREFUL_WAYS)
        solve_together(chain, modes + i, gain, values + i * chain->n, scratch, RAPEL_CAREFUL_WAYS);
    for (; i < count; i++)
        solve_together(chain, modes + i, gain, values + i * chain->n, scratch, 1);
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

static double mean_of(const rapel_chain *chain, const double *values) {
    running_sum sum = {0};
    const int64_t last = chain->n - 1;
    if (chain->rows) {
        running_sum mass = {0};
        for (int64_t j = 0; j < last; j++) {
            add(&sum, chain->rows[j].mass * values[j]);
            add(&mass, chain->rows[j].mass);
        }
        return add(&sum, chain->rows[last].mass * values[last]) /
               add(&mass, chain->rows[last].mass);
    }
    running_sum odd = {0}; /* hides the latency of the even points' sum */
    for (int64_t j = 0; j <= last; j += 2) {
        add(&sum, values[j]);
        if (j < last) add(&odd, values[j + 1]);
    }
    add(&sum, odd.rounded);
    sum.lost += odd.lost;
    const double ends = (chain->first.mass - 1) * values[0] + (chain->last.mass - 1) * values[last];
    return add(&sum, ends) / ((double)(last - 1) + chain->first.mass + chain->last.mass);
}

static double remove_mean(const rapel_chain *chain, double *values) {
    const double mean = mean_of(chain, values);
    for (int64_t j = 0; j < chain->n; j++) values[j] -= mean;
    return mean;
}

static double resistance_after(const rapel_chain *chain, int64_t j) {
    if (chain->rows) return 1 / rapel_chain_link(chain, j);
    return chain->ring && j == chain->n - 1 ? 1 / chain->last.upper : 1;
}

double rapel_solve_singular_line(const rapel_chain *chain, double gain, double *values) {
    const int64_t n = chain->n;
    const double mean = remove_mean(chain, values);
    /* What rounding left of the mean would grow as n^2, and is too small to take off the values. */
    const double residue = mean_of(chain, values);
    /* The flux is a running sum of the right side, and the solution one of the flux. */
    running_sum flux = {0};
    running_sum rise = {0};
    double x = 0;
    double resistance = 0;
    for (int64_t j = 0; j < n; j++) {
        const double mass = rapel_chain_row_at(chain, j)->mass;
        flux.lost -= mass * residue;
        const double step = gain * add(&flux, mass * values[j]) * resistance_after(chain, j);
        values[j] = x;
        x = add(&rise, step);
        resistance += resistance_after(chain, j);
    }
    const double closing_flux = x / resistance;
    resistance = 0;
    for (int64_t j = 0; j < n && chain->ring; j++) {
        values[j] -= closing_flux * resistance;
        resistance += resistance_after(chain, j);
    }
    remove_mean(chain, values);
    return mean + residue;
}
