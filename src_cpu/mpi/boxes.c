/* The ranks' boxes, and the slabs that are made of them. */
#include "api/sized.h"
#include "backend/runtime/team.h"
#include "mpi/state.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

rapel_status rapel_check_extent(const rapel_mpi_part *part, const rapel_grid *whole,
                                rapel_extent *box) {
    *box = (rapel_extent){.n = {1, 1, 1}};
    for (int axis = 0; axis < whole->dims; axis++) {
        if (part->n[axis] != 0) continue;
        *box = (rapel_extent){0};
        return RAPEL_OK;
    }
    for (int axis = 0; axis < whole->dims; axis++) {
        const int64_t first = box->first[axis] = part->first[axis];
        const int64_t n = box->n[axis] = part->n[axis];
        if (first < 0 || n < 0 || n > whole->axis[axis].points - first)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "part: %" PRId64 " points from %" PRId64 " leave the %" PRId64
                              " of axis[%d]",
                              n, first, whole->axis[axis].points, axis);
    }
    return RAPEL_OK;
}

rapel_extent rapel_intersection(const rapel_extent *a, const rapel_extent *b) {
    rapel_extent both;
    for (int axis = 0; axis < 3; axis++) {
        both.first[axis] = rapel_max(a->first[axis], b->first[axis]);
        const int64_t end = rapel_min(a->first[axis] + a->n[axis], b->first[axis] + b->n[axis]);
        both.n[axis] = rapel_max(0, end - both.first[axis]);
    }
    return both;
}

/* Each rank looks at its own box, which spreads the work. */
static rapel_status check_overlaps(const rapel_distribution *d) {
    for (int other = 0; other < d->size; other++) {
        const rapel_extent both = rapel_intersection(&d->boxes[d->rank], &d->boxes[other]);
        if (other != d->rank && rapel_extent_points(&both) > 0)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT,
                              "part: overlaps that of rank %d at (%" PRId64 ", %" PRId64
                              ", %" PRId64 ")",
                              other, both.first[0], both.first[1], both.first[2]);
    }
    return RAPEL_OK;
}

static rapel_status check_gaps(const rapel_distribution *d) {
    int64_t missing = rapel_grid_points(&d->whole);
    for (int rank = 0; rank < d->size; rank++) missing -= rapel_extent_points(&d->boxes[rank]);
    if (missing == 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "part: the ranks leave a gap of %" PRId64 " points",
                      missing);
}

typedef struct {
    int64_t first, end;
    int rank;
} interval;

static int by_start(const void *a, const void *b) {
    const interval *low = a;
    const interval *high = b;
    return low->first != high->first ? (low->first > high->first) - (low->first < high->first)
                                     : low->rank - high->rank;
}

/* Returns how many boxes are not empty. */
static int sort_along(const rapel_distribution *d, int axis, interval *intervals) {
    int count = 0;
    for (int rank = 0; rank < d->size; rank++) {
        const rapel_extent *box = &d->boxes[rank];
        if (rapel_extent_points(box) > 0)
            intervals[count++] =
                (interval){box->first[axis], box->first[axis] + box->n[axis], rank};
    }
    qsort(intervals, (size_t)count, sizeof *intervals, by_start);
    return count;
}

/* A row is a run of boxes that share planes. Returns the first box of the next, and this one's end.
 */
static int end_of_row(const interval *intervals, int count, int first, int64_t *end) {
    *end = intervals[first].end;
    int next = first + 1;
    for (; next < count && intervals[next].first < *end; next++)
        *end = rapel_max(*end, intervals[next].end);
    return next;
}

/* The other two axes by their strides, with one of a single unknown in the middle. */
static rapel_axis_order order_for(const rapel_grid *grid, int swept, bool swapped) {
    const int low = swept == 0 ? 1 : 0;
    const int high = 3 - swept - low;
    if (grid->axis[low].line.n == 1 || grid->axis[high].line.n == 1)
        swapped = grid->axis[high].line.n > 1;
    if (rapel_grid_is_nested(grid) || (rapel_grid_is_angle(grid, 1) && grid->dims == 2))
        swapped = false;
    return (rapel_axis_order){{swapped ? high : low, swapped ? low : high, swept}};
}

/* The axis with the most rows moves the least. Of equals, one without fast transforms is taken. */
static rapel_status choose_order(rapel_distribution *d, const bool prefers_swapped[3],
                                 interval *intervals) {
    int best = 0;
    for (int axis = 0; axis < d->whole.dims; axis++) {
        const rapel_axis_order order = order_for(&d->whole, axis, prefers_swapped[axis]);
        if (!rapel_can_sweep(&d->whole, &d->plan->separable.target, order)) continue;
        const int count = sort_along(d, axis, intervals);
        int score = d->whole.axis[axis].rows != NULL;
        int64_t end = 0;
        for (int first = 0; first < count; score += 2)
            first = end_of_row(intervals, count, first, &end);
        if (score >= best) d->order = order;
        best = (int)rapel_max(best, score);
    }
    if (best > 0) return RAPEL_OK;
    return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                      "problem: none of its axes can be solved tridiagonally, which ranks need");
}

/* The ranks of a row share out its unknown planes. A Dirichlet wall goes with its neighbour. */
static void cut_slabs(rapel_distribution *d, interval *intervals) {
    const int swept = d->order.axis[2];
    const rapel_grid_axis *axis = &d->whole.axis[swept];
    const int count = sort_along(d, swept, intervals);
    for (int first = 0, next = 0; first < count; first = next) {
        int64_t end = 0;
        next = end_of_row(intervals, count, first, &end);
        const int64_t start = rapel_max(intervals[first].first - axis->first, 0);
        const int64_t planes = rapel_min(end - axis->first, axis->line.n) - start;
        for (int i = first; i < next; i++) {
            const rapel_range share = rapel_part_of(planes, i - first, next - first);
            if (share.end == share.begin) continue;
            rapel_extent *slab = &d->slabs[intervals[i].rank];
            for (int other = 0; other < 3; other++) slab->n[other] = d->whole.axis[other].points;
            slab->first[swept] = start + share.begin == 0 ? 0 : axis->first + start + share.begin;
            slab->n[swept] = (start + share.end == axis->line.n ? axis->points
                                                                : axis->first + start + share.end) -
                             slab->first[swept];
            if (intervals[i].rank == d->rank) d->slab_number = d->slab_count;
            d->cuts[++d->slab_count] = start + share.end;
        }
    }
}

static rapel_status choose_slabs(rapel_distribution *d, const bool prefers_swapped[3]) {
    interval *intervals = NULL;
    RAPEL_TRY(check_gaps(d));
    RAPEL_NEW(intervals, &d->arena, d->size);
    RAPEL_NEW(d->slabs, &d->arena, d->size);
    RAPEL_NEW(d->cuts, &d->arena, d->size + 1);
    RAPEL_TRY(choose_order(d, prefers_swapped, intervals));
    d->slab_number = -1;
    cut_slabs(d, intervals);
    d->moves = memcmp(&d->boxes[d->rank], &d->slabs[d->rank], sizeof(rapel_extent)) != 0;
    d->anyone_moves = memcmp(d->boxes, d->slabs, (size_t)d->size * sizeof(rapel_extent)) != 0;
    return RAPEL_OK;
}

rapel_status rapel_lay_out(rapel_distribution *d, bool prefers_swapped[3]) {
    RAPEL_MPI_TRY(MPI_Allgather, MPI_IN_PLACE, 0, MPI_INT64_T, d->boxes, 6, MPI_INT64_T, d->all);
    RAPEL_MPI_TRY(MPI_Allreduce, MPI_IN_PLACE, prefers_swapped, 3, MPI_C_BOOL, MPI_LOR, d->all);
    RAPEL_TRY(rapel_agree(d->all, check_overlaps(d)));
    RAPEL_TRY(rapel_agree(d->all, choose_slabs(d, prefers_swapped)));
    RAPEL_MPI_TRY(MPI_Comm_split, d->all, d->slab_number < 0 ? MPI_UNDEFINED : 0, d->slab_number,
                  &d->slab_ranks);
    return RAPEL_OK;
}

rapel_status rapel_mpi_suggest_part_sized(rapel_mpi_part *part, size_t part_size,
                                          const rapel_problem *problem, size_t problem_size,
                                          size_t axis_size, int ranks, int rank) {
    rapel_problem own = {0};
    RAPEL_TRY(rapel_read_problem(&own, problem, problem_size, axis_size));
    if (!part) return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "part: is NULL");
    if (rank < 0 || rank >= ranks)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "rank: is %d, but there are %d", rank, ranks);
    if (own.dims < 2 || own.dims > 3)
        return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "dims: is %d, but ranks need 2 or 3", own.dims);
    rapel_mpi_part result = {.n = {1, 1, 1}};
    int swept = own.dims - 1;
    for (int axis = 0; axis < own.dims; axis++) {
        if (own.axis[axis].n < 1 || own.axis[axis].n > INT32_MAX)
            return RAPEL_FAIL(RAPEL_ERROR_ARGUMENT, "axis[%d].n: must be from 1 to 2^31 - 1", axis);
        result.n[axis] = own.axis[axis].n;
        if (own.axis[axis].coordinates) swept = axis;
    }
    /* With angles, only the first axis can be swept. */
    if (own.geometry != RAPEL_CARTESIAN && own.geometry != RAPEL_AXISYMMETRIC) swept = 0;
    int rows = (int)rapel_min(ranks, result.n[swept]);
    while (ranks % rows != 0) rows--;
    const int split[2] = {swept, swept == own.dims - 1 ? swept - 1 : own.dims - 1};
    const int across = ranks / rows;
    for (int i = 0; i < 2; i++) {
        const rapel_range share = i == 0 ? rapel_part_of(result.n[swept], rank / across, rows)
                                         : rapel_part_of(result.n[split[1]], rank % across, across);
        result.first[split[i]] = share.begin;
        result.n[split[i]] = share.end - share.begin;
    }
    rapel_write_struct(part, part_size, &result, sizeof result);
    return RAPEL_OK;
}
