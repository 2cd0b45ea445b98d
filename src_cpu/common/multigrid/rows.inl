/* Addresses within a level of multigrid/levels.h.
 *
 * The files of this folder are compiled for each precision. A back end first defines `real`, and
 * how the threads of a row work together:
 *
 *     RAPEL_ROW_FUNCTION             begins a function's definition
 *     RAPEL_EACH_POINT(row, m, end)  a loop over independent m below end
 *     RAPEL_ROW_BARRIER()            orders one loop's stores before the next one's loads
 *
 * All threads of a step reach the same barriers, even those that have no row. */

typedef struct {
    const rapel_hierarchy *hierarchy;
    const rapel_level *level;
    real *matrices, *vectors; /* the latter are one member's */
    int64_t member;
    int j, k;
    int rank, threads; /* a thread without a row has a rank beyond any row's end */
} level_row;

RAPEL_ROW_FUNCTION int around(int i, int n) {
    return i < 0 ? i + n * (1 + (i < -n)) : i >= n ? i - n * (1 + (i >= 2 * n)) : i;
}

/* Wraps around, whether or not the axes are periodic. Links that cross a wall are zero. */
RAPEL_ROW_FUNCTION int64_t row_at(const rapel_level *level, int j, int k) {
    return ((int64_t)around(k, level->n[2]) * level->n[1] + around(j, level->n[1])) * 2 *
           level->half;
}

/* For values that others may be writing: beyond a wall, it stays in the row's own line or plane. */
RAPEL_ROW_FUNCTION int64_t row_within(const rapel_level *level, int j, int k) {
    return row_at(level, level->periodic[1] ? j : (int)rapel_max(0, rapel_min(j, level->n[1] - 1)),
                  level->periodic[2] ? k : (int)rapel_max(0, rapel_min(k, level->n[2] - 1)));
}

/* Of point i in its row. That of 2 m + i is m more. */
RAPEL_ROW_FUNCTION int place_of(const rapel_level *level, int i) {
    return (i & 1) * level->half + (i >> 1);
}

RAPEL_ROW_FUNCTION int points_in_half(const rapel_level *level, int parity) {
    return (level->n[0] + 1 - parity) / 2;
}

RAPEL_ROW_FUNCTION int padded(int count) {
    return (count + RAPEL_HALF_PADDING - 1) & -RAPEL_HALF_PADDING;
}

RAPEL_ROW_FUNCTION real *sink_of(const level_row *row, const rapel_level *level) {
    return row->matrices + level->sink_at;
}

RAPEL_ROW_FUNCTION real *link_of(const level_row *row, const rapel_level *level, unsigned links,
                                 int link) {
    return sink_of(row, level) + (1 + rapel_links_before(links, link)) * level->size;
}

/* That of the point before a dropped one, or after it. */
RAPEL_ROW_FUNCTION real *weight_of(const level_row *row, int after) {
    return row->matrices + row->level->weights_at + after * row->level->size;
}

RAPEL_ROW_FUNCTION real *x_of(const level_row *row, const rapel_level *level) {
    return row->vectors + level->vectors_at;
}

RAPEL_ROW_FUNCTION real *b_of(const level_row *row, const rapel_level *level) {
    return x_of(row, level) + level->size;
}

RAPEL_ROW_FUNCTION real *residual_of(const level_row *row, const rapel_level *level) {
    return x_of(row, level) + 2 * level->size;
}

/* After a row has been written. `values` may be NULL. */
RAPEL_ROW_FUNCTION void copy_ends(const level_row *row, const rapel_level *level, real *values) {
    if (!level->periodic[0]) return;
    RAPEL_ROW_BARRIER();
    if (row->rank > 0 || !values) return;
    values[place_of(level, -1)] = values[place_of(level, level->n[0] - 1)];
    values[place_of(level, level->n[0])] = values[0];
}

/* Where half a row finds its neighbours, as offsets in any array of the level. */
typedef struct {
    const real *x, *sink;
    int64_t size;
    int64_t own;
    int along[3];                              /* from point m of this half */
    int64_t value_rows[3][3], link_rows[3][3]; /* by axis 2, then axis 1 */
} neighbourhood;

RAPEL_ROW_FUNCTION neighbourhood neighbourhood_of(const level_row *row) {
    const rapel_level *level = row->level;
    neighbourhood near = {.x = x_of(row, level), .sink = sink_of(row, level), .size = level->size};
    RAPEL_UNROLL
    for (int dk = 0; dk < 3; dk++) {
        RAPEL_UNROLL
        for (int dj = 0; dj < 3; dj++) {
            near.value_rows[dk][dj] = row_within(level, row->j + dj - 1, row->k + dk - 1);
            near.link_rows[dk][dj] = row_at(level, row->j + dj - 1, row->k + dk - 1);
        }
    }
    return near;
}

RAPEL_ROW_FUNCTION void choose_half(neighbourhood *near, const rapel_level *level, int parity) {
    RAPEL_UNROLL
    for (int di = 0; di < 3; di++) near->along[di] = place_of(level, parity + di - 1);
    near->own = near->link_rows[1][1] + near->along[1];
}

/* ---- Between a level and the finer one before it ----
 * Point 2 m + parity of a coarse row stands on a fine point. `shift` counts fine points from there
 * along the level's axis, and `in_rows` says that this is axis 0. */

RAPEL_ROW_FUNCTION const int *kept_points(const level_row *row) {
    const int axis = row->level->axis;
    return row->hierarchy->kept + row->level->kept_at +
           (axis == 0   ? 0
            : axis == 1 ? row->j
                        : row->k);
}

RAPEL_ROW_FUNCTION int64_t fine_row(const level_row *row, int shift, int dj, int dk) {
    const int axis = row->level->axis;
    return row_at(row->level - 1, (axis == 1 ? *kept_points(row) + shift : row->j) + dj,
                  (axis == 2 ? *kept_points(row) + shift : row->k) + dk);
}

typedef struct {
    const int *kept;           /* at this half's first point, or at this row */
    int half;                  /* of the fine level */
    int start;                 /* of this half in a fine row */
    int gap_before, gap_after; /* of this row: one if a point was dropped there */
} fine_half;

RAPEL_ROW_FUNCTION fine_half fine_half_of(const level_row *row, int parity, const bool in_rows) {
    const int *kept = kept_points(row) + (in_rows ? parity : 0);
    const int half = row->level[-1].half;
    const fine_half found = {kept, half, parity * half, in_rows ? 0 : kept[0] - kept[-1] - 1,
                             in_rows ? 0 : kept[1] - kept[0] - 1};
    return found;
}

RAPEL_ROW_FUNCTION int fine_place(const fine_half *fine, int m, int shift, const bool in_rows) {
    if (!in_rows) return fine->start + m;
    const int i = fine->kept[2 * m] + shift;
    return (i & 1) * fine->half + (i >> 1);
}

RAPEL_ROW_FUNCTION int gap_after(const fine_half *fine, int m, const bool in_rows) {
    return in_rows ? fine->kept[2 * m + 1] - fine->kept[2 * m] - 1 : fine->gap_after;
}

RAPEL_ROW_FUNCTION int gap_before(const fine_half *fine, int m, const bool in_rows) {
    return in_rows ? fine->kept[2 * m] - fine->kept[2 * m - 1] - 1 : fine->gap_before;
}

/* Where a half of the coarse row begins, moved by an offset and then by `shift` along the axis. */
RAPEL_ROW_FUNCTION int64_t coarse_half(const level_row *row, int parity, int shift, int di, int dj,
                                       int dk) {
    const rapel_level *level = row->level;
    return row_at(level, row->j + dj + (level->axis == 1) * shift,
                  row->k + dk + (level->axis == 2) * shift) +
           place_of(level, parity + di + (level->axis == 0) * shift);
}

/* to = P' from, where P interpolates. */
RAPEL_ROW_FUNCTION void restrict_row(const level_row *row, const real *from, real *to,
                                     const bool in_rows) {
    const real *before = from + fine_row(row, -1, 0, 0);
    const real *own = from + fine_row(row, 0, 0, 0);
    const real *after = from + fine_row(row, 1, 0, 0);
    for (int parity = 0; parity < 2; parity++) {
        const fine_half fine = fine_half_of(row, parity, in_rows);
        const int64_t at = coarse_half(row, parity, 0, 0, 0, 0);
        const real *to_after = weight_of(row, 0) + at;
        const real *to_before = weight_of(row, 1) + coarse_half(row, parity, -1, 0, 0, 0);
        RAPEL_EACH_POINT(row, m, points_in_half(row->level, parity)) {
            to[at + m] = own[fine_place(&fine, m, 0, in_rows)] +
                         to_after[m] * after[fine_place(&fine, m, 1, in_rows)] +
                         to_before[m] * before[fine_place(&fine, m, -1, in_rows)];
        }
    }
    copy_ends(row, row->level, to + row_at(row->level, row->j, row->k));
}
