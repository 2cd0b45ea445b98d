/* Chooses the method, the axis order and FACR's levels: whichever the back end thinks cheapest. */
#include "methods/methods.h"

#include <math.h>

typedef struct {
    const rapel_grid *grid;
    const rapel_backend_table *backend;
    const rapel_target *target;
    rapel_strategy best;
} search;

static void consider(search *s, rapel_strategy strategy) {
    const rapel_grid *grid = s->grid;
    rapel_workload work = {.f = rapel_grid_view(grid, RAPEL_ARRAY_F, strategy.order),
                           .u = rapel_grid_view(grid, RAPEL_ARRAY_U, strategy.order),
                           .batch = grid->batch,
                           .singular = rapel_grid_is_singular(grid),
                           .reduces = strategy.method != RAPEL_FOURIER,
                           .levels = strategy.levels};
    for (int place = 0; place < 3; place++)
        work.line[place] = grid->axis[strategy.order.axis[place]].line;
    if (strategy.levels > 0)
        rapel_count_facr(&work);
    else if (work.reduces)
        rapel_count_buneman(&work);
    const double cost = s->backend->cost(&work, s->target);
    /* Ties go to the earlier, which is nearer to the order of memory. */
    if (cost < 0.999 * s->best.cost) {
        s->best = strategy;
        s->best.cost = cost;
    }
}

static void consider_order(search *s, const rapel_options *options, rapel_axis_order order) {
    const rapel_method named = options->method;
    const bool automatic = named == RAPEL_METHOD_AUTO;
    const rapel_line *across = &s->grid->axis[order.axis[2]].line;
    if (automatic || named == RAPEL_FOURIER) consider(s, (rapel_strategy){RAPEL_FOURIER, order, 0});
    if (s->grid->lambda > 0) return;
    if (automatic || named == RAPEL_BUNEMAN || named == RAPEL_BUNEMAN_COMPACT)
        consider(s, (rapel_strategy){automatic ? RAPEL_BUNEMAN : named, order, 0});
    if (!automatic && named != RAPEL_FACR) return;
    const int most = rapel_facr_most_levels(across);
    const int wanted = (int)rapel_min(options->levels, most);
    for (int levels = wanted > 0 ? wanted : 1; levels <= (wanted > 0 ? wanted : most); levels++)
        consider(s, (rapel_strategy){RAPEL_FACR, order, levels});
}

/* Axes of a single unknown need no work, and stand in the middle, then first. */
static bool is_sensible(const rapel_grid *grid, rapel_axis_order order) {
    bool single[3];
    for (int place = 0; place < 3; place++)
        single[place] = grid->axis[order.axis[place]].line.n == 1;
    return (!single[2] || single[0]) && (!single[0] || single[1]);
}

rapel_status rapel_choose_strategy(const rapel_grid *grid, const rapel_options *options,
                                   const rapel_backend_table *backend, const rapel_target *target,
                                   rapel_strategy *strategy) {
    static const int places[][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                    {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    const rapel_method named = options->method;
    if (named > RAPEL_FOURIER && grid->lambda > 0)
        return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                          "lambda: cyclic reduction is unsafe for a positive lambda such as %g; "
                          "RAPEL_FOURIER takes it, and RAPEL_METHOD_AUTO chooses that",
                          grid->lambda);
    const rapel_axis_order memory = rapel_grid_memory_order(grid);
    search s = {grid,
                backend,
                target,
                {named == RAPEL_METHOD_AUTO ? RAPEL_FOURIER : named, memory, 0, INFINITY}};
    for (int i = 0; i < 6 && rapel_grid_unknowns(grid) > 0; i++) {
        const rapel_axis_order order = {
            {memory.axis[places[i][0]], memory.axis[places[i][1]], memory.axis[places[i][2]]}};
        if (!is_sensible(grid, order)) continue;
        /* If no axis is long enough for FACR to keep a row, it reduces them all. */
        if (isinf(s.best.cost)) s.best.order = order;
        consider_order(&s, options, order);
    }
    *strategy = s.best;
    return RAPEL_OK;
}
