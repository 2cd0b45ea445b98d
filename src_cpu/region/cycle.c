/* Writes multigrid's set-up and its cycle as lists of steps.
 *
 * The cycle is a W with coloured Gauss-Seidel, whose order is reversed on
 * the way up. That makes it symmetric, as conjugate gradients needs. The last level is one point,
 * which a sweep solves. */
#include "region/hierarchy.h"

enum { TOP_SWEEPS = 2, MOST_SWEEPS = 8 };

/* Smaller levels are visited once for each visit to the level before them. */
static const int64_t least_revisited_points = 4000;

typedef struct {
    const rapel_multigrid_plan *plan;
    rapel_list steps;
} writer;

static rapel_level_step over_all_rows(const writer *w, rapel_step_kind kind, int number) {
    const rapel_level *level = &w->plan->levels[number];
    return (rapel_level_step){kind, number, .end = {level->n[1], level->n[2]}, .stride = {1, 1}};
}

static void add(writer *w, rapel_step_kind kind, int number) {
    const rapel_level_step step = over_all_rows(w, kind, number);
    rapel_list_push(&w->steps, &step);
}

static bool has_seam(const rapel_level *level, int axis) {
    return level->periodic[axis] && level->n[axis] % 2 == 1 && level->n[axis] > 1;
}

/* Along axes 1 and 2, rows are even, odd, or the last of an odd periodic axis, which touches the
 * first. A star needs only two colours if there are none of those. */
static void add_colour(writer *w, int number, int colour, bool backward) {
    const rapel_level *level = &w->plan->levels[number];
    const bool is_star = level->links == RAPEL_STAR_2D || level->links == RAPEL_STAR_3D;
    const int classes[2] = {colour % 3, colour / 3};
    rapel_level_step step = over_all_rows(w, RAPEL_RELAX, number);
    step.backward = backward;
    step.odd_first = is_star && (classes[0] + classes[1]) % 2 == 1;
    step.is_checkered = is_star && level->n[2] > 1 && !has_seam(level, 1) && !has_seam(level, 2);
    for (int axis = 0; axis < 2; axis++) {
        const bool seam = has_seam(level, axis + 1);
        step.first[axis] = classes[axis] < 2 ? classes[axis] : step.end[axis] - seam;
        step.end[axis] -= classes[axis] < 2 && seam;
        step.stride[axis] = axis == 1 && step.is_checkered ? 1 : 2;
    }
    if (step.is_checkered ? colour < 2 : step.first[0] < step.end[0] && step.first[1] < step.end[1])
        rapel_list_push(&w->steps, &step);
}

/* Islands of large k merge on coarse levels, which more sweeps there make up for. A level gets as
 * many as leave its work falling with the root of its share of the points visited. */
static int sweeps_on(const writer *w, int number, int64_t visits) {
    const rapel_level *levels = w->plan->levels;
    const double share =
        (double)(visits * rapel_level_points(&levels[number])) / (double)rapel_level_points(levels);
    const double sweeps = (w->plan->choices.has_jumps ? 1.1 : 0.55) / sqrt(share);
    if (!levels[number].is_smoothed || number == 0) return number == 0 ? TOP_SWEEPS : 0;
    return number == w->plan->level_count - 1 ? 1 : (int)fmax(1, fmin(sweeps, MOST_SWEEPS));
}

static void add_smoothing(writer *w, int number, int sweeps, bool backward) {
    enum { COLOURS = 9 };
    for (int turn = 0; turn < COLOURS * sweeps; turn++)
        add_colour(w, number, backward ? COLOURS - 1 - turn % COLOURS : turn % COLOURS, backward);
}

/* Doubling the visits only once the points have fallen to about a quarter bounds the work. */
static void add_cycle(writer *w, int number, int64_t visits, int64_t revisited_points) {
    const rapel_level *level = &w->plan->levels[number];
    const int64_t points = rapel_level_points(level);
    const int revisits =
        level->is_smoothed && 7 * points < 2 * revisited_points && points >= least_revisited_points;
    const int sweeps = sweeps_on(w, number, visits << revisits);
    for (int visit = 0; visit <= revisits; visit++) {
        add_smoothing(w, number, sweeps, false);
        if (number == w->plan->level_count - 1) return;
        if (level->is_smoothed) add(w, RAPEL_FORM_RESIDUAL, number);
        add(w, RAPEL_RESTRICT, number + 1);
        add_cycle(w, number + 1, visits << revisits, revisits ? points : revisited_points);
        add(w, RAPEL_PROLONG, number + 1);
        add_smoothing(w, number, sweeps, true);
    }
}

static void add_setup(writer *w) {
    add(w, RAPEL_LOAD_OPERATOR, 0);
    add(w, RAPEL_FORM_DIAGONAL, 0);
    for (int number = 1; number < w->plan->level_count; number++) {
        add(w, RAPEL_FORM_WEIGHTS, number);
        add(w, RAPEL_FORM_LINKS, number);
        add(w, RAPEL_FORM_DEFECT, number - 1);
        add(w, RAPEL_FORM_SINK, number);
        add(w, RAPEL_FORM_DIAGONAL, number);
    }
}

rapel_status rapel_schedule_multigrid(rapel_multigrid_plan *plan, rapel_arena *arena,
                                      rapel_arena *scratch) {
    writer w = {plan, RAPEL_LIST(rapel_level_step, scratch)};
    add_setup(&w);
    plan->setup_count = (int)w.steps.count;
    add(&w, RAPEL_LOAD_RESIDUAL, 0);
    add_cycle(&w, 0, 1, rapel_level_points(plan->levels));
    add(&w, RAPEL_STORE_CORRECTION, 0);
    RAPEL_TRY(rapel_arena_status(scratch));
    plan->cycle_count = (int)w.steps.count - plan->setup_count;
    plan->steps = rapel_list_keep(&w.steps, arena);
    return rapel_arena_status(arena);
}
