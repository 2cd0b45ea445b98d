#include "region/outline.h"

/* Short enough to share out evenly, and long enough to hide the cost of starting one. */
static const int32_t longest_run = 1024;

static rapel_point_kind kind_at(const rapel_problem *problem, const rapel_domain *domain,
                                const rapel_point *point) {
    bool on_wall = false;
    for (int axis = 0; axis < 3; axis++) {
        const rapel_domain_axis *along = &domain->axis[axis];
        on_wall = on_wall || (along->has_wall_nodes[0] && point->at[axis] == 0) ||
                  (along->has_wall_nodes[1] && point->at[axis] == along->n - 1);
    }
    if (!problem->mask || problem->mask[rapel_strided_offset(&domain->k, point)])
        return on_wall ? RAPEL_POINT_WALL : RAPEL_POINT_OPEN;
    if (problem->mask_kind == RAPEL_SOLID) return RAPEL_POINT_SOLID;
    return on_wall ? RAPEL_POINT_FIXED_WALL : RAPEL_POINT_FIXED;
}

/* In the order of memory. */
static void step_on(const rapel_domain *domain, rapel_point *point) {
    point->number++;
    for (int axis = 0; ++point->at[axis] == domain->axis[axis].n && axis < 2; axis++)
        point->at[axis] = 0;
}

/* A bit for the kind of each neighbour. */
static unsigned kinds_around(const rapel_domain *domain, const rapel_point *point) {
    unsigned kinds = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        kinds |= 1U << rapel_kind_beside(domain, point, side / 2, side % 2);
    return kinds;
}

/* Gives each open point its part's number plus one. */
static rapel_status label_parts(rapel_outline *outline, rapel_arena *scratch, int32_t **result) {
    const rapel_domain *domain = &outline->domain;
    int32_t *labels = NULL;
    int64_t *waiting = NULL;
    RAPEL_NEW(labels, scratch, rapel_domain_points(domain));
    RAPEL_NEW(waiting, scratch, rapel_domain_points(domain));
    outline->parts = 0;
    for (int64_t seed = 0; seed < rapel_domain_points(domain); seed++) {
        if (domain->kinds[seed] != RAPEL_POINT_OPEN || labels[seed] != 0) continue;
        if (outline->parts == INT32_MAX)
            return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED, "mask: has too many separate parts");
        labels[seed] = (int32_t)++outline->parts;
        waiting[0] = seed;
        for (int64_t count = 1; count > 0;) {
            const rapel_point point = rapel_point_numbered(domain, waiting[--count]);
            RAPEL_UNROLL
            for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
                const int64_t next = rapel_point_beside(domain, point, side / 2, side % 2).number;
                if (labels[next] != 0 ||
                    rapel_kind_beside(domain, &point, side / 2, side % 2) != RAPEL_POINT_OPEN)
                    continue;
                labels[next] = labels[seed];
                waiting[count++] = next;
            }
        }
    }
    *result = labels;
    return RAPEL_OK;
}

/* The two ends of a periodic axis are runs of their own, since their neighbours are far away. */
static void extend(rapel_list *list, const rapel_domain *domain, const rapel_point *point,
                   int32_t part) {
    const int64_t i = point->at[0];
    const bool cut = i == 0 || (domain->axis[0].periodic && (i == 1 || i == domain->axis[0].n - 1));
    rapel_run *last = list->count > 0 && !cut ? (rapel_run *)list->items + list->count - 1 : NULL;
    if (last && last->first + last->length == point->number && last->length < longest_run)
        last->length++;
    else
        rapel_list_push(list, &(rapel_run){point->number, 1, part});
}

static rapel_status sort_by_part(rapel_outline *outline, const rapel_list *open,
                                 rapel_arena *arena) {
    const rapel_run *runs = open->items;
    rapel_run *sorted = NULL;
    int64_t *starts = NULL;
    RAPEL_NEW(sorted, arena, open->count);
    RAPEL_NEW(starts, arena, outline->parts + 2);
    for (int64_t i = 0; i < open->count; i++) starts[runs[i].part + 2]++;
    for (int64_t part = 0; part < outline->parts; part++) starts[part + 2] += starts[part + 1];
    for (int64_t i = 0; i < open->count; i++) sorted[starts[runs[i].part + 1]++] = runs[i];
    outline->lists[RAPEL_RUNS_OPEN].runs = sorted;
    outline->part_starts = starts;
    return RAPEL_OK;
}

static rapel_status list_runs(rapel_outline *outline, rapel_arena *arena, rapel_arena *scratch) {
    const rapel_domain *domain = &outline->domain;
    /* Without solid points, either all parts touch a fixed value or there is only one. */
    int32_t *labels = NULL;
    if (outline->mask_kind == RAPEL_SOLID) RAPEL_TRY(label_parts(outline, scratch, &labels));
    rapel_list lists[RAPEL_RUN_LISTS];
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) lists[list] = RAPEL_LIST(rapel_run, scratch);
    for (rapel_point p = {0}; p.number < rapel_domain_points(domain); step_on(domain, &p)) {
        const int list = (int)rapel_min(domain->kinds[p.number], RAPEL_RUNS_FIXED);
        const int32_t part = labels ? labels[p.number] - 1 : 0;
        extend(&lists[list], domain, &p, part);
        outline->lists[list].points++;
        if (list != RAPEL_RUNS_OPEN || kinds_around(domain, &p) == 1U << RAPEL_POINT_OPEN) continue;
        extend(&lists[RAPEL_RUNS_EDGE], domain, &p, part);
        outline->lists[RAPEL_RUNS_EDGE].points++;
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
            outline->fixed_faces[side / 2] +=
                rapel_kind_beside(domain, &p, side / 2, side % 2) == RAPEL_POINT_FIXED;
    }
    RAPEL_TRY(rapel_arena_status(scratch));
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) {
        outline->lists[list].count = lists[list].count;
        if (list != RAPEL_RUNS_OPEN)
            outline->lists[list].runs = rapel_list_keep(&lists[list], arena);
    }
    return sort_by_part(outline, &lists[RAPEL_RUNS_OPEN], arena);
}

rapel_runs rapel_border_candidates(const rapel_outline *outline) {
    return outline->lists[outline->mask_kind == RAPEL_SOLID ? RAPEL_RUNS_EDGE : RAPEL_RUNS_FIXED];
}

bool rapel_is_on_border(const rapel_outline *outline, const rapel_point *point) {
    const rapel_domain *domain = &outline->domain;
    const rapel_point_kind own = domain->kinds[point->number];
    if (own == RAPEL_POINT_OPEN) return kinds_around(domain, point) >> RAPEL_POINT_SOLID & 1;
    if (own != RAPEL_POINT_FIXED || rapel_first_entry(domain, *point).number != point->number)
        return false;
    rapel_point entry = *point;
    do {
        if (kinds_around(domain, &entry) >> RAPEL_POINT_OPEN & 1) return true;
    } while (rapel_next_entry(domain, &entry));
    return false;
}

rapel_status rapel_trace_outline(const rapel_problem *problem, const rapel_grid *grid,
                                 rapel_precision precision, rapel_arena *arena,
                                 rapel_outline *outline) {
    const rapel_domain *domain = &outline->domain;
    uint8_t *kinds = NULL;
    *outline =
        (rapel_outline){.mask_kind = problem->mask ? problem->mask_kind : RAPEL_FIXED, .parts = 1};
    RAPEL_TRY(rapel_describe_domain(problem, grid, precision, arena, &outline->domain));
    RAPEL_NEW(kinds, arena, rapel_domain_points(domain));
    outline->domain.kinds = kinds;
    for (rapel_point p = {0}; p.number < rapel_domain_points(domain); step_on(domain, &p))
        kinds[p.number] = (uint8_t)kind_at(problem, domain, &p);
    RAPEL_TRY(rapel_trace_poles(&outline->domain, kinds, arena, &outline->poles));
    rapel_arena scratch = {0};
    const rapel_status status = list_runs(outline, arena, &scratch);
    rapel_arena_release(&scratch);
    RAPEL_TRY(status);
    const rapel_runs candidates = rapel_border_candidates(outline);
    for (int64_t run = 0; run < candidates.count; run++) {
        rapel_point p = rapel_point_numbered(domain, candidates.runs[run].first);
        for (int32_t j = 0; j < candidates.runs[run].length; j++, step_on(domain, &p))
            outline->border_points += rapel_is_on_border(outline, &p);
    }
    return RAPEL_OK;
}
