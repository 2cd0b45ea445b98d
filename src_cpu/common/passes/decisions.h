/* The scalar part of conjugate gradients: each decision takes the totals of one pass, and says what
 * a member does next.
 *
 * The r of the recurrence keeps falling when rounding has stopped the true residual. So it only
 * ends a cycle; the true residual is then formed, and decides whether another cycle is needed.
 *
 * A small residual does not bound the error where rows differ in scale. z does, once it is divided
 * by the least eigenvalue of M A. Unless the caller names a tolerance, a cycle runs until that
 * bound is down to rounding, and the answer is accepted when a further cycle hardly changes it. */
#pragma once

#include "passes/item.h"

RAPEL_INLINE bool rapel_is_finite(double value) {
    return fabs(value) <= DBL_MAX;
}

RAPEL_INLINE double rapel_target_norm(const rapel_iteration_state *it,
                                      const rapel_iteration_goal *goal) {
    return goal->tolerance * it->rhs;
}

RAPEL_INLINE void rapel_end_cycle(rapel_iteration_state *it, rapel_ending ended) {
    it->activities = it->step != 0 ? RAPEL_ENDING | RAPEL_OWING : RAPEL_ENDING;
    it->ended = ended;
    it->gain = 1;
}

/* The margin allows for the difference between the recurrence's residual and the true one. */
RAPEL_INLINE void rapel_prepare_step(rapel_iteration_state *it, const rapel_iteration_goal *goal) {
    const bool is_small = it->norm <= 0.9 * rapel_target_norm(it, goal);
    it->activities = RAPEL_STEPPING;
    if (goal->accuracy == 0 && is_small)
        rapel_end_cycle(it, RAPEL_REACHED_GOAL);
    else if (goal->accuracy > 0 && (is_small || it->is_noise))
        it->activities |= RAPEL_MEASURING;
    else
        it->moved = HUGE_VAL;
}

/* `norm` is the residual's, once the parts' constants are out of it. If that is only what their
 * rounding left, nothing remains to be solved. */
RAPEL_INLINE void rapel_begin_cycle(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                    double norm, bool is_settled) {
    const double negligible = goal->epsilon * fmax(it->norm / 16, sqrt(goal->epsilon) * it->raw);
    it->first_norm = it->norm;
    it->norm = it->least_norm = is_settled && norm <= negligible ? 0 : norm;
    const double exponent = it->norm > 0 ? goal->log_size + log2(it->unit / it->norm) : 0;
    it->gain = scalbn(1.0, (int)fmax(-900.0, fmin(exponent, 900.0)));
    it->moved = it->alpha = it->step = it->length = 0;
    rapel_prepare_step(it, goal);
    if (it->activities & RAPEL_STEPPING) it->activities |= RAPEL_SCALING;
}

/* From the largest |z|, the largest change that the step makes, and the largest |u|. */
RAPEL_INLINE void rapel_check_error(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                    rapel_sums sizes) {
    it->moved += sizes.second;
    it->size = sizes.third;
    if (sizes.first / it->gain <= goal->accuracy * it->least_eigenvalue * it->size)
        rapel_end_cycle(it, RAPEL_REACHED_GOAL);
}

RAPEL_INLINE void rapel_take_rho(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                 double rho) {
    if (rho == 0) rapel_end_cycle(it, RAPEL_REACHED_GOAL);
    if (rho != 0 && it->iterations >= goal->limit) rapel_end_cycle(it, RAPEL_RAN_OUT);
    it->beta = it->alpha == 0 ? 0 : rho / it->rho;
    it->rho = rho;
}

/* An indefinite problem is not refused: it mostly converges too, and is reported if it does not. */
RAPEL_INLINE void rapel_take_alpha(rapel_iteration_state *it, double p_ap) {
    it->length = it->rho + it->beta * it->beta * it->length;
    it->least_norm = fmin(it->least_norm, it->norm);
    it->alpha = it->rho / p_ap;
    const bool is_sound = fabs(it->alpha) >= DBL_MIN && rapel_is_finite(it->alpha);
    it->step = is_sound ? it->alpha / it->gain : 0;
    if (is_sound)
        it->least_eigenvalue = fmin(it->least_eigenvalue, fabs(p_ap / it->length));
    else
        rapel_end_cycle(it, RAPEL_BROKE_DOWN);
}

/* The residual of a sound problem may grow for a while, but not along a null vector. */
RAPEL_INLINE void rapel_finish_step(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                    double norm) {
    const double growth =
        it->least_eigenvalue < goal->epsilon ? 1e3 : fmin(1e10, 1 / goal->epsilon);
    it->norm = norm;
    it->iterations++;
    if (norm < growth * it->least_norm)
        rapel_prepare_step(it, goal);
    else
        rapel_end_cycle(it, RAPEL_DIVERGED);
}

/* Rounding within a cycle costs about epsilon / sqrt(least eigenvalue) of the change that it makes.
 * But a cycle that starts from the noise of rounding u may make a change that is all error. */
RAPEL_INLINE bool rapel_has_converged(const rapel_iteration_state *it,
                                      const rapel_iteration_goal *goal) {
    const double harmless_change = 1e-5;
    const bool is_small = it->norm <= rapel_target_norm(it, goal);
    if (it->norm == 0 || goal->accuracy == 0) return is_small;
    return it->cycles > 0 && it->ended == RAPEL_REACHED_GOAL && (is_small || it->is_noise) &&
           it->moved <= it->size * fmax(4 * goal->accuracy,
                                        fmin(harmless_change, sqrt(it->least_eigenvalue) / 10));
}

RAPEL_INLINE void rapel_judge_guess(rapel_iteration_state *it, const rapel_iteration_goal *goal) {
    if (!rapel_is_finite(it->norm)) it->ended = RAPEL_GUESS_NOT_FINITE;
    it->is_noise = it->norm <= it->noise;
    it->converged = rapel_has_converged(it, goal);
    it->activities = it->converged || !rapel_is_finite(it->norm) ? 0 : RAPEL_STARTING;
}

RAPEL_INLINE void rapel_judge_cycle(rapel_iteration_state *it, const rapel_iteration_goal *goal) {
    const bool gains = it->norm < it->first_norm / 2 || it->moved < it->earlier_move / 2 ||
                       (it->cycles == 0 && goal->accuracy > 0);
    const bool gives_up = !gains || it->ended == RAPEL_RAN_OUT || it->ended == RAPEL_DIVERGED;
    it->cycles++;
    it->is_noise = it->norm <= it->noise;
    it->earlier_move = it->moved;
    it->converged = rapel_has_converged(it, goal);
    it->activities = it->converged || gives_up ? 0 : RAPEL_STARTING;
}

/* `size` is the sum of V |b|. */
RAPEL_INLINE void rapel_begin_iteration(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                        double size) {
    const rapel_iteration_state first = {.unit = rapel_unit_for_squares(size),
                                         .least_eigenvalue = goal->least_eigenvalue,
                                         .gain = 1,
                                         .earlier_move = HUGE_VAL};
    *it = first;
}

RAPEL_INLINE void rapel_take_rhs_norm(rapel_iteration_state *it, const rapel_iteration_goal *goal,
                                      double norm) {
    it->norm = norm;
    it->rhs = fmax(norm, goal->epsilon * it->raw);
    it->activities = 0;
    if (!rapel_is_finite(it->raw))
        it->ended = RAPEL_F_NOT_FINITE;
    else if (goal->has_guess && it->raw != 0)
        it->activities = RAPEL_GUESSING;
    else
        rapel_judge_guess(it, goal);
}

RAPEL_INLINE rapel_sums rapel_totals_of(const rapel_decide_args *op, const double *sums) {
    const bool maxima = op->decision == RAPEL_CHECK_ERROR;
    double totals[3] = {0, 0, 0};
    for (int share = 0; share < op->shares; share++) {
        RAPEL_UNROLL
        for (int sum = 0; sum < 3; sum++) {
            const double one = sum < op->count ? sums[sum * op->shares + share] : 0;
            totals[sum] = maxima ? fmax(totals[sum], one) : totals[sum] + one;
        }
    }
    return rapel_sums_of(totals[0], totals[1], totals[2]);
}

RAPEL_VISIT(decide, decide) {
    rapel_iteration_state *it = &item->pass->group.states[item->segment->own.member];
    const rapel_iteration_goal *goal = &op->goal;
    const rapel_sums totals = rapel_totals_of(op, rapel_own_sums(item, op->sums, op->shares));
    const double norm = sqrt(totals.second);
    switch (op->decision) {
    case RAPEL_CHOOSE_UNIT: rapel_begin_iteration(it, goal, totals.third); break;
    case RAPEL_TAKE_RAW_NORM: it->raw = norm; break;
    case RAPEL_TAKE_RHS_NORM: rapel_take_rhs_norm(it, goal, op->count > 0 ? norm : it->raw); break;
    case RAPEL_TAKE_TRUE_RESIDUAL:
        it->norm = sqrt(totals.first);
        it->noise = 16 * goal->epsilon * norm;
        break;
    case RAPEL_TAKE_NORM: it->norm = norm; break;
    case RAPEL_JUDGE_GUESS: rapel_judge_guess(it, goal); break;
    case RAPEL_BEGIN_CYCLE: rapel_begin_cycle(it, goal, it->norm, false); break;
    case RAPEL_BEGIN_SETTLED_CYCLE: rapel_begin_cycle(it, goal, norm, true); break;
    case RAPEL_CHECK_ERROR: rapel_check_error(it, goal, totals); break;
    case RAPEL_TAKE_RHO: rapel_take_rho(it, goal, totals.first); break;
    case RAPEL_TAKE_ALPHA: rapel_take_alpha(it, totals.first); break;
    case RAPEL_FINISH_STEP: rapel_finish_step(it, goal, norm); break;
    case RAPEL_JUDGE_CYCLE: rapel_judge_cycle(it, goal); break;
    }
    return rapel_no_sums();
}
