/* Preconditioned conjugate gradients, with each connected part's constant deflated:
 *
 *     z = M r,    rho = r.z,    p = z + (rho / previous rho) p,    alpha = rho / p.Ap,
 *     x += alpha p,    r -= alpha Ap.
 *
 * M is a cycle of multigrid, or the separable solver between two diagonal scalings. Products are
 * weighted by volume.
 *
 * The scalars, and the decision when to stop, stay in the back end: see passes/decisions.h. The
 * host enqueues several steps for a whole group, each pass leaves out the members that it does not
 * concern, and only then does the host look at how they stand. */
#include "region/state.h"

/* Between two looks at the states. Steps that no member needs cost only their launches. */
enum { FEWEST_STEPS = 4, FIRST_STEPS = 8, MOST_STEPS = 24 };

typedef struct {
    rapel_region *region;
    const rapel_member *member;
    void *solution;
    rapel_iteration_goal goal;
} iteration;

/* The passes that follow are for the members that have one of these. */
static bool concern(const iteration *it, unsigned activities) {
    it->region->group.activities = activities;
    return rapel_may_take_part(it->region);
}

static rapel_status decide_from(const iteration *it, rapel_decision decision, int count,
                                int shares) {
    rapel_region *region = it->region;
    const rapel_operation op =
        RAPEL_OPERATION(decide, .decision = decision, .sums = region->sums.totals, .shares = shares,
                        .count = count, .goal = it->goal);
    return rapel_run_pass(region,
                          &(rapel_pass){op, .segments = 1, .items = 1, .group = region->group});
}

static rapel_status decide(const iteration *it, rapel_decision decision) {
    return decide_from(it, decision, 0, 0);
}

/* From the first `count` sums of an operation over the spanning runs. */
static rapel_status decide_after(const iteration *it, rapel_operation op, int count,
                                 rapel_decision decision) {
    const rapel_pass pass = rapel_pass_over(it->region, RAPEL_RUNS_SPANNING, op);
    int shares = 0;
    RAPEL_TRY(rapel_reduce(it->region, &pass, count, &shares));
    return decide_from(it, decision, count, shares);
}

static rapel_status decide_on_norm(const iteration *it, rapel_decision decision) {
    const double unit = decision == RAPEL_CHOOSE_UNIT ? 1 : 0;
    return decide_after(
        it, RAPEL_OPERATION(measure, .x = it->region->vectors.rhs, .unit = unit, .is_rhs = true), 3,
        decision);
}

/* Rounding leaves a constant in each part's residual, which no step can remove. Left there, it
 * grows until the iteration diverges, so each step ends by deflating it. */
static rapel_status take_step(const iteration *it) {
    rapel_region *region = it->region;
    void *r = region->vectors.rhs;
    void *p = region->vectors.direction;
    void *z = region->vectors.response; /* and then Ap */
    const rapel_operation product = {region->callers->dims == 3 ? RAPEL_KIND(product_3d)
                                                                : RAPEL_KIND(product_2d),
                                     .product_2d = {.product = z, .x = p}};
    RAPEL_TRY(region->scheme.has_multigrid ? rapel_run_multigrid(region)
                                           : rapel_solve_box(region, it->member, false));
    if (it->goal.accuracy > 0 && concern(it, RAPEL_MEASURING))
        RAPEL_TRY(decide_after(
            it, RAPEL_OPERATION(size_step, .z = z, .direction = p, .solution = it->solution), 3,
            RAPEL_CHECK_ERROR));
    if (!concern(it, RAPEL_STEPPING)) return RAPEL_OK;
    RAPEL_TRY(decide_after(it, RAPEL_OPERATION(dot, .x = z, .y = r), 1, RAPEL_TAKE_RHO));
    RAPEL_TRY(rapel_run_spanning(
        region, RAPEL_OPERATION(turn, .solution = it->solution, .direction = p, .z = z)));
    RAPEL_TRY(rapel_join_poles(region, p));
    RAPEL_TRY(rapel_balance(region, p, true));
    RAPEL_TRY(decide_after(it, product, 1, RAPEL_TAKE_ALPHA));
    RAPEL_TRY(rapel_join_poles(region, z));
    RAPEL_TRY(decide_after(it, RAPEL_OPERATION(update, .residual = r, .product = z), 2,
                           RAPEL_FINISH_STEP));
    return rapel_deflate(region, true);
}

/* From the true residual in `rhs`. Each part's constant first moves from there to the solution; a
 * second deflation takes off what the first one's rounding left. */
static rapel_status begin_cycle(const iteration *it) {
    rapel_region *region = it->region;
    if (!concern(it, RAPEL_STARTING)) return RAPEL_OK;
    RAPEL_TRY(rapel_balance(region, it->solution, false));
    for (int time = 0; time < 1 + region->shape.parts.any_loose; time++)
        RAPEL_TRY(rapel_deflate(region, false));
    RAPEL_TRY(rapel_region_floats(region) || region->shape.parts.any_loose
                  ? decide_on_norm(it, RAPEL_BEGIN_SETTLED_CYCLE)
                  : decide(it, RAPEL_BEGIN_CYCLE));
    if (!concern(it, RAPEL_SCALING)) return RAPEL_OK;
    return rapel_run_spanning(region, RAPEL_OPERATION(scale, .residual = region->vectors.rhs,
                                                      .direction = region->vectors.direction));
}

/* From the right-hand side to the solution's true residual. */
static rapel_status form_residual(const iteration *it, rapel_decision then) {
    rapel_region *region = it->region;
    RAPEL_TRY(decide_after(it,
                           RAPEL_OPERATION(residual, .rhs = region->vectors.rhs, .x = it->solution,
                                           .last_axis = region->callers->dims == 3 ? 2 : 1),
                           2, RAPEL_TAKE_TRUE_RESIDUAL));
    RAPEL_TRY(rapel_join_poles(region, region->vectors.rhs));
    if (region->shape.poles.count > 0) RAPEL_TRY(decide_on_norm(it, RAPEL_TAKE_NORM));
    return decide(it, then);
}

/* The second centring takes off what the first one's rounding left of a large mean. */
static rapel_status end_cycle(const iteration *it) {
    rapel_region *region = it->region;
    if (concern(it, RAPEL_OWING))
        RAPEL_TRY(
            rapel_run_spanning(region, RAPEL_OPERATION(step, .solution = it->solution,
                                                       .direction = region->vectors.direction)));
    if (!concern(it, RAPEL_ENDING)) return RAPEL_OK;
    RAPEL_TRY(rapel_centre(region, it->solution));
    RAPEL_TRY(rapel_balance(region, it->solution, false));
    RAPEL_TRY(rapel_load_solvable(region, it->member, false));
    RAPEL_TRY(rapel_centre(region, region->vectors.rhs));
    return form_residual(it, RAPEL_JUDGE_CYCLE);
}

static rapel_status start(const iteration *it) {
    rapel_region *region = it->region;
    RAPEL_TRY(rapel_load_rhs(region, it->member, false));
    RAPEL_TRY(decide_on_norm(it, RAPEL_CHOOSE_UNIT));
    RAPEL_TRY(decide_on_norm(it, RAPEL_TAKE_RAW_NORM));
    RAPEL_TRY(rapel_keep_loads(region));
    RAPEL_TRY(rapel_sum_parts(region, region->vectors.rhs));
    RAPEL_TRY(rapel_take_off_means(region, region->vectors.rhs, it->member->offset));
    RAPEL_TRY(rapel_centre(region, region->vectors.rhs));
    RAPEL_TRY(rapel_run_spanning(region, RAPEL_OPERATION(clear, .to = it->solution)));
    RAPEL_TRY(rapel_region_floats(region) ? decide_on_norm(it, RAPEL_TAKE_RHS_NORM)
                                          : decide(it, RAPEL_TAKE_RHS_NORM));
    if (!it->goal.has_guess || !concern(it, RAPEL_GUESSING)) return RAPEL_OK;
    RAPEL_TRY(rapel_load_open(region, it->member->guess, it->solution));
    RAPEL_TRY(rapel_join_poles(region, it->solution));
    RAPEL_TRY(rapel_centre(region, it->solution));
    return form_residual(it, RAPEL_JUDGE_GUESS);
}

/* At the rate at which its residual has fallen. */
static int steps_still_needed(const rapel_iteration_state *state,
                              const rapel_iteration_goal *goal) {
    if (!(state->activities & RAPEL_STEPPING)) return FEWEST_STEPS;
    const double steps = state->iterations * log(state->norm / (goal->tolerance * state->rhs)) /
                         log(state->first_norm / state->norm);
    return (int)fmax(FEWEST_STEPS, fmin(steps + 2, MOST_STEPS));
}

static rapel_status converge(const iteration *it) {
    rapel_region *region = it->region;
    const rapel_iteration_state *states = region->vectors.host_states;
    const int64_t members = region->group.members;
    int steps = region->expected_steps > 0 ? region->expected_steps : FIRST_STEPS;
    RAPEL_TRY(start(it));
    for (unsigned activities = RAPEL_STARTING; activities != 0;) {
        if (activities & RAPEL_STARTING) RAPEL_TRY(begin_cycle(it));
        for (int step = 0; step < steps && concern(it, RAPEL_STEPPING); step++)
            RAPEL_TRY(take_step(it));
        RAPEL_TRY(end_cycle(it));
        RAPEL_TRY(region->table->copy(region->executor, region->vectors.host_states,
                                      region->vectors.states, members * (int64_t)sizeof *states,
                                      RAPEL_DOWNLOAD));
        activities = 0;
        steps = region->expected_steps = FEWEST_STEPS;
        for (const rapel_iteration_state *state = states; state < states + members; state++) {
            activities |= state->activities;
            steps = (int)rapel_max(steps, steps_still_needed(state, &it->goal));
            region->expected_steps = (int)rapel_max(
                region->expected_steps, rapel_min(state->iterations, MOST_STEPS - 1) + 1);
        }
    }
    return RAPEL_OK;
}

static rapel_status explain_failure(const rapel_iteration_state *it,
                                    const rapel_iteration_goal *goal) {
    const int iterations = it->iterations;
    const double residual = rapel_relative_residual(it);
    const double tolerance = goal->tolerance;
    if (it->ended == RAPEL_DIVERGED)
        return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                          "lambda: the iteration diverges, to a residual of %.2g after %d steps; "
                          "the problem is at a resonance, or too nearly singular for its precision",
                          residual, iterations);
    if (it->ended == RAPEL_RAN_OUT && residual <= tolerance)
        return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                          "max_iterations: after %d the residual is %.2g, but the error may be "
                          "far larger; allow more, or name a tolerance for the residual alone",
                          iterations, residual);
    if (it->ended == RAPEL_RAN_OUT)
        return RAPEL_FAIL(
            RAPEL_ERROR_NOT_CONVERGED,
            "max_iterations: after %d the residual is %.2g, not %.2g; allow more, or a "
            "larger tolerance",
            iterations, residual, tolerance);
    return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                      "tolerance: the %s stalls at %.2g after %d iterations, above %.2g; "
                      "rounding allows no less on this grid, or the problem is nearly singular",
                      goal->accuracy == 0 ? "residual" : "error",
                      goal->accuracy == 0 ? residual : fmin(it->moved / it->size, 1), iterations,
                      tolerance);
}

static rapel_status report(const iteration *it) {
    const rapel_iteration_state *states = it->region->vectors.host_states;
    const rapel_iteration_state *failed = NULL;
    for (const rapel_iteration_state *state = states; state < states + it->region->group.members;
         state++) {
        if (state->ended == RAPEL_F_NOT_FINITE)
            return RAPEL_FAIL(
                RAPEL_ERROR_NOT_FINITE,
                "%s: the right-hand side holds NaN or infinity; check_finite says where",
                it->member->velocity ? "v" : "f");
        if (state->ended == RAPEL_GUESS_NOT_FINITE)
            return RAPEL_FAIL(RAPEL_ERROR_NOT_FINITE, "guess: holds NaN or infinity");
        if (!state->converged) failed = state;
    }
    return failed ? explain_failure(failed, &it->goal) : RAPEL_OK;
}

static rapel_iteration_goal goal_for(const rapel_region *region, int limit) {
    const double tolerance = region->separable->options->tolerance;
    const double accuracy = region->domain.precision == RAPEL_F32 ? 1e-6 : 1e-13;
    const double stiffness = rapel_lowest_mode(region) - region->scheme.box.lambda;
    const double points = (double)rapel_max(1, region->shape.lists[RAPEL_RUNS_OPEN].points);
    return (rapel_iteration_goal){.tolerance = tolerance > 0 ? tolerance : accuracy,
                                  .accuracy = tolerance > 0 ? 0 : accuracy,
                                  .epsilon = rapel_real_epsilon(region->domain.precision),
                                  .least_eigenvalue = rapel_guess_least_eigenvalue(region),
                                  .log_size =
                                      (log2(region->survey.k) + log2(stiffness) + log2(points)) / 2,
                                  .limit = limit > 0 ? limit : RAPEL_DEFAULT_ITERATIONS};
}

/* A member that fails may have left NaN between the open points, where later ones count on zeros.
 */
static rapel_status clear_vectors(const iteration *it) {
    void *const vectors[] = {it->region->vectors.rhs, it->region->vectors.direction, it->solution};
    for (int i = 0; i < 3; i++)
        RAPEL_TRY(rapel_run_spanning(it->region, RAPEL_OPERATION(clear, .to = vectors[i])));
    return RAPEL_OK;
}

rapel_status rapel_iterate(rapel_region *region, const rapel_member *member, void *solution,
                           int limit) {
    iteration it = {region, member, solution, goal_for(region, limit)};
    const rapel_group plain = region->group;
    it.goal.has_guess = member->guess.data != NULL;
    region->group.members = rapel_group_size(&plain);
    region->group.states = region->vectors.states;
    const rapel_status status = converge(&it);
    const rapel_status outcome = status == RAPEL_OK ? report(&it) : status;
    region->group = plain;
    if (status == RAPEL_OK && outcome != RAPEL_OK) RAPEL_TRY(clear_vectors(&it));
    return outcome;
}
