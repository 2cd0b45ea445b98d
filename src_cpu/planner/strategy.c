/* Chooses the method, the axis order and FACR's levels: whichever the back end thinks cheapest, of
 * those that can take the problem. */
#include "planner/planner.h"

#include <math.h>

typedef struct {
    const rapel_grid *grid;
    const rapel_backend_table *backend;
    const rapel_target *target;
    rapel_strategy best;
    bool can_reduce;
} search;

static bool obeys(const rapel_strategy *strategy, rapel_steering steering) {
    return (steering.sweep_axis == 0 || steering.sweep_axis == strategy->order.axis[2] + 1) &&
           !(strategy->fused_facr2 ? steering.unfused_facr2 : steering.fused_facr2);
}

double rapel_strategy_cost(const rapel_grid *grid, const rapel_strategy *strategy,
                           const rapel_backend_table *backend, const rapel_target *target) {
    rapel_workload work = {.f = rapel_grid_view(grid, RAPEL_ARRAY_F, strategy->order),
                           .u = rapel_grid_view(grid, RAPEL_ARRAY_U, strategy->order),
                           .batch = grid->batch,
                           .singular = rapel_grid_is_singular(grid),
                           .reduces = strategy->method != RAPEL_FOURIER,
                           .levels = strategy->levels,
                           .fused_facr2 = strategy->fused_facr2};
    for (int place = 0; place < 3; place++)
        work.line[place] = grid->axis[strategy->order.axis[place]].line;
    if (strategy->levels > 0)
        rapel_count_facr(&work);
    else if (work.reduces)
        rapel_count_buneman(&work);
    const int64_t analysed = work.reduces ? work.analysed_rows : work.u.n[2];
    for (int place = 0; place < 2; place++)
        if (grid->axis[strategy->order.axis[place]].rows)
            work.matrix_products +=
                2 * (double)work.u.n[place] * (double)(work.u.n[0] * work.u.n[1] * analysed);
    return backend->cost(&work, target);
}

static void consider(search *s, rapel_strategy strategy) {
    if (!obeys(&strategy, s->target->steering)) return;
    strategy.cost = rapel_strategy_cost(s->grid, &strategy, s->backend, s->target);
    /* Ties go to the earlier, which is nearer to the order of memory. */
    if (strategy.cost < 0.999 * s->best.cost) s->best = strategy;
}

/* The eigenvectors of an axis with convection lose the square root of its skew in accuracy. */
static bool has_good_modes(const search *s, int axis) {
    return s->grid->axis[axis].skew <= (s->target->precision == RAPEL_F32 ? 1e3 : 1e6);
}

static bool can_sweep(const search *s, rapel_axis_order order) {
    const rapel_grid *grid = s->grid;
    const rapel_grid_axis *swept = &grid->axis[order.axis[2]];
    if (!has_good_modes(s, order.axis[0]) || !has_good_modes(s, order.axis[1])) return false;
    if (swept->skew > (s->target->precision == RAPEL_F32 ? 1e20 : 1e150)) return false;
    if (grid->stencil == RAPEL_COMPACT) return rapel_compact_can_sweep(grid, order.axis[2]);
    /* Indefinite and nearly singular modes are fallback modes, whose solver needs a periodic axis
     * to be its own mirror image. */
    if (swept->rows && rapel_line_is_periodic(&swept->line))
        return !rapel_grid_may_be_indefinite(grid) && !s->target->with_cusparse &&
               (grid->lambda == 0 || -grid->lambda * swept->spacing * swept->spacing > 1e-6);
    return true;
}

bool rapel_can_sweep(const rapel_grid *grid, const rapel_target *target, rapel_axis_order order) {
    return (!rapel_grid_is_angle(grid, 1) || order.axis[2] == 0) &&
           can_sweep(&(search){grid, .target = target}, order);
}

static bool can_reduce(const search *s, rapel_axis_order order) {
    const rapel_grid *grid = s->grid;
    if (s->target->with_cusparse && rapel_grid_has_general_axis(grid)) return false;
    return !grid->axis[order.axis[1]].rows && !grid->axis[order.axis[2]].rows &&
           !rapel_grid_is_angle(grid, 1) && grid->stencil == RAPEL_STENCIL_AUTO &&
           !rapel_grid_may_be_indefinite(grid);
}

static void consider_order(search *s, const rapel_options *options, rapel_axis_order order) {
    const rapel_method named = options->method;
    const bool automatic = named == RAPEL_METHOD_AUTO;
    if ((automatic || named == RAPEL_FOURIER) && can_sweep(s, order))
        consider(s, (rapel_strategy){RAPEL_FOURIER, order});
    if (named == RAPEL_FOURIER || !can_reduce(s, order)) return;
    /* If no axis is long enough for FACR to keep a row, it reduces them all. */
    if (!s->can_reduce && !automatic) s->best.order = order;
    s->can_reduce = true;
    if (named != RAPEL_FACR && !(automatic && options->transform_engine != RAPEL_TRANSFORM_AUTO))
        consider(s, (rapel_strategy){automatic ? RAPEL_BUNEMAN : named, order});
    if ((!automatic && named != RAPEL_FACR) || !has_good_modes(s, order.axis[0])) return;
    const int most = rapel_facr_most_levels(&s->grid->axis[order.axis[2]].line);
    const int wanted = (int)rapel_min(options->levels, most);
    for (int levels = wanted > 0 ? wanted : 1; levels <= (wanted > 0 ? wanted : most); levels++)
        consider(s, (rapel_strategy){RAPEL_FACR, order, levels});
    if ((wanted == 0 || wanted == 2) && rapel_can_fuse_facr2(s->grid, order, s->target->precision))
        consider(s, (rapel_strategy){RAPEL_FACR, order, 2, .fused_facr2 = true});
}

/* Uniform axes of a single unknown need no work, and stand in the middle, then first. */
static bool is_sensible(const rapel_grid *grid, rapel_axis_order order) {
    if (rapel_grid_is_angle(grid, 1))
        return order.axis[2] == 0 &&
               (order.axis[0] == 1 || (grid->dims == 3 && !rapel_grid_is_nested(grid)));
    bool single[3];
    for (int place = 0; place < 3; place++)
        single[place] =
            grid->axis[order.axis[place]].line.n == 1 && !grid->axis[order.axis[place]].rows;
    const bool reduces_line = grid->axis[order.axis[0]].rows && single[1];
    return (!single[2] || single[0] || reduces_line) && (!single[0] || single[1]);
}

static rapel_status explain_no_reduction(const rapel_grid *grid, rapel_method named) {
    if (rapel_grid_may_be_indefinite(grid))
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "lambda: cyclic reduction is unsafe when lambda (%g), c or a Robin side "
                          "can make the problem "
                          "indefinite; RAPEL_FOURIER takes it, and RAPEL_METHOD_AUTO chooses that",
                          grid->lambda);
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                      "method: %s takes order 2, no angles or free sides, and at most one axis "
                      "that is not uniform (with cuSPARSE, none); "
                      "RAPEL_METHOD_AUTO takes this problem",
                      rapel_method_name(named));
}

static rapel_status choose_for_wide(const rapel_grid *grid, const rapel_options *options,
                                    rapel_strategy *strategy) {
    const rapel_method named = options->method;
    if (grid->stencil != RAPEL_WIDE || (named != RAPEL_METHOD_AUTO && named < RAPEL_SCHUR))
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "method: wide stencils, and only they, are solved by RAPEL_SCHUR or RAPEL_HOSKINS");
    const bool has_periodic_axis =
        rapel_line_is_periodic(&grid->axis[0].line) || rapel_line_is_periodic(&grid->axis[1].line);
    if (named == RAPEL_HOSKINS && (grid->lambda > 0 || (has_periodic_axis && grid->lambda == 0)))
        return RAPEL_FAIL(
            RAPEL_ERROR_UNSUPPORTED,
            "method: RAPEL_HOSKINS needs each axis to be definite by itself; RAPEL_SCHUR does not");
    strategy->method = named == RAPEL_METHOD_AUTO ? RAPEL_SCHUR : named;
    strategy->iterations = options->max_iterations;
    return RAPEL_OK;
}

rapel_status rapel_choose_strategy(const rapel_grid *grid, const rapel_options *options,
                                   const rapel_backend_table *backend, const rapel_target *target,
                                   rapel_strategy *strategy) {
    static const int places[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    const rapel_method named = options->method;
    const rapel_axis_order memory = rapel_grid_memory_order(grid);
    *strategy = (rapel_strategy){named == RAPEL_METHOD_AUTO ? RAPEL_FOURIER : named, memory, 0,
                                 INFINITY, .unswept = true};
    if (grid->stencil == RAPEL_WIDE || named >= RAPEL_SCHUR)
        return choose_for_wide(grid, options, strategy);
    if (rapel_grid_unknowns(grid) == 0) return RAPEL_OK;
    search s = {grid, backend, target, *strategy, false};
    for (int i = 0; i < 6 && !grid->is_free && grid->stencil != RAPEL_SPECTRAL; i++) {
        const rapel_axis_order order = {
            {memory.axis[places[i][0]], memory.axis[places[i][1]], memory.axis[places[i][2]]}};
        if (is_sensible(grid, order)) consider_order(&s, options, order);
    }
    *strategy = s.best;
    if (!obeys(strategy, target->steering))
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "steering: no strategy obeys it");
    if (named > RAPEL_FOURIER) {
        strategy->unswept = false;
        return s.can_reduce ? RAPEL_OK : explain_no_reduction(grid, named);
    }
    for (int axis = 0; axis < 3 && strategy->unswept; axis++)
        if (!has_good_modes(&s, axis))
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                              "axis[%d].b: convection is too strong to symmetrise: the weights "
                              "span a factor of %.1e, which "
                              "only one axis may, and only within the precision's range",
                              axis, grid->axis[axis].skew);
    return RAPEL_OK;
}
