/* Preconditioned conjugate gradients, with each connected part's constant deflated:
 *
 *     z = M r,    rho = r.z,    p = z + (rho / previous rho) p,    alpha = rho / p.Ap,
 *     x += alpha p,    r -= alpha Ap.
 *
 * M is the separable solver between two diagonal scalings, and products are weighted by volume.
 *
 * The r of the recurrence keeps falling when rounding has stopped the true residual. So it only
 * ends a cycle; the true residual is then formed, and decides whether another cycle is needed.
 *
 * A small residual does not bound the error where rows differ in scale. z does, once it is divided
 * by the least eigenvalue of M A. Unless the caller names a tolerance, a cycle runs until that
 * bound is down to rounding, and the answer is accepted when a further cycle hardly changes it. */
#include "region/state.h"

typedef enum { REACHED_GOAL, RAN_OUT, BROKE_DOWN, DIVERGED } ending;

typedef struct {
    rapel_region *region;
    const rapel_member *member;
    void *solution;
    rapel_iteration_goal *goal;
    double unit;     /* of the norms */
    double raw;      /* the right-hand side's, before any mean is taken off */
    double norm;     /* of the residual */
    double target;   /* for that norm */
    bool is_noise;   /* the true residual is no more than what rounding the solution may leave */
    double accuracy; /* the relative error that is wanted; zero: only the residual counts */
    double least_eigenvalue; /* of M A: the least of a guess and the Rayleigh quotients so far */

    /* Of the latest cycle. */
    double gain;        /* of its vectors, a power of two that keeps them in range */
    double moved, size; /* bounds on the change in the solution, and on its largest value */
    ending ended;
} iteration;

/* What one step of the recurrence hands to the next. */
typedef struct {
    double rho;
    double length; /* of p, squared, in the norm of M's inverse */
    double alpha;  /* of the step along p, which is not yet added to x */
    double least_norm;
} recurrence;

static const rapel_strided zeros = {0};

/* What the cycle's vectors are multiplied by in sums of products. */
static double unit_of_cycle(const iteration *it) {
    return it->unit / it->gain;
}

static rapel_status precondition(const iteration *it, double *rho) {
    rapel_region *region = it->region;
    RAPEL_TRY(rapel_solve_box(region, it->member, zeros));
    return rapel_total_open(
        region,
        RAPEL_OPERATION(dot, .x = region->response, .y = region->rhs, .unit = unit_of_cycle(it)),
        rho, 1);
}

/* Also keeps count of how far the cycle has moved the solution. */
static rapel_status check_accuracy(iteration *it, const recurrence *last, bool *reached) {
    rapel_region *region = it->region;
    double sizes[3];
    if (it->accuracy == 0 || (it->norm > 0.9 * it->target && !it->is_noise)) {
        it->moved = INFINITY;
        return RAPEL_OK;
    }
    /* Before the first step there is no direction, and any finite vector stands in for it. */
    const rapel_operation measure =
        RAPEL_OPERATION(size_step, .z = region->response, .solution = it->solution,
                        .direction = last->alpha == 0 ? it->solution : region->direction,
                        .alpha = last->alpha / it->gain);
    RAPEL_TRY(rapel_total_open(region, measure, sizes, 3));
    it->moved += sizes[1];
    it->size = sizes[2];
    *reached = sizes[0] / it->gain <= it->accuracy * it->least_eigenvalue * it->size;
    return RAPEL_OK;
}

/* Takes the previous step, forms the next p, and puts Ap into `response`. */
static rapel_status turn(const iteration *it, double alpha, double beta, double *p_ap) {
    rapel_region *region = it->region;
    void *p = region->direction;
    const rapel_operation first =
        RAPEL_OPERATION(scale, .to = p, .from = region->response, .factor = 1);
    const rapel_operation later =
        RAPEL_OPERATION(turn, .solution = it->solution, .direction = p, .z = region->response,
                        .alpha = alpha / it->gain, .beta = beta);
    const rapel_product_args args = {
        .product = region->response, .x = p, .unit = unit_of_cycle(it)};
    const rapel_operation in_2d = {RAPEL_KIND(product_2d), .product_2d = args};
    const rapel_operation in_3d = {RAPEL_KIND(product_3d), .product_3d = args};
    RAPEL_TRY(rapel_run_open(region, alpha == 0 ? first : later));
    RAPEL_TRY(rapel_join_poles(region, p));
    RAPEL_TRY(rapel_balance(region, p, true));
    RAPEL_TRY(rapel_total_open(region, region->callers->dims == 3 ? in_3d : in_2d, p_ap, 1));
    return rapel_join_poles(region, region->response);
}

/* Rounding leaves a constant in each part's residual, which no step can remove. Left there, it
 * grows until the iteration diverges. */
static rapel_status update_residual(iteration *it, double alpha) {
    rapel_region *region = it->region;
    double sums[2];
    RAPEL_TRY(rapel_total_open(region,
                               RAPEL_OPERATION(update, .residual = region->rhs,
                                               .product = region->response, .alpha = alpha,
                                               .unit = unit_of_cycle(it)),
                               sums, 2));
    it->norm = sqrt(sums[1]);
    return rapel_deflate(region, true);
}

/* An indefinite problem is not refused: it mostly converges too, and is reported if it does not. */
static rapel_status advance(iteration *it, recurrence *last, bool *ends) {
    double rho = 0;
    double p_ap = 0;
    it->ended = REACHED_GOAL;
    *ends = it->accuracy == 0 && it->norm <= 0.9 * it->target;
    if (*ends) return RAPEL_OK;
    RAPEL_TRY(precondition(it, &rho));
    RAPEL_TRY(check_accuracy(it, last, ends));
    *ends = *ends || rho == 0;
    if (*ends) return RAPEL_OK;
    it->ended = RAN_OUT;
    *ends = it->goal->iterations >= it->goal->limit;
    if (*ends) return RAPEL_OK;

    const double beta = last->alpha == 0 ? 0 : rho / last->rho;
    RAPEL_TRY(turn(it, last->alpha, beta, &p_ap));
    *last = (recurrence){.rho = rho,
                         .length = rho + beta * beta * last->length,
                         .alpha = rho / p_ap,
                         .least_norm = fmin(last->least_norm, it->norm)};
    it->ended = BROKE_DOWN;
    *ends = !isnormal(last->alpha);
    if (*ends) last->alpha = 0;
    if (*ends) return RAPEL_OK;
    it->least_eigenvalue = fmin(it->least_eigenvalue, fabs(p_ap / last->length));
    RAPEL_TRY(update_residual(it, last->alpha));
    it->goal->iterations++;
    it->ended = DIVERGED;
    /* The residual of a sound problem may grow for a while, but not along a null vector. */
    const double epsilon = rapel_real_epsilon(it->region->domain.precision);
    const double growth = it->least_eigenvalue < epsilon ? 1e3 : fmin(1e10, 1 / epsilon);
    *ends = !(it->norm < growth * last->least_norm);
    return RAPEL_OK;
}

/* Scales r so that it and z, which differ by the size of A, start equally far from one. */
static double gain_for(const iteration *it) {
    const rapel_region *region = it->region;
    const double stiffness = rapel_lowest_mode(region) - region->scheme.box.lambda;
    const double points = (double)region->lists[RAPEL_RUNS_OPEN].points;
    const double exponent =
        (log2(region->survey.k) + log2(stiffness) + log2(points)) / 2 + log2(it->unit / it->norm);
    return scalbn(1, (int)fmax(-900, fmin(exponent, 900)));
}

/* Moves each part's constant from the residual to the solution. The second deflation takes off what
 * the first one's rounding left; if even that is all there is, nothing remains to be solved. */
static rapel_status settle_constants(iteration *it) {
    rapel_region *region = it->region;
    const double before = it->norm;
    if (!rapel_region_floats(region) && !region->parts.any_loose) return RAPEL_OK;
    RAPEL_TRY(rapel_balance(region, it->solution, false));
    for (int time = 0; time < 1 + region->parts.any_loose; time++)
        RAPEL_TRY(rapel_deflate(region, false));
    RAPEL_TRY(rapel_norm(region, region->rhs, &it->unit, &it->norm));
    const double epsilon = rapel_real_epsilon(region->domain.precision);
    if (!(it->norm <= epsilon * fmax(before / 16, sqrt(epsilon) * it->raw))) return RAPEL_OK;
    it->norm = 0;
    return rapel_load_open(region, zeros, region->rhs);
}

/* From the true residual in `rhs`. */
static rapel_status run_cycle(iteration *it) {
    rapel_region *region = it->region;
    RAPEL_TRY(settle_constants(it));
    recurrence last = {.least_norm = it->norm};
    it->gain = it->norm > 0 ? gain_for(it) : 1;
    it->moved = 0;
    RAPEL_TRY(rapel_run_open(region, RAPEL_OPERATION(scale, .to = region->rhs, .from = region->rhs,
                                                     .factor = it->gain)));
    for (bool ends = false; !ends;) RAPEL_TRY(advance(it, &last, &ends));
    if (last.alpha != 0)
        RAPEL_TRY(rapel_run_open(region, RAPEL_OPERATION(step, .solution = it->solution,
                                                         .direction = region->direction,
                                                         .alpha = last.alpha / it->gain)));
    it->gain = 1;
    RAPEL_TRY(rapel_centre(region, it->solution));
    return rapel_balance(region, it->solution, false);
}

/* The second centring takes off what the first one's rounding left of a large mean. */
static rapel_status load(const iteration *it) {
    RAPEL_TRY(rapel_load_solvable(it->region, it->member, false));
    return rapel_centre(it->region, it->region->rhs);
}

/* From the right-hand side to the solution's true residual. */
static rapel_status restart(iteration *it) {
    const rapel_operation residual =
        RAPEL_OPERATION(residual, .rhs = it->region->rhs, .x = it->solution, .unit = it->unit,
                        .last_axis = it->region->callers->dims == 3 ? 2 : 1);
    double squares[2];
    RAPEL_TRY(rapel_total_open(it->region, residual, squares, 2));
    it->norm = sqrt(squares[0]);
    if (it->region->poles.count > 0) {
        RAPEL_TRY(rapel_join_poles(it->region, it->region->rhs));
        RAPEL_TRY(rapel_norm(it->region, it->region->rhs, &it->unit, &it->norm));
    }
    it->is_noise =
        it->norm <= 16 * rapel_real_epsilon(it->region->domain.precision) * sqrt(squares[1]);
    return RAPEL_OK;
}

/* Rounding within a cycle costs about epsilon / sqrt(least eigenvalue) of the change that it makes.
 * But a cycle that starts from the noise of rounding u may make a change that is all error. */
static bool has_converged(const iteration *it) {
    const double harmless_change = 1e-5;
    if (it->accuracy == 0) return it->norm <= it->target;
    return it->ended == REACHED_GOAL && (it->norm <= it->target || it->is_noise) &&
           it->moved <= it->size * fmax(4 * it->accuracy,
                                        fmin(harmless_change, sqrt(it->least_eigenvalue) / 10));
}

static rapel_status explain_failure(const iteration *it, double tolerance) {
    const int iterations = it->goal->iterations;
    const double residual = it->goal->residual;
    if (it->ended == DIVERGED)
        return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                          "lambda: the iteration diverges, to a residual of %.2g after %d steps; "
                          "the problem is at a resonance, or too nearly singular for its precision",
                          residual, iterations);
    if (it->ended == RAN_OUT && residual <= tolerance)
        return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                          "max_iterations: after %d the residual is %.2g, but the error may be "
                          "far larger; allow more, or name a tolerance for the residual alone",
                          iterations, residual);
    if (it->ended == RAN_OUT)
        return RAPEL_FAIL(
            RAPEL_ERROR_NOT_CONVERGED,
            "max_iterations: after %d the residual is %.2g, not %.2g; allow more, or a "
            "larger tolerance",
            iterations, residual, tolerance);
    return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                      "tolerance: the %s stalls at %.2g after %d iterations, above %.2g; "
                      "rounding allows no less on this grid, or the problem is nearly singular",
                      it->accuracy == 0 ? "residual" : "error",
                      it->accuracy == 0 ? residual : fmin(it->moved / it->size, 1), iterations,
                      tolerance);
}

static rapel_status converge(iteration *it, bool *converged) {
    double earlier_move = INFINITY;
    *converged = it->norm == 0 || (it->accuracy == 0 && has_converged(it));
    if (*converged) return rapel_centre(it->region, it->solution);
    for (int cycle = 0;; cycle++) {
        const double before = it->norm;
        RAPEL_TRY(run_cycle(it));
        RAPEL_TRY(load(it));
        RAPEL_TRY(restart(it));
        *converged = it->norm == 0 || has_converged(it);
        const bool gains = it->norm < before / 2 || it->moved < earlier_move / 2 ||
                           (cycle == 0 && it->accuracy > 0);
        if (*converged || !gains || it->ended == RAN_OUT || it->ended == DIVERGED) return RAPEL_OK;
        earlier_move = it->moved;
    }
}

rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           rapel_iteration_goal *goal) {
    const double accuracy = region->domain.precision == RAPEL_F32 ? 1e-6 : 1e-13;
    const double tolerance = goal->tolerance > 0 ? goal->tolerance : accuracy;
    iteration it = {region,
                    member,
                    solution,
                    goal,
                    .accuracy = goal->tolerance > 0 ? 0 : accuracy,
                    .least_eigenvalue = rapel_guess_least_eigenvalue(region),
                    .gain = 1};
    if (goal->limit == 0) goal->limit = RAPEL_DEFAULT_ITERATIONS;
    RAPEL_TRY(rapel_load_rhs(region, member, member->f, member->fixed, false));
    RAPEL_TRY(rapel_norm(region, region->rhs, &it.unit, &it.raw));
    if (!isfinite(it.raw))
        return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE,
                          "f: the right-hand side holds NaN or infinity; check_finite says where");
    RAPEL_TRY(rapel_keep_loads(region));
    it.norm = it.raw;
    if (rapel_region_floats(region)) {
        RAPEL_TRY(load(&it));
        RAPEL_TRY(rapel_norm(region, region->rhs, &it.unit, &it.norm));
    } else {
        RAPEL_TRY(rapel_take_off_means(region, region->rhs, member->offset));
    }
    const double rhs = fmax(it.norm, rapel_real_epsilon(region->domain.precision) * it.raw);
    it.target = tolerance * rhs;
    const bool from_zero = !member->guess.data || it.raw == 0;
    RAPEL_TRY(rapel_load_open(region, from_zero ? zeros : member->guess, solution));
    if (!from_zero) RAPEL_TRY(rapel_join_poles(region, solution));
    if (!from_zero) RAPEL_TRY(restart(&it));
    if (!isfinite(it.norm))
        return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "guess: holds NaN or infinity");
    bool converged = false;
    RAPEL_TRY(converge(&it, &converged));
    goal->residual = it.raw == 0 ? 0 : it.norm / rhs;
    return converged ? RAPEL_OK : explain_failure(&it, tolerance);
}
