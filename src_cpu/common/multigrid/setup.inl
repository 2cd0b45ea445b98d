/* The steps that form a coarse level from the fine one before it, for one row:
 *
 *     weights:  a dropped point's stencil is summed across the axis, and solved for that point;
 *     links:    the entries of P' A P beside the diagonal;
 *     sink:     its row sums, P' (sink - A (1 - P 1)), which are exactly zero without a sink.
 *
 * Meanwhile a level's b holds minus its diagonal and then the bracket, and its x holds 1 - P 1.
 * rows.inl says what a back end must define. */

/* Anything less, beside links of about one, is taken for no equation. */
RAPEL_ROW_FUNCTION real least_diagonal(void) {
    return (real)(sizeof(real) == sizeof(float) ? 1e-30 : 1e-290);
}

RAPEL_ROW_FUNCTION real positive_part(real value) {
    return value > 0 ? value : 0;
}

RAPEL_ROW_FUNCTION real inverse_or_zero(real value) {
    const real is_usable = value > least_diagonal();
    return is_usable / (is_usable * value + (1 - is_usable));
}

/* The sink is left holding the sum of the point's own links. */
RAPEL_ROW_FUNCTION void load_links(const level_row *row, const rapel_precision outer) {
    const rapel_level *level = row->level;
    const int64_t own = row_at(level, row->j, row->k);
    RAPEL_UNROLL
    for (int axis = 0; axis < 3; axis++) {
        const int link = rapel_link_to(axis == 0, axis == 1, axis == 2);
        if ((level->links >> link & 1) == 0) continue;
        const void *upper = row->hierarchy->outer.upper[axis];
        real *to = link_of(row, level, level->links, link) + own;
        for (int parity = 0; parity < 2; parity++) {
            const int64_t first = outer_row(row) + parity;
            real *half = to + parity * level->half;
            real *sum = sink_of(row, level) + own + parity * level->half;
            RAPEL_EACH_POINT(row, m, points_in_half(level, parity)) {
                half[m] = (real)rapel_real_get(upper, first + 2 * m, outer);
                sum[m] = axis == 0 ? half[m] : sum[m] + half[m];
            }
        }
        copy_ends(row, level, to);
    }
}

/* The sink is made positive, so that the cycle is definite whatever the problem is. What is added
 * to it stays small beside the links even of a sliver of a cell. */
RAPEL_ROW_FUNCTION void load_operator(const level_row *row, const rapel_precision outer) {
    const rapel_level *level = row->level;
    const rapel_assembled *from = &row->hierarchy->outer;
    const double per_mass = volume_across(row) / from->unit;
    const double lambda = row->hierarchy->lambda * per_mass;
    const double least = row->hierarchy->least_sink * per_mass;
    load_links(row, outer);
    for (int parity = 0; parity < 2; parity++) {
        const int64_t first = outer_row(row) + parity;
        const double *mass = row->hierarchy->mass[0] + parity;
        const void *excess = from->excess;
        const float *scale = from->scale + first;
        real *sink = sink_of(row, level) + row_at(level, row->j, row->k) + parity * level->half;
        RAPEL_EACH_POINT(row, m, points_in_half(level, parity)) {
            const double row_sum =
                rapel_real_get(excess, first + 2 * m, outer) - lambda * mass[2 * m];
            const real wanted = (real)(least * mass[2 * m]);
            const real most = (real)1e-3 * sink[m];
            sink[m] =
                ((real)fabs(row_sum) + (wanted < most ? wanted : most)) * (real)(scale[2 * m] != 0);
        }
    }
}

RAPEL_ROW_FUNCTION real magnitude(real value) {
    return value < 0 ? -value : value;
}

/* Takes each link, times a difference of x or else times one, off b. `sizes`, unless it is NULL,
 * gains their magnitudes. */
RAPEL_ROW_FUNCTION void subtract_links(const level_row *row, const neighbourhood *near, int count,
                                       const bool times_differences, real *sizes) {
    const real *x = near->x;
    const real *weights = near->sink;
    const int64_t own = near->own;
    real *b = b_of(row, row->level) + own;
    RAPEL_UNROLL_LINKS
    for (int link = 0; link < RAPEL_LINKS; link++) {
        if ((row->level->links >> link & 1) == 0) continue;
        const int di = rapel_link_offset(link, 0);
        const int dj = rapel_link_offset(link, 1);
        const int dk = rapel_link_offset(link, 2);
        const int64_t ahead = near->link_rows[1 + dk][1 + dj] + near->along[1 + di];
        const int64_t behind = near->link_rows[1 - dk][1 - dj] + near->along[1 - di];
        weights += near->size;
        RAPEL_EACH_POINT(row, m, count) {
            b[m] -= times_differences ? weights[own + m] * (x[own + m] - x[ahead + m]) +
                                            weights[behind + m] * (x[own + m] - x[behind + m])
                                      : weights[own + m] + weights[behind + m];
        }
        RAPEL_EACH_POINT(row, m, sizes ? count : 0) {
            sizes[m] += magnitude(weights[own + m]) + magnitude(weights[behind + m]);
        }
    }
}

/* Or, with `is_defect`, the bracket of the sink.
 *
 * A coarse point deep in a body reaches the region only through tiny weights w. Its links are of
 * order w and its diagonal of order w^2, which their sum loses to rounding. So a relaxation takes
 * the diagonal for no less than a share of the links' magnitudes. */
RAPEL_ROW_FUNCTION void form_diagonal(const level_row *row, const bool is_defect) {
    const rapel_level *level = row->level;
    const bool inverts = level->is_smoothed && !is_defect;
    const real least_share = (real)1e-3;
    neighbourhood near = neighbourhood_of(row);
    for (int parity = 0; parity < 2; parity++) {
        choose_half(&near, level, parity);
        const int64_t own = near.own;
        const int count = points_in_half(level, parity);
        const real *sink = sink_of(row, level) + own;
        const real *x = x_of(row, level) + own;
        real *b = b_of(row, level) + own;
        real *inverse = row->matrices + level->inverse_at + own;
        RAPEL_EACH_POINT(row, m, count) b[m] = is_defect ? sink[m] - sink[m] * x[m] : -sink[m];
        RAPEL_EACH_POINT(row, m, inverts ? count : 0) inverse[m] = magnitude(sink[m]);
        subtract_links(row, &near, count, is_defect, inverts ? inverse : NULL);
        RAPEL_EACH_POINT(row, m, inverts ? count : 0) {
            const real least = least_share * inverse[m];
            inverse[m] = inverse_or_zero(-b[m] > least ? -b[m] : least);
        }
    }
    copy_ends(row, level, b_of(row, level) + row_at(level, row->j, row->k));
}

/* Minus the fine matrix's entries at an offset, for the points `shift` beyond a coarse half's. They
 * are at fine_place with the shift `along`. */
typedef struct {
    const real *values;
    int along;
    bool are_held;
} entries;

RAPEL_ROW_FUNCTION entries entries_at(const level_row *row, int parity, int shift, int di, int dj,
                                      int dk, const bool in_rows) {
    const rapel_level *fine = row->level - 1;
    const int is_opposite = rapel_link_to(di, dj, dk) < -1;
    const int link = is_opposite ? rapel_link_to(-di, -dj, -dk) : rapel_link_to(di, dj, dk);
    entries found = {row->matrices, 0, link < 0 || (fine->links >> link & 1) != 0};
    if (!found.are_held) return found;
    found.values = (link < 0 ? b_of(row, fine) : link_of(row, fine, fine->links, link)) +
                   fine_row(row, shift, is_opposite * dj, is_opposite * dk);
    found.along = shift + is_opposite * di;
    if (!in_rows)
        found.values += place_of(fine, parity + is_opposite * di) - place_of(fine, parity);
    return found;
}

/* The same with the offset along the level's axis given apart. The other is zero along that. */
RAPEL_ROW_FUNCTION entries band_at(const level_row *row, int parity, int shift, int band, int di,
                                   int dj, int dk, const bool in_rows) {
    const int axis = row->level->axis;
    return entries_at(row, parity, shift, di + (axis == 0) * band, dj + (axis == 1) * band,
                      dk + (axis == 2) * band, in_rows);
}

RAPEL_ROW_FUNCTION real entry(const entries *from, const fine_half *fine, int m,
                              const bool in_rows) {
    return from->values[fine_place(fine, m, from->along, in_rows)];
}

/* The dropped points' links towards the points before them, or after. */
RAPEL_ROW_FUNCTION void collapse_stencil(const level_row *row, int parity, int after,
                                         const bool in_rows) {
    const fine_half fine = fine_half_of(row, parity, in_rows);
    const int count = points_in_half(row->level, parity);
    const int axis = row->level->axis;
    real *sum = weight_of(row, after) + coarse_half(row, parity, 0, 0, 0, 0);
    RAPEL_EACH_POINT(row, m, count) sum[m] = 0;
    RAPEL_DO_NOT_UNROLL
    for (int across = 0; across < 9; across++) {
        const int fast = across % 3 - 1;
        const int slow = across / 3 - 1;
        const entries links = band_at(row, parity, 1, 2 * after - 1, axis == 0 ? 0 : fast,
                                      axis == 0   ? fast
                                      : axis == 1 ? 0
                                                  : slow,
                                      axis == 2 ? 0 : slow, in_rows);
        RAPEL_EACH_POINT(row, m, links.are_held ? count : 0) {
            sum[m] += entry(&links, &fine, m, in_rows);
        }
    }
}

/* A dropped point that is walled in on both sides follows the point before it, even a solid one.
 * Without weights it would act as a fixed point on all coarser levels. A faint weight is left out,
 * or it would be squared on each of them, until rounding is all that is left. */
RAPEL_ROW_FUNCTION void form_weights(const level_row *row, const bool in_rows) {
    const rapel_level *level = row->level;
    const int64_t beyond = fine_row(row, 1, 0, 0);
    const real *sinks = sink_of(row, level - 1) + beyond;
    const real *minus_diagonals = b_of(row, level - 1) + beyond;
    real *kept = x_of(row, level - 1) + fine_row(row, 0, 0, 0);
    real *dropped = x_of(row, level - 1) + beyond;
    const bool drops = in_rows || fine_half_of(row, 0, false).gap_after == 1;
    for (int parity = 0; parity < 2; parity++) {
        const fine_half fine = fine_half_of(row, parity, in_rows);
        const int count = points_in_half(level, parity);
        real *of_own = weight_of(row, 0) + coarse_half(row, parity, 0, 0, 0, 0);
        real *of_next = of_own + level->size;
        RAPEL_EACH_POINT(row, m, count) kept[fine_place(&fine, m, 0, in_rows)] = 0;
        if (!drops) continue;
        for (int after = 0; after < 2; after++) collapse_stencil(row, parity, after, in_rows);
        RAPEL_EACH_POINT(row, m, count) {
            const int place = fine_place(&fine, m, 1, in_rows);
            const real sink = positive_part(sinks[place]);
            const real faint =
                (real)1e-4 * (positive_part(of_next[m]) + positive_part(of_own[m]) + sink);
            const real above = of_next[m] > faint ? of_next[m] : 0;
            const real linked = of_own[m] > faint ? of_own[m] : 0;
            const real across = positive_part(-minus_diagonals[place] - sink);
            const real below = linked + (real)(linked + above == 0) * across;
            const real share =
                (real)gap_after(&fine, m, in_rows) * inverse_or_zero(below + above + sink);
            of_own[m] = below * share;
            of_next[m] = above * share;
            if (!in_rows || gap_after(&fine, m, true) == 1) dropped[place] = sink * share;
        }
    }
    for (int after = 0; after < 2; after++)
        copy_ends(row, level, weight_of(row, after) + row_at(level, row->j, row->k));
    copy_ends(row, level - 1, kept);
    if (!in_rows) copy_ends(row, level - 1, drops ? dropped : NULL);
}

/* Two lines along the axis, which lie (di, dj, dk) apart, are coupled by a tridiagonal matrix. So
 * P' A P is a product in one dimension, with the near line's weights on the left and the far line's
 * on the right. This is its entry to the next coarse point in `direction`. */
RAPEL_ROW_FUNCTION void form_oblique_link(const level_row *row, real *to, int parity, int direction,
                                          int di, int dj, int dk, const bool in_rows) {
    const fine_half fine = fine_half_of(row, parity, in_rows);
    const int before = direction < 0;
    const real *near = weight_of(row, before) + coarse_half(row, parity, -before, 0, 0, 0);
    const real *far = weight_of(row, 1 - before) + coarse_half(row, parity, -before, di, dj, dk);
    const entries leaving = band_at(row, parity, 0, direction, di, dj, dk, in_rows);
    const entries between = band_at(row, parity, direction, 0, di, dj, dk, in_rows);
    const entries arriving = band_at(row, parity, direction, direction, di, dj, dk, in_rows);
    RAPEL_EACH_POINT(row, m, points_in_half(row->level, parity)) {
        const int gap = before ? gap_before(&fine, m, in_rows) : gap_after(&fine, m, in_rows);
        to[m] = entry(&leaving, &fine, m, in_rows) * ((real)(1 - gap) + far[m]) +
                near[m] * (entry(&between, &fine, m, in_rows) * far[m] +
                           entry(&arriving, &fine, m, in_rows));
    }
}

/* And this is its entry straight across, to which the dropped points on both sides add. */
RAPEL_ROW_FUNCTION void form_level_link(const level_row *row, real *to, int parity, int di, int dj,
                                        int dk, const bool in_rows) {
    const fine_half fine = fine_half_of(row, parity, in_rows);
    const int count = points_in_half(row->level, parity);
    const entries straight = band_at(row, parity, 0, 0, di, dj, dk, in_rows);
    RAPEL_EACH_POINT(row, m, count) to[m] = entry(&straight, &fine, m, in_rows);
    RAPEL_DO_NOT_UNROLL
    for (int before = 0; before < 2; before++) {
        const int direction = 1 - 2 * before;
        const real *near = weight_of(row, before) + coarse_half(row, parity, -before, 0, 0, 0);
        const real *far = weight_of(row, before) + coarse_half(row, parity, -before, di, dj, dk);
        const entries leaving = band_at(row, parity, 0, direction, di, dj, dk, in_rows);
        const entries between = band_at(row, parity, direction, 0, di, dj, dk, in_rows);
        const entries returning = band_at(row, parity, direction, -direction, di, dj, dk, in_rows);
        RAPEL_EACH_POINT(row, m, count) {
            to[m] += entry(&leaving, &fine, m, in_rows) * far[m] +
                     near[m] * (entry(&between, &fine, m, in_rows) * far[m] +
                                entry(&returning, &fine, m, in_rows));
        }
    }
}

/* A link from a point to itself, around periodic axes of one point, stays zero. */
RAPEL_ROW_FUNCTION void form_links(const level_row *row, const bool in_rows) {
    const rapel_level *level = row->level;
    RAPEL_DO_NOT_UNROLL
    for (int link = 0; link < RAPEL_LINKS; link++) {
        const int di = rapel_link_offset(link, 0);
        const int dj = rapel_link_offset(link, 1);
        const int dk = rapel_link_offset(link, 2);
        const int direction = rapel_link_offset(link, level->axis);
        const bool leaves_point = (di != 0 && level->n[0] > 1) || (dj != 0 && level->n[1] > 1) ||
                                  (dk != 0 && level->n[2] > 1);
        if ((level->links >> link & 1) == 0 || !leaves_point) continue;
        real *to = link_of(row, level, level->links, link) + row_at(level, row->j, row->k);
        for (int parity = 0; parity < 2; parity++) {
            if (direction == 0)
                form_level_link(row, to + parity * level->half, parity, di, dj, dk, in_rows);
            else
                form_oblique_link(row, to + parity * level->half, parity, direction,
                                  level->axis == 0 ? 0 : di, level->axis == 1 ? 0 : dj,
                                  level->axis == 2 ? 0 : dk, in_rows);
        }
        copy_ends(row, level, to);
    }
}

RAPEL_ROW_FUNCTION void coarsen_row(const level_row *row, const rapel_step_kind kind,
                                    const bool in_rows) {
    if (kind == RAPEL_FORM_WEIGHTS) form_weights(row, in_rows);
    if (kind == RAPEL_FORM_LINKS) form_links(row, in_rows);
    if (kind == RAPEL_FORM_SINK)
        restrict_row(row, b_of(row, row->level - 1), sink_of(row, row->level), in_rows);
}

RAPEL_ROW_FUNCTION void run_setup_step(const level_row *row, const rapel_step_kind kind) {
    const bool in_float = row->hierarchy->outer_precision == RAPEL_F32;
    if (kind == RAPEL_LOAD_OPERATOR && in_float) load_operator(row, RAPEL_F32);
    if (kind == RAPEL_LOAD_OPERATOR && !in_float) load_operator(row, RAPEL_F64);
    if (kind == RAPEL_FORM_DIAGONAL) form_diagonal(row, false);
    if (kind == RAPEL_FORM_DEFECT) form_diagonal(row, true);
    if (row->level->axis == 0)
        coarsen_row(row, kind, true);
    else
        coarsen_row(row, kind, false);
}
