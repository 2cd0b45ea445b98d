/* The biharmonic equation, which Buzbee, Golub and Nielson leave as an exercise in section 8.
 *
 * With v = laplacian(u) it is two Poisson problems. A simply supported edge gives v there. At a
 * clamped one v depends on the nearest u, through the mirrored node outside, which makes a positive
 * definite system for v on the edge. Conjugate gradients need about sqrt(n) steps for it, where
 * forming its matrix would take 4n pairs of solves. */
#include "classic/rectangle.h"

#include <math.h>

typedef struct {
    int64_t node, inward, along;
    double across_step, along_step;
} edge_node;

typedef struct {
    rapel_rectangle box;
    int64_t count;
    edge_node *edge;
    double *v;
} plate;

static rapel_status list_edge(rapel_classic_call *call, plate *p) {
    const rapel_classic_grid *g = &call->grid;
    RAPEL_NEW(p->edge, &call->arena, 2 * (g->nx + g->ny));
    for (int side = 0; side < 2; side++) {
        for (int64_t i = 1; i < g->nx - 1; i++)
            p->edge[p->count++] =
                (edge_node){side * (g->ny - 1) * g->nx + i, side ? -g->nx : g->nx, 1, g->dy, g->dx};
        for (int64_t j = 1; j < g->ny - 1; j++)
            p->edge[p->count++] =
                (edge_node){j * g->nx + side * (g->nx - 1), side ? -1 : 1, g->nx, g->dx, g->dy};
    }
    return RAPEL_OK;
}

static rapel_status bend(const plate *p, const double *moments, const double *f, double *u) {
    for (int64_t e = 0; e < p->count; e++) p->v[p->edge[e].node] = moments[e];
    RAPEL_TRY(rapel_solve_rectangle(&p->box, f, p->v));
    return rapel_solve_rectangle(&p->box, p->v, u);
}

/* The Laplacian on the edge, for this outward slope. */
static double moment_at(const edge_node *e, const double *u, double slope) {
    const double *own = u + e->node;
    return 2 * ((own[e->inward] - *own) / e->across_step + slope) / e->across_step +
           (own[e->along] - 2 * *own + own[-e->along]) / (e->along_step * e->along_step);
}

static double dot(const double *a, const double *b, int64_t count) {
    double sum = 0;
    for (int64_t i = 0; i < count; i++) sum += a[i] * b[i];
    return sum;
}

static rapel_status find_moments(rapel_classic_call *call, const plate *p, const double *slopes,
                                 double *moments) {
    const int64_t points = call->grid.nx * call->grid.ny;
    const int64_t count = p->count;
    double *zeros = NULL;
    double *residual = NULL;
    RAPEL_NEW(zeros, &call->arena, 2 * points);
    RAPEL_NEW(residual, &call->arena, 3 * count);
    double *trial = zeros + points;
    double *direction = residual + count;
    double *product = direction + count;
    RAPEL_TRY(bend(p, moments, call->f, call->u));
    for (int64_t e = 0; e < count; e++)
        direction[e] = residual[e] =
            moment_at(&p->edge[e], call->u, slopes ? slopes[p->edge[e].node] : 0);
    double squares = dot(residual, residual, count);
    const double enough = DBL_EPSILON * DBL_EPSILON * squares;
    for (int64_t step = 0; squares > enough; step++) {
        if (step > 100 + 10 * count)
            return RAPEL_FAIL(RAPEL_ERROR_NOT_CONVERGED,
                              "edge: the clamped edge's iteration stalls");
        RAPEL_TRY(bend(p, direction, zeros, trial));
        for (int64_t e = 0; e < count; e++)
            product[e] = direction[e] - moment_at(&p->edge[e], trial, 0);
        const double length = squares / dot(direction, product, count);
        for (int64_t e = 0; e < count; e++) {
            moments[e] += length * direction[e];
            residual[e] -= length * product[e];
        }
        const double earlier = squares;
        squares = dot(residual, residual, count);
        for (int64_t e = 0; e < count; e++)
            direction[e] = residual[e] + squares / earlier * direction[e];
    }
    return RAPEL_OK;
}

typedef struct {
    rapel_classic_edge kind;
    const double *data;
} support;

static rapel_status solve(rapel_classic_call *call, const void *more) {
    const support *edge = more;
    if ((unsigned)edge->kind > RAPEL_CLAMPED)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "edge: %d is not one of its values",
                          (int)edge->kind);
    plate p = {0};
    double *moments = NULL;
    RAPEL_TRY(rapel_plan_rectangle(call, 0, call->grid.nx, call->grid.ny, &p.box));
    RAPEL_TRY(list_edge(call, &p));
    RAPEL_NEW(p.v, &call->arena, call->grid.nx * call->grid.ny);
    RAPEL_NEW(moments, &call->arena, p.count);
    if (edge->kind == RAPEL_CLAMPED)
        RAPEL_TRY(find_moments(call, &p, edge->data, moments));
    else if (edge->data)
        for (int64_t e = 0; e < p.count; e++) moments[e] = edge->data[p.edge[e].node];
    return bend(&p, moments, call->f, call->u);
}

rapel_status rapel_classic_biharmonic(const rapel_classic_grid *grid, rapel_classic_edge edge,
                                      const double *edge_data, const double *f, double *u) {
    return rapel_classic_run(grid, 3, f, u, solve, &(support){edge, edge_data});
}
