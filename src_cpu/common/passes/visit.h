/* What a back end's loop calls: find a segment, visit its items, and keep its sums. With a constant
 * kind and precision, a visit reduces to a few vector instructions. */
#pragma once

#include "passes/decisions.h"
#include "passes/equations.h"
#include "passes/lists.h"
#include "passes/staggered.h"
#include "passes/surveys.h"
#include "passes/transfers.h"
#include "passes/vectors.h"

RAPEL_ALWAYS_INLINE double rapel_combine(rapel_operation_kind kind, double so_far, double item) {
    if (!rapel_takes_maxima(kind)) return so_far + item;
    return item > so_far ? item : so_far;
}

/* Unless axis 0 is periodic, a point's neighbours along it are taken to be one away, even at the
 * ends of the row. The conductance is zero there. */
RAPEL_ALWAYS_INLINE rapel_segment rapel_run_segment(const rapel_pass *pass,
                                                    rapel_operation_kind kind,
                                                    rapel_segment segment) {
    const rapel_domain *domain = &pass->domain;
    const rapel_run run = pass->runs[segment.number];
    segment.first = run.first;
    segment.length = run.length;
    segment.start = rapel_point_numbered(domain, run.first);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const bool wraps = axis > 0 || domain->axis[0].periodic;
        segment.below[axis] =
            wraps ? rapel_point_beside(domain, segment.start, axis, 0).number - run.first : -1;
        segment.above[axis] =
            wraps ? rapel_point_beside(domain, segment.start, axis, 1).number - run.first : 1;
    }
    const int64_t *at = segment.start.at;
    segment.volume = domain->axis[1].mass[at[1]] * domain->axis[2].mass[at[2]];
    segment.per_volume = domain->axis[1].per_mass[at[1]] * domain->axis[2].per_mass[at[2]];
    if (kind == RAPEL_KIND(store))
        segment.constant = rapel_constant_of(&pass->op.store.less, segment.own.member, run.part);
    if (kind == RAPEL_KIND(centre))
        segment.constant =
            rapel_constant_of(&pass->op.centre.constants, segment.own.member, run.part);
    if (kind == RAPEL_KIND(drain))
        segment.constant =
            rapel_constant_of(&pass->op.drain.constants, segment.own.member, run.part);
    return segment;
}

RAPEL_ALWAYS_INLINE rapel_item_member rapel_member_of(const rapel_pass *pass, int64_t member) {
    rapel_item_member own = {member, member * pass->group.pitch, 1, 1, 0, 0, 0};
    if (!pass->group.states) return own;
    const rapel_iteration_state *state = &pass->group.states[member];
    own.unit = state->unit / state->gain;
    own.gain = state->norm > 0 ? state->gain : 0;
    own.alpha = state->alpha;
    own.beta = state->beta;
    own.step = state->step;
    return own;
}

RAPEL_ALWAYS_INLINE rapel_segment rapel_segment_of(const rapel_pass *pass,
                                                   rapel_operation_kind kind, rapel_item_member own,
                                                   int64_t number) {
    rapel_segment segment = {.own = own, .number = number};
    if (rapel_is_over_runs(kind)) return rapel_run_segment(pass, kind, segment);
    if (rapel_is_over_box(kind)) return rapel_box_segment(pass, kind, segment);
    const int64_t *starts = pass->starts;
    segment.first = starts ? starts[number] : pass->items * number / pass->segments;
    segment.length =
        (starts ? starts[number + 1] : pass->items * (number + 1) / pass->segments) - segment.first;
    if (kind == RAPEL_KIND(copy_box) || kind == RAPEL_KIND(interpolate) ||
        kind == RAPEL_KIND(find_closed))
        segment.start = rapel_point_numbered(&pass->domain, segment.first);
    return segment;
}

#define RAPEL_VISIT_CASE(name, args, sums)                                                         \
    case RAPEL_KIND(name): return rapel_visit_##name(&pass->op.name, &item);

RAPEL_ALWAYS_INLINE rapel_sums rapel_visit(const rapel_pass *pass, rapel_operation_kind kind,
                                           rapel_precision precision, const rapel_segment *segment,
                                           int64_t place) {
    const rapel_item item = {pass, segment, precision, place, segment->first + place};
    switch (kind) { RAPEL_EACH_OPERATION(RAPEL_VISIT_CASE) }
    return rapel_no_sums();
}

RAPEL_ALWAYS_INLINE void rapel_keep_sums(const rapel_pass *pass, int count, int64_t member,
                                         int64_t segment, rapel_sums sums) {
    const int64_t first = member * RAPEL_MOST_SUMS * pass->segments + segment;
    if (count > 0) pass->sums[first] = sums.first;
    if (count > 1) pass->sums[first + pass->segments] = sums.second;
    if (count > 2) pass->sums[first + 2 * pass->segments] = sums.third;
    if (count > 3) pass->sums[first + 3 * pass->segments] = sums.fourth;
}
