/* What each pass does to one item. With constant kind and precision these reduce to a few vector
 * instructions. Arithmetic is in double, since the passes wait for memory. */
#pragma once

#include "grid/run_pass.h"

typedef struct {
    double first, second, third, fourth;
} rapel_sums;

typedef struct {
    int64_t number, first, length;
    rapel_point start; /* the rest is only for rows of points */
    int64_t below[3], above[3];
    double volume, per_volume; /* across the row */
    double mean;
} rapel_segment;

#define GET(array, i) rapel_real_get(array, i, precision)
#define SCALE(i) ((double)matrix->scale[i])
#define SET(array, i, value) rapel_real_set(array, i, precision, value)

/* Along a row that is no ring the neighbours are one away, even at its ends, where no link leads.
 */
RAPEL_ALWAYS_INLINE rapel_segment rapel_run_segment(const rapel_pass *pass, rapel_pass_kind kind,
                                                    rapel_segment segment) {
    const rapel_domain *domain = &pass->domain;
    const rapel_run run = pass->runs[segment.number];
    segment.first = run.first;
    segment.length = run.length;
    segment.start = rapel_point_numbered(domain, run.first);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const bool wraps = axis > 0 || domain->axis[0].ring;
        segment.below[axis] =
            wraps ? rapel_point_beside(domain, segment.start, axis, 0).number - run.first : -1;
        segment.above[axis] =
            wraps ? rapel_point_beside(domain, segment.start, axis, 1).number - run.first : 1;
    }
    const int64_t *at = segment.start.at;
    segment.volume = domain->axis[1].mass[at[1]] * domain->axis[2].mass[at[2]];
    segment.per_volume = domain->axis[1].per_mass[at[1]] * domain->axis[2].per_mass[at[2]];
    if (kind != RAPEL_PASS_CENTRE && kind != RAPEL_PASS_STORE) return segment;
    /* From the parts' sums and their weights, or else minus a constant. */
    if (pass->weights && pass->weights[run.part] != 0)
        segment.mean = pass->values[run.part] * pass->weights[run.part];
    if (!pass->weights && pass->values) segment.mean = -*pass->values;
    return segment;
}

RAPEL_ALWAYS_INLINE rapel_segment rapel_segment_of(const rapel_pass *pass, rapel_pass_kind kind,
                                                   int64_t number) {
    rapel_segment segment = {number, 0, 0, {{0, 0, 0}, 0}, {0, 0, 0}, {0, 0, 0}, 0, 0, 0};
    if (kind < RAPEL_PASS_ADD_UP) return rapel_run_segment(pass, kind, segment);
    const int64_t *starts = pass->starts;
    segment.first = starts ? starts[number] : pass->items * number / pass->segments;
    segment.length =
        (starts ? starts[number + 1] : pass->items * (number + 1) / pass->segments) - segment.first;
    if (kind == RAPEL_PASS_COPY_BOX)
        segment.start = rapel_point_numbered(&pass->domain, segment.first);
    return segment;
}

/* Sums of the volume alone and times k and 1 / k, and about the squared gradient of log sqrt k. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_survey_k(const rapel_domain *domain,
                                              const rapel_point *point) {
    const double volume = rapel_point_volume(domain, point);
    const double k = rapel_point_k(domain, point);
    rapel_sums sums = {volume, volume * k, volume / k, 0};
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        if (domain->axis[axis].n == 1) continue;
        const rapel_link face = rapel_link_at(domain, point, axis, 1);
        if (face.kind != RAPEL_POINT_OPEN) continue;
        const double theirs = rapel_point_k(domain, &face.beyond);
        sums.fourth += face.link * ((k - theirs) * (k - theirs) / (4 * k * theirs));
    }
    return sums;
}

/* Sums of the volume and of the size of the excess. `flag`: scale by 1 / sqrt k. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_assemble(const rapel_pass *pass, const rapel_point *point,
                                              rapel_precision precision) {
    const rapel_domain_row row = rapel_domain_row_at(&pass->domain, point);
    const rapel_assembled *matrix = &pass->matrix;
    const rapel_sums sums = {row.volume, fabs(row.excess), 0, 0};
    if (!matrix->excess) return sums;
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++)
        if (matrix->upper[axis])
            SET(matrix->upper[axis], point->number, row.conductance[axis][1] * pass->a);
    SET(matrix->excess, point->number, row.excess * pass->a);
    const double scale = pass->flag ? sqrt(pass->b / rapel_point_k(&pass->domain, point)) : 1;
    matrix->scale[point->number] = (float)(scale < 1e-30 ? 1e-30 : scale > 1e30 ? 1e30 : scale);
    return sums;
}

RAPEL_ALWAYS_INLINE double rapel_row_times(const rapel_domain *domain, const rapel_point *point,
                                           const void *x, rapel_precision precision) {
    const rapel_domain_row row = rapel_domain_row_at(domain, point);
    const double centre = GET(x, point->number);
    double flux = -row.excess * centre;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        if (row.conductance[side / 2][side % 2] != 0)
            flux +=
                row.conductance[side / 2][side % 2] *
                (GET(x, rapel_point_beside(domain, *point, side / 2, side % 2).number) - centre);
    return flux / row.volume + domain->lambda * centre;
}

/* The passes that work out a point's equation as they go. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_equation(const rapel_pass *pass, rapel_pass_kind kind,
                                                    rapel_precision precision,
                                                    const rapel_point *point) {
    const rapel_domain *domain = &pass->domain;
    const int64_t p = point->number;
    rapel_sums sums = {0, 0, 0, 0};
    switch (kind) {
    case RAPEL_PASS_STORE_WALLS:
        SET(pass->outer.data, rapel_strided_offset(&pass->outer, point),
            rapel_wall_value(domain, point, pass->boundary));
        break;
    case RAPEL_PASS_ADD_KNOWN:
        SET(pass->to, p,
            GET(pass->to, p) +
                rapel_domain_known_terms(domain, point, pass->boundary, &pass->outer, pass->flag));
        break;
    case RAPEL_PASS_COUNT_BAD: { /* among the points below `count`; `flag`: or not positive */
        const double value = GET(pass->outer.data, rapel_strided_offset(&pass->outer, point));
        sums.first = p < pass->count && (!(fabs(value) <= DBL_MAX) || (pass->flag && !(value > 0)));
        break;
    }
    case RAPEL_PASS_SURVEY_K: return rapel_survey_k(domain, point);
    case RAPEL_PASS_SURVEY_C:
        sums.first =
            rapel_point_volume(domain, point) * rapel_strided_get(&domain->c, point, precision);
        sums.second = sums.first / rapel_point_k(domain, point);
        sums.third = fabs(sums.first);
        break;
    case RAPEL_PASS_ASSEMBLE: return rapel_assemble(pass, point, precision);
    default:
        SET(pass->to, p, GET(pass->to, p) - rapel_row_times(domain, point, pass->from, precision));
    }
    return sums;
}

RAPEL_ALWAYS_INLINE double rapel_flux_along(const rapel_pass *pass, const rapel_segment *run,
                                            int axis, int64_t p, rapel_precision precision) {
    const void *upper = pass->matrix.upper[axis];
    const int64_t below = p + run->below[axis];
    const double centre = GET(pass->from, p);
    return GET(upper, p) * (GET(pass->from, p + run->above[axis]) - centre) +
           GET(upper, below) * (GET(pass->from, below) - centre);
}

/* The passes of conjugate gradients, in which the residual is kept times the preconditioner's
 * scale. Sums of products are in the unit `b`, which keeps them in range. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_vectors(const rapel_pass *pass, rapel_pass_kind kind,
                                                   rapel_precision precision,
                                                   const rapel_segment *run, int64_t j) {
    const rapel_assembled *matrix = &pass->matrix;
    const int64_t p = run->first + j;
    const double volume = run->volume * pass->domain.axis[0].mass[run->start.at[0] + j];
    const double per_volume = run->per_volume * pass->domain.axis[0].per_mass[run->start.at[0] + j];
    rapel_sums sums = {0, 0, 0, 0};
    switch (kind) {
    case RAPEL_PASS_MEASURE: { /* `flag`: of a scaled residual */
        const double value = GET(pass->from, p) / (pass->flag ? SCALE(p) : 1);
        sums.first = volume * value;
        sums.second = volume * (pass->b * value) * (pass->b * value);
        sums.third = fabs(sums.first);
        break;
    }
    case RAPEL_PASS_CENTRE:
        SET(pass->to, p, GET(pass->to, p) - run->mean * (pass->flag ? SCALE(p) : 1));
        break;
    case RAPEL_PASS_DOT:
        sums.first = volume * (pass->b * GET(pass->from, p)) * (pass->b * GET(pass->to, p));
        break;
    case RAPEL_PASS_ADD: SET(pass->to, p, GET(pass->to, p) + GET(pass->from, p)); break;
    case RAPEL_PASS_SCALE: SET(pass->to, p, SCALE(p) * GET(pass->from, p)); break;
    case RAPEL_PASS_STEP:
    case RAPEL_PASS_TURN: /* a step of `a` along the direction, and then the next direction */
        SET(pass->also_to, p, GET(pass->also_to, p) + pass->a * GET(pass->to, p));
        if (kind == RAPEL_PASS_TURN)
            SET(pass->to, p, SCALE(p) * GET(pass->from, p) + pass->b * GET(pass->to, p));
        break;
    case RAPEL_PASS_PRODUCT_2D:
    case RAPEL_PASS_PRODUCT_3D: {
        const double centre = GET(pass->from, p);
        double flux = rapel_flux_along(pass, run, 0, p, precision) +
                      rapel_flux_along(pass, run, 1, p, precision) -
                      GET(matrix->excess, p) * centre;
        if (kind == RAPEL_PASS_PRODUCT_3D) flux += rapel_flux_along(pass, run, 2, p, precision);
        const double product = flux * (matrix->unit * per_volume) + pass->domain.lambda * centre;
        SET(pass->to, p, product);
        sums.first = volume * (pass->b * centre) * (pass->b * product);
        break;
    }
    case RAPEL_PASS_UPDATE: {
        const double scale = SCALE(p);
        const double scaled = GET(pass->to, p) - pass->a * scale * GET(pass->from, p);
        const double residual = pass->b * scaled / scale;
        SET(pass->to, p, scaled);
        sums.first = volume * residual * residual;
        break;
    }
    default: { /* SIZE_TERMS: roughly, those of the product; `count` is the last axis */
        const double links = GET(matrix->upper[0], p) + GET(matrix->upper[1], p) +
                             GET(matrix->upper[pass->count], p);
        const double diagonal =
            (2 * links + fabs(GET(matrix->excess, p))) * matrix->unit * per_volume +
            fabs(pass->domain.lambda);
        const double size = pass->b * diagonal * GET(pass->from, p);
        sums.first = volume * size * size;
    }
    }
    return sums;
}

/* One mode's pair of values from each of `count` pieces of its chain becomes the pair that enters
 * that piece. `weights` has each piece's loss and head, and then a ring's closure. */
RAPEL_ALWAYS_INLINE void rapel_join_pieces(const rapel_pass *pass, int64_t mode,
                                           rapel_precision precision) {
    const int64_t modes = pass->items;
    const double closure = pass->weights[2 * pass->count * modes + mode];
    for (int downward = 0; downward < 2; downward++) {
        double carry = 0;
        /* A first turn around a ring finds what comes back. */
        for (int writes = closure == 0; writes < 2; writes++) {
            carry *= closure;
            for (int64_t step = 0; step < pass->count; step++) {
                const int64_t piece = downward ? pass->count - 1 - step : step;
                const int64_t pair = 2 * (piece * modes + mode);
                const double *response = pass->weights + 2 * piece * modes + mode;
                const double own = GET(pass->to, pair + downward);
                if (writes) SET(pass->to, pair + downward, carry);
                if (writes && !downward)
                    SET(pass->to, pair + 1, GET(pass->to, pair + 1) + response[modes] * carry);
                carry += own - response[0] * carry;
            }
        }
    }
}

/* The passes over lists. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_list(const rapel_pass *pass, rapel_pass_kind kind,
                                                rapel_precision precision,
                                                const rapel_segment *list, int64_t j) {
    const int64_t i = list->first + j;
    rapel_sums sums = {0, 0, 0, 0};
    switch (kind) {
    case RAPEL_PASS_ADD_UP: /* the `count` sums of an earlier pass */
        sums.first = pass->values[i];
        if (pass->count > 1) sums.second = pass->values[i + pass->items];
        if (pass->count > 2) sums.third = pass->values[i + 2 * pass->items];
        if (pass->count > 3) sums.fourth = pass->values[i + 3 * pass->items];
        break;
    case RAPEL_PASS_REPORT_MEAN:
        SET(pass->to, 0,
            pass->count < 0 ? 0 : pass->values[pass->count] * pass->weights[pass->count]);
        break;
    case RAPEL_PASS_GATHER: /* by how much each condition fails. `flag`: the first term is fixed */
        sums.first = -pass->terms[i].weight * GET(pass->from, pass->terms[i].point);
        if (pass->values && j == 0)
            sums.first -= pass->weights[list->number] * pass->values[list->number];
        if (pass->flag && list->number < pass->count) {
            const rapel_point point = rapel_point_numbered(&pass->domain, pass->terms[i].point);
            sums.first += rapel_strided_get(&pass->outer, &point, precision);
        }
        break;
    case RAPEL_PASS_MULTIPLY: sums.first = pass->weights[i] * pass->values[j]; break;
    case RAPEL_PASS_CHARGE: { /* keeps what it overwrites */
        const rapel_weighted_point term = pass->terms[i];
        SET(pass->also_to, i, GET(pass->to, term.point));
        SET(pass->to, term.point, GET(pass->to, term.point) + term.weight * pass->values[i]);
        break;
    }
    case RAPEL_PASS_COPY_BOX: { /* whose rows are the segments */
        const rapel_point point = {{j, list->start.at[1], list->start.at[2]}, 0};
        SET(pass->outer.data, rapel_strided_offset(&pass->outer, &point),
            rapel_strided_get(&pass->other, &point, precision));
        break;
    }
    case RAPEL_PASS_JOIN: rapel_join_pieces(pass, i, precision); break;
    default: SET(pass->to, pass->terms[i].point, GET(pass->also_to, i));
    }
    return sums;
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_visit(const rapel_pass *pass, rapel_pass_kind kind,
                                           rapel_precision precision, const rapel_segment *segment,
                                           int64_t j) {
    if (kind >= RAPEL_PASS_ADD_UP) return rapel_visit_list(pass, kind, precision, segment, j);
    if (kind >= RAPEL_PASS_MEASURE) return rapel_visit_vectors(pass, kind, precision, segment, j);
    const int64_t *at = segment->start.at;
    const rapel_point point = {{at[0] + j, at[1], at[2]}, segment->first + j};
    if (kind > RAPEL_PASS_COPY) return rapel_visit_equation(pass, kind, precision, &point);
    const int64_t outer = rapel_strided_offset(&pass->outer, &point);
    rapel_sums sums = {0, 0, 0, 0};
    if (kind == RAPEL_PASS_CLEAR) SET(pass->to, point.number, 0);
    if (kind == RAPEL_PASS_LOAD) {
        SET(pass->to, point.number, GET(pass->outer.data, outer));
        sums.first =
            segment->volume * pass->domain.axis[0].mass[point.at[0]] * GET(pass->outer.data, outer);
    }
    if (kind == RAPEL_PASS_STORE)
        SET(pass->outer.data, outer, pass->a * GET(pass->from, point.number) - segment->mean);
    if (kind == RAPEL_PASS_COPY)
        SET(pass->outer.data, outer, rapel_strided_get(&pass->other, &point, precision));
    return sums;
}

RAPEL_ALWAYS_INLINE void rapel_keep_sums(const rapel_pass *pass, int count, int64_t segment,
                                         rapel_sums sums) {
    if (count > 0) pass->sums[segment] = sums.first;
    if (count > 1) pass->sums[segment + pass->segments] = sums.second;
    if (count > 2) pass->sums[segment + 2 * pass->segments] = sums.third;
    if (count > 3) pass->sums[segment + 3 * pass->segments] = sums.fourth;
}

#undef GET
#undef SCALE
#undef SET
