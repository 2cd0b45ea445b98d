/* The connected parts of a region, by a union-find structure over its open runs. */
#include "region/outline.h"

bool rapel_face_is_closed(const rapel_outline *outline, const rapel_point *point, int side) {
    const rapel_domain *domain = &outline->domain;
    if (rapel_cut_factor(domain, point->number, side) == 0) return true;
    return outline->closed && (outline->closed[point->number] >> side & 1) &&
           (rapel_joined_axes(domain, point) >> side / 2 & 1) == 0;
}

typedef struct {
    const rapel_outline *outline;
    const rapel_run *runs;
    int64_t *parents;    /* each at or before its child */
    int64_t *row_starts; /* in the runs */
} forest;

static int64_t root_of(const forest *trees, int64_t run) {
    while (trees->parents[run] != run)
        run = trees->parents[run] = trees->parents[trees->parents[run]];
    return run;
}

/* If any of `count` points from `first` on has an open upper face along the axis. */
static void unite(const forest *trees, int64_t lower, int64_t upper, int64_t first, int64_t count,
                  int axis) {
    const rapel_outline *outline = trees->outline;
    const int64_t roots[2] = {root_of(trees, lower), root_of(trees, upper)};
    if (roots[0] == roots[1]) return;
    bool is_open = !outline->closed && !outline->domain.cuts_volumes;
    for (int64_t i = 0; i < count && !is_open; i++) {
        const rapel_point point = rapel_point_numbered(&outline->domain, first + i);
        is_open = !rapel_face_is_closed(outline, &point, 2 * axis + 1);
    }
    if (is_open) trees->parents[rapel_max(roots[0], roots[1])] = rapel_min(roots[0], roots[1]);
}

static int64_t end_of(const rapel_run *run) {
    return run->first + run->length;
}

static void unite_within_row(const forest *trees, int64_t row) {
    const rapel_domain_axis *along = &trees->outline->domain.axis[0];
    const int64_t end = trees->row_starts[row + 1];
    for (int64_t run = trees->row_starts[row]; run < end; run++) {
        const bool is_last = run == end - 1;
        const int64_t next = is_last ? trees->row_starts[row] : run + 1;
        const int64_t after = end_of(&trees->runs[run]);
        if ((!is_last || along->periodic) && after == trees->runs[next].first + is_last * along->n)
            unite(trees, run, next, after - 1, 1, 0);
    }
}

static void unite_with_next_row(const forest *trees, int64_t row, int axis) {
    const rapel_domain *domain = &trees->outline->domain;
    const rapel_point first = rapel_point_numbered(domain, row * domain->axis[0].n);
    if (!domain->axis[axis].periodic && first.at[axis] == domain->axis[axis].n - 1) return;
    const int64_t shift = rapel_point_beside(domain, first, axis, 1).number - first.number;
    const int64_t next_row = row + shift / domain->axis[0].n;
    int64_t own = trees->row_starts[row];
    int64_t theirs = trees->row_starts[next_row];
    while (shift != 0 && own < trees->row_starts[row + 1] &&
           theirs < trees->row_starts[next_row + 1]) {
        const int64_t begin = rapel_max(trees->runs[own].first, trees->runs[theirs].first - shift);
        const int64_t ends[2] = {end_of(&trees->runs[own]), end_of(&trees->runs[theirs]) - shift};
        const int64_t end = rapel_min(ends[0], ends[1]);
        if (begin < end) unite(trees, own, theirs, begin, end - begin, axis);
        own += ends[0] == end;
        theirs += ends[1] == end;
    }
}

rapel_status rapel_label_parts(rapel_outline *outline, rapel_run *runs, int64_t count,
                               rapel_arena *scratch) {
    const int64_t n = outline->domain.axis[0].n;
    const int64_t rows = rapel_domain_points(&outline->domain) / n;
    forest trees = {outline, runs};
    RAPEL_NEW(trees.parents, scratch, count);
    RAPEL_NEW(trees.row_starts, scratch, rows + 1);
    for (int64_t row = 0, run = 0; row < rows; trees.row_starts[++row] = run)
        for (; run < count && runs[run].first < (row + 1) * n; run++) trees.parents[run] = run;
    for (int64_t row = 0; row < rows; row++) {
        unite_within_row(&trees, row);
        for (int axis = 1; axis < 3; axis++) unite_with_next_row(&trees, row, axis);
    }
    outline->parts = 0;
    for (int64_t run = 0; run < count; run++) {
        if (outline->parts == INT32_MAX)
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "mask: has too many separate parts");
        const int64_t parent = trees.parents[run];
        runs[run].part = parent == run ? (int32_t)outline->parts++ : runs[parent].part;
    }
    return RAPEL_OK;
}
