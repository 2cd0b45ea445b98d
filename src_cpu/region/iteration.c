/* Conjugate gradients, with the box as preconditioner.
 *
 * The residual that the recurrence carries falls on when the true one no longer can. So it only
 * ends a cycle; the true residual is then formed, and decides whether another is needed. */
#include "region/state.h"

typedef struct {
    rapel_region *region;
    const rapel_member *member;
    void *solution;
    double unit; /* of the norms */
    double target;
    int iterations, limit;
    bool ended_cycle; /* at the target, and not at the limit */
} iteration;

static const rapel_strided zeros = {0};

static rapel_pass pass_of(const iteration *it, rapel_pass_kind kind, void *to, const void *from) {
    rapel_pass pass = rapel_pass_over(it->region, RAPEL_RUNS_OPEN, kind);
    pass.to = to;
    pass.from = from;
    pass.also_to = it->solution;
    pass.b = it->unit;
    return pass;
}

/* Into `response`, with the sum of x times it. */
static rapel_status multiply(const iteration *it, const void *x, double *energy) {
    const rapel_pass pass =
        pass_of(it, it->region->callers->dims == 3 ? RAPEL_PASS_PRODUCT_3D : RAPEL_PASS_PRODUCT_2D,
                it->region->response, x);
    return rapel_total(it->region, &pass, energy, 1);
}

static rapel_status turn(const iteration *it, double step, double keep) {
    rapel_pass pass = pass_of(it, RAPEL_PASS_TURN, it->region->direction, it->region->response);
    pass.a = step;
    pass.b = keep;
    return rapel_run_pass(it->region, &pass);
}

/* An indefinite problem is not refused: it mostly converges too, and is found out if it does not.
 */
static rapel_status run_cycle(iteration *it, double norm) {
    rapel_region *region = it->region;
    double step = 0;
    double fit = INFINITY;
    double centred_at = INFINITY;
    it->ended_cycle = false;
    RAPEL_TRY(rapel_load_open(region, zeros, region->direction));
    while (norm > 0.9 * it->target && it->iterations < it->limit) {
        const double earlier_fit = fit;
        double energy = 0;
        /* Rounding leaves a mean in a floating part's residual, which no step can remove. */
        if (norm < 1e3 * rapel_real_epsilon(region->domain.precision) * centred_at) {
            RAPEL_TRY(rapel_centre(region, region->right, true));
            centred_at = norm;
        }
        RAPEL_TRY(rapel_solve_box(region, it->member, zeros));
        rapel_pass pass = pass_of(it, RAPEL_PASS_DOT, region->right, region->response);
        RAPEL_TRY(rapel_total(region, &pass, &fit, 1));
        RAPEL_TRY(turn(it, step, fit / earlier_fit));
        RAPEL_TRY(multiply(it, region->direction, &energy));
        if (!isnormal(step = fit / energy)) return RAPEL_OK;
        pass.kind = RAPEL_PASS_UPDATE;
        pass.a = step;
        RAPEL_TRY(rapel_total(region, &pass, &norm, 1));
        norm = sqrt(norm);
        it->iterations++;
    }
    it->ended_cycle = norm <= it->target;
    return turn(it, step, 0);
}

/* The second centring takes off what the first one's rounding left of a large mean. */
static rapel_status load(const iteration *it) {
    RAPEL_TRY(rapel_load_solvable(it->region, it->member, false));
    return rapel_centre(it->region, it->region->right, false);
}

/* From the right side to the true residual. Gives its norm, and what rounding u alone may leave. */
static rapel_status restart(const iteration *it, bool from_zero, double *norm, double *noise) {
    rapel_region *region = it->region;
    double sums[2];
    RAPEL_TRY(from_zero ? rapel_load_open(region, zeros, region->response)
                        : multiply(it, it->solution, sums));
    rapel_pass pass = pass_of(it, RAPEL_PASS_RESTART, region->right, region->response);
    pass.count = region->callers->dims == 3 ? 2 : 1;
    RAPEL_TRY(rapel_total(region, &pass, sums, 2));
    *norm = sqrt(sums[0]);
    *noise = 2 * rapel_real_epsilon(region->domain.precision) * sqrt(sums[1]);
    return RAPEL_OK;
}

static rapel_status explain_failure(const iteration *it, double residual, double tolerance) {
    if (it->iterations >= it->limit)
        return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                          "iterations: after %d the residual is %.2g, not %.2g; allow more, or a "
                          "larger tolerance",
                          it->iterations, residual, tolerance);
    return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                      "tolerance: the residual stalls at %.2g after %d iterations, above %.2g; "
                      "rounding allows no less on this grid, or the problem is nearly singular",
                      residual, it->iterations, tolerance);
}

rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           int *iterations, double *residual) {
    const rapel_options *options = region->box->options;
    const double epsilon = rapel_real_epsilon(region->domain.precision);
    const double tolerance = options->tolerance > 0                  ? options->tolerance
                             : region->domain.precision == RAPEL_F32 ? 1e-6
                                                                     : 1e-13;
    iteration it = {region, member, solution,
                    .limit = options->iterations > 0 ? options->iterations : 1000};
    double raw = 0;
    RAPEL_TRY(rapel_load_right_side(region, member, member->f, member->f, false));
    RAPEL_TRY(rapel_norm(region, region->right, &it.unit, &raw));
    if (!isfinite(raw))
        return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                          "f: the right side holds NaN or infinity; check_finite says where");
    double right_side = raw;
    if (rapel_region_floats(region)) {
        RAPEL_TRY(load(&it));
        RAPEL_TRY(rapel_norm(region, region->right, &it.unit, &right_side));
    } else {
        RAPEL_TRY(rapel_take_off_means(region, region->right, false, member->offset));
    }
    right_side = fmax(right_side, epsilon * raw);
    it.target = tolerance * right_side;
    const bool from_zero = !member->guess.data || raw == 0;
    RAPEL_TRY(rapel_load_open(region, from_zero ? zeros : member->guess, solution));
    double norm = 0;
    double noise = 0;
    RAPEL_TRY(restart(&it, from_zero, &norm, &noise));
    if (!isfinite(norm)) return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "guess: holds NaN or infinity");
    bool converged = norm <= it.target;
    for (bool gaining = true; !converged && gaining && it.iterations < it.limit;) {
        const double before = norm;
        RAPEL_TRY(run_cycle(&it, norm));
        RAPEL_TRY(rapel_centre(region, solution, false));
        RAPEL_TRY(load(&it));
        RAPEL_TRY(restart(&it, false, &norm, &noise));
        converged =
            norm <= it.target || (options->tolerance == 0 && it.ended_cycle && norm <= noise);
        gaining = norm < before / 2;
    }
    if (it.iterations == 0) RAPEL_TRY(rapel_centre(region, solution, false));
    *iterations = it.iterations;
    *residual = raw == 0 ? 0 : norm / right_side;
    return converged ? RAPEL_OK : explain_failure(&it, *residual, tolerance);
}
