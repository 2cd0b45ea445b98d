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

static rapel_status run(const iteration *it, rapel_pass_kind kind, void *to, double a, double b) {
    rapel_pass pass = pass_of(it, kind, to, to == it->region->right ? to : it->region->response);
    pass.a = a;
    pass.b = b;
    return rapel_run_pass(it->region, &pass);
}

/* Takes `step` times the latest product off the residual. */
static rapel_status update(const iteration *it, double step, double *norm) {
    rapel_pass pass = pass_of(it, RAPEL_PASS_UPDATE, it->region->right, it->region->response);
    pass.a = step;
    RAPEL_TRY(rapel_total(it->region, &pass, norm, 1));
    *norm = sqrt(*norm);
    return RAPEL_OK;
}

/* An indefinite problem is not refused: it mostly converges too, and is found out if it does not.
 */
static rapel_status run_cycle(iteration *it, double norm) {
    rapel_region *region = it->region;
    double step = 0;
    double fit = 0;
    double centred_at = INFINITY;
    it->ended_cycle = false;
    while (norm > 0.9 * it->target && it->iterations < it->limit) {
        const double earlier_fit = fit;
        double energy = 0;
        /* Rounding leaves a mean in a floating part's residual, which no step can remove. */
        if (norm < 1e3 * rapel_real_epsilon(region->domain.precision) * centred_at) {
            RAPEL_TRY(rapel_centre(region, region->right, true));
            centred_at = norm;
        }
        RAPEL_TRY(rapel_solve_box(region, it->member, zeros));
        const rapel_pass pass = pass_of(it, RAPEL_PASS_DOT, region->right, region->response);
        RAPEL_TRY(rapel_total(region, &pass, &fit, 1));
        RAPEL_TRY(step == 0 ? run(it, RAPEL_PASS_SCALE, region->direction, 0, 0)
                            : run(it, RAPEL_PASS_TURN, region->direction, step, fit / earlier_fit));
        RAPEL_TRY(multiply(it, region->direction, &energy));
        if (!isnormal(step = fit / energy)) return RAPEL_OK;
        RAPEL_TRY(update(it, step, &norm));
        it->iterations++;
    }
    it->ended_cycle = norm <= it->target;
    return run(it, RAPEL_PASS_STEP, region->direction, step, 0);
}

/* The second centring takes off what the first one's rounding left of a large mean. */
static rapel_status load(const iteration *it) {
    RAPEL_TRY(rapel_load_solvable(it->region, it->member, false));
    return rapel_centre(it->region, it->region->right, false);
}

/* From the right side to the solution's true residual. */
static rapel_status restart(const iteration *it, double *norm) {
    double energy = 0;
    RAPEL_TRY(run(it, RAPEL_PASS_SCALE, it->region->right, 0, 0));
    RAPEL_TRY(multiply(it, it->solution, &energy));
    return update(it, 1, norm);
}

/* Whether a residual is no more than what rounding the solution may leave. */
static rapel_status is_noise(const iteration *it, double norm, bool *noise) {
    rapel_pass pass = pass_of(it, RAPEL_PASS_SIZE_TERMS, NULL, it->solution);
    double squares = 0;
    pass.count = it->region->callers->dims == 3 ? 2 : 1;
    RAPEL_TRY(rapel_total(it->region, &pass, &squares, 1));
    *noise = norm <= 2 * rapel_real_epsilon(it->region->domain.precision) * sqrt(squares);
    return RAPEL_OK;
}

static rapel_status explain_failure(const iteration *it, double residual, double tolerance) {
    if (it->iterations >= it->limit)
        return RAPEL_FAIL(
            RAPEL_ERROR_NOT_CONVERGED,
            "max_iterations: after %d the residual is %.2g, not %.2g; allow more, or a "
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
                    .limit = options->max_iterations > 0 ? options->max_iterations : 1000};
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
    double norm = right_side;
    right_side = fmax(right_side, epsilon * raw);
    it.target = tolerance * right_side;
    const bool from_zero = !member->guess.data || raw == 0;
    RAPEL_TRY(rapel_load_open(region, from_zero ? zeros : member->guess, solution));
    RAPEL_TRY(from_zero ? run(&it, RAPEL_PASS_SCALE, region->right, 0, 0) : restart(&it, &norm));
    if (!isfinite(norm)) return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "guess: holds NaN or infinity");
    bool converged = norm <= it.target;
    for (bool gaining = true; !converged && gaining && it.iterations < it.limit;) {
        const double before = norm;
        RAPEL_TRY(run_cycle(&it, norm));
        RAPEL_TRY(rapel_centre(region, solution, false));
        RAPEL_TRY(load(&it));
        RAPEL_TRY(restart(&it, &norm));
        converged = norm <= it.target;
        if (!converged && options->tolerance == 0 && it.ended_cycle)
            RAPEL_TRY(is_noise(&it, norm, &converged));
        gaining = norm < before / 2;
    }
    if (it.iterations == 0) RAPEL_TRY(rapel_centre(region, solution, false));
    *iterations = it.iterations;
    *residual = raw == 0 ? 0 : norm / right_side;
    return converged ? RAPEL_OK : explain_failure(&it, *residual, tolerance);
}
