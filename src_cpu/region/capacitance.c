/* A fixed point's condition is that u has its value. Next to a solid, the charge must be the flux
 * that the box lets through the solid's faces. That takes one unknown for each point, where the
 * symmetric form takes one for each face, and leaves the inside of a solid a regular problem. A
 * point that a level set cuts has its own equation for a condition.
 *
 * The inverse is formed, because a product with it runs in parallel on every back end. */
#include "region/capacitance.h"

#include "base/lapack.h"
#include "region/green.h"

typedef struct {
    const rapel_outline *outline;
    const rapel_grid *box;
    rapel_capacitance *matrix;
    rapel_arena *scratch;
    double *entries; /* by rows */
    double *row_scales;
    double share; /* of planning, for the entries and again for the inverse */
} builder;

bool rapel_capacitance_is_feasible(const rapel_outline *outline, const rapel_grid *box) {
    const double order = (double)outline->border_points;
    return RAPEL_HAS_LAPACK && order <= 5000 && !outline->poles.any_cut && !outline->closed &&
           (rapel_green_has_images(box) || order * (double)rapel_grid_points(box) <= 3e9);
}

bool rapel_capacitance_pays(const rapel_outline *outline, const rapel_grid *box) {
    const double order = (double)outline->border_points;
    return rapel_capacitance_is_feasible(outline, box) &&
           order * order <= 200 * (double)rapel_grid_points(box) + 1e5;
}

/* Measured with OpenBLAS. The probes take about ten solves, of two boxes each. */
double rapel_capacitance_nanoseconds(const rapel_outline *outline, const rapel_grid *box) {
    const double order = (double)outline->border_points;
    const double boxes = 20 + (rapel_green_has_images(box) ? 0 : order);
    return order * order * (order / 10 + 20) + 4 * boxes * (double)rapel_grid_points(box);
}

int64_t rapel_most_terms(const rapel_outline *outline) {
    return outline->border_points * (rapel_border_is_fixed(outline) ? 1 : 2 + RAPEL_SIDE_COUNT) + 1;
}

/* A floating part leaks in proportion to u at one point, which holds that at zero. The leak
 * is the sum of the part's rounding errors, and would make a spike unless the whole border shared
 * it. */
typedef struct {
    int64_t point;
    int64_t sharers; /* zero if the part does not float */
} ground;

/* Charges are in units of the box's diagonal, and conditions in units of their own, so that the
 * entries are near one. */
static void add_condition(const builder *b, const rapel_point *point, int64_t row, ground held) {
    const rapel_domain *domain = &b->outline->domain;
    rapel_capacitance *matrix = b->matrix;
    const double volume = rapel_point_volume(domain, point);
    const bool is_fixed = rapel_border_is_fixed(b->outline);
    rapel_weighted_point *own = &matrix->terms[matrix->starts[row]];
    rapel_weighted_point *next = own + 1;
    const rapel_domain_row equation = rapel_domain_row_at(domain, point, true);
    const double open = volume * rapel_open_fraction(domain, point->number);
    const double sink = domain->cuts ? equation.excess - b->box->lambda * open : 0;
    double links = 0;
    double unit = fabs(sink);
    *own = (rapel_weighted_point){point->number, is_fixed ? 1 : sink};
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_link face = rapel_link_at(domain, point, side / 2, side % 2);
        const double weight = domain->cuts ? equation.conductance[side / 2][side % 2]
                              : face.kind == RAPEL_POINT_SOLID ? face.link
                                                               : 0;
        links += face.link;
        unit += domain->cuts ? weight : face.link;
        if (weight == 0) continue;
        *next++ = (rapel_weighted_point){face.beyond.number, -weight};
        own->weight += weight;
    }
    if (unit == 0) unit = links;
    if (!is_fixed && held.sharers > 0)
        *next++ = (rapel_weighted_point){held.point, -unit / (double)held.sharers};
    for (rapel_weighted_point *term = own; term < next && !is_fixed; term++) term->weight /= unit;
    matrix->charges[row] =
        (rapel_weighted_point){point->number, links / volume + fabs(b->box->lambda)};
    matrix->starts[row + 1] = next - matrix->terms;
    matrix->rhs_weights[row] = -volume / unit;
    if (!is_fixed && !domain->cuts)
        b->entries[row * matrix->order + row] = matrix->own_weights[row] =
            matrix->charges[row].weight * volume / unit;
}

static rapel_status list_conditions(const builder *b, const double *floating) {
    const rapel_outline *outline = b->outline;
    const rapel_runs candidates = rapel_border_candidates(outline);
    struct {
        rapel_point point;
        int64_t part;
    } *border = NULL;
    ground *grounds = NULL;
    RAPEL_NEW(border, b->scratch, outline->border_points);
    RAPEL_NEW(grounds, b->scratch, outline->parts);
    int64_t row = 0;
    for (const rapel_run *run = candidates.runs; run < candidates.runs + candidates.count; run++)
        for (int64_t j = 0; j < run->length; j++) {
            const rapel_point point = rapel_point_numbered(&outline->domain, run->first + j);
            if (!rapel_is_on_border(outline, &point)) continue;
            if (floating && floating[run->part] != 0)
                grounds[run->part] = (ground){point.number, grounds[run->part].sharers + 1};
            border[row].point = point;
            border[row++].part = run->part;
        }
    for (int64_t i = 0; i < row; i++)
        add_condition(b, &border[i].point, i, grounds[border[i].part]);
    if (row == b->matrix->order) return RAPEL_OK;
    b->matrix->terms[b->matrix->starts[row]] = (rapel_weighted_point){-1, 1};
    b->matrix->starts[row + 1] = b->matrix->starts[row] + 1;
    return RAPEL_OK;
}

/* The constant's column, and the row that makes the mean of the right-hand side zero. */
static void close_singular_box(const builder *b) {
    const rapel_domain *domain = &b->outline->domain;
    const rapel_capacitance *matrix = b->matrix;
    const int64_t last = matrix->order - 1;
    double volume = 1;
    for (int axis = 0; axis < 3; axis++) {
        double length = 0;
        for (int64_t i = 0; i < domain->axis[axis].n; i++) length += domain->axis[axis].mass[i];
        volume *= length;
    }
    for (int64_t i = 0; i < last; i++) {
        const rapel_point point = rapel_point_numbered(domain, matrix->charges[i].point);
        b->entries[last * matrix->order + i] =
            matrix->charges[i].weight * rapel_point_volume(domain, &point) / volume;
        for (int64_t t = matrix->starts[i]; t < matrix->starts[i + 1]; t++)
            b->entries[i * matrix->order + last] += matrix->terms[t].weight;
    }
}

static rapel_status fill_entries(const builder *b, rapel_green *green) {
    const rapel_domain *domain = &b->outline->domain;
    const rapel_capacitance *matrix = b->matrix;
    const int64_t count = b->outline->border_points;
    rapel_point *points = NULL;
    RAPEL_NEW(points, b->scratch, matrix->starts[count]);
    for (int64_t t = 0; t < matrix->starts[count]; t++)
        points[t] = rapel_point_numbered(domain, matrix->terms[t].point);
    const int64_t report_every = green->by_images ? 64 : 1;
    for (int64_t column = 0; column < count; column++) {
        rapel_green_move(green, &points[matrix->starts[column]]);
        for (int64_t row = 0; row < count; row++) {
            double sum = 0;
            for (int64_t t = matrix->starts[row]; t < matrix->starts[row + 1]; t++)
                sum += matrix->terms[t].weight * rapel_green_at(green, &points[t]);
            b->entries[row * matrix->order + column] += matrix->charges[column].weight * sum;
        }
        if (column % report_every == 0)
            RAPEL_TRY(rapel_advance(b->box->progress,
                                    b->share * (double)rapel_min(report_every, count - column) /
                                        (double)count));
    }
    if (matrix->order > count) close_singular_box(b);
    return RAPEL_OK;
}

/* Gives each row a largest entry of one, and returns the largest sum of a row. */
static double equilibrate(const builder *b) {
    const int64_t order = b->matrix->order;
    double norm = 0;
    for (int64_t row = 0; row < order; row++) {
        double *entries = b->entries + row * order;
        double most = DBL_MIN;
        double sum = 0;
        for (int64_t i = 0; i < order; i++) most = fmax(most, fabs(entries[i]));
        /* Any other row of the border is already near one, unless it has cancelled. */
        if (!rapel_border_is_fixed(b->outline) && row < b->outline->border_points) most = 1;
        b->row_scales[row] = 1 / most;
        for (int64_t i = 0; i < order; i++) sum += fabs(entries[i] /= most);
        norm = fmax(norm, sum);
    }
    return norm;
}

/* LAPACK sees the transpose, and so makes the inverse's rows. It is given a few at a time, so that
 * planning can be cancelled in between. */
static rapel_status invert(const builder *b) {
    const int order = (int)b->matrix->order;
    const int rows_at_once = 512;
    int *integers = NULL;
    double *work = NULL;
    RAPEL_NEW(integers, b->scratch, 2 * order);
    RAPEL_NEW(work, b->scratch, 4 * order);
    const double norm = equilibrate(b);
    double conditioning = 0;
    int info = 0;
    dgetrf_(&order, &order, b->entries, &order, integers, &info);
    if (info == 0)
        dgecon_("1", &order, b->entries, &order, &norm, &conditioning, work, integers + order,
                &info, 1);
    if (!(conditioning > 64 * DBL_EPSILON))
        return RAPEL_FAIL(
            RAPEL_ERROR_SINGULAR,
            "lambda: %g is at a resonance of the region, or of the masked part of the "
            "box, which RAPEL_CONJUGATE_GRADIENTS does not depend on",
            rapel_callers_lambda(b->box));
    RAPEL_TRY(rapel_advance(b->box->progress, b->share / 4));
    for (int first = 0; first < order; first += rows_at_once) {
        const int rows = (int)rapel_min(rows_at_once, order - first);
        double *panel = b->matrix->inverse + (size_t)first * order;
        for (size_t row = 0; row < (size_t)rows; row++) panel[row * order + first + row] = 1;
        dgetrs_("N", &order, &rows, b->entries, &order, integers, panel, &order, &info, 1);
        for (size_t row = 0; row < (size_t)rows; row++)
            for (int i = 0; i < order; i++) panel[row * order + i] *= b->row_scales[i];
        RAPEL_TRY(rapel_advance(b->box->progress, 0.75 * b->share * rows / order));
    }
    return RAPEL_OK;
}

rapel_status rapel_invert_capacitance(const rapel_outline *outline, const rapel_grid *box,
                                      const rapel_target *target, const double *floating,
                                      rapel_arena *scratch, rapel_capacitance *matrix) {
    const int64_t order = outline->border_points + rapel_grid_is_singular(box);
    builder b = {outline, box, matrix, scratch,
                 .share = box->progress ? (1 - box->progress->box_share) / 2 : 0};
    matrix->order = order;
    RAPEL_NEW(matrix->charges, scratch, order);
    RAPEL_NEW(matrix->own_weights, scratch, order);
    RAPEL_NEW(matrix->rhs_weights, scratch, order);
    RAPEL_NEW(matrix->starts, scratch, order + 1);
    RAPEL_NEW(matrix->terms, scratch, rapel_most_terms(outline));
    RAPEL_NEW(matrix->inverse, scratch, order * order);
    RAPEL_NEW(b.entries, scratch, order * order);
    RAPEL_NEW(b.row_scales, scratch, order);
    RAPEL_TRY(list_conditions(&b, floating));
    matrix->term_count = matrix->starts[order];
    rapel_green green;
    rapel_status status = rapel_green_prepare(&green, box, &outline->domain, target, scratch);
    if (status == RAPEL_OK) status = fill_entries(&b, &green);
    rapel_green_release(&green);
    return status == RAPEL_OK ? invert(&b) : status;
}
