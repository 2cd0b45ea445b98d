#include "region/outline.h"

#include <string.h>

/* Short enough to share out evenly, and long enough to hide the cost of starting one. */
static const int32_t longest_run = 1024;

/* Starting a run costs about as much as this many points of it. */
static const int32_t widest_gap = 32;

/* A bit for the kind of each neighbour. */
static unsigned kinds_around(const rapel_domain *domain, const rapel_point *point) {
    unsigned kinds = 0;
    RAPEL_UNROLL
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        kinds |= 1U << rapel_kind_beside(domain, point, side / 2, side % 2);
    return kinds;
}

static bool is_sealed(const rapel_outline *outline, const rapel_point *point) {
    const rapel_domain *domain = &outline->domain;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_domain_axis *axis = &domain->axis[side / 2];
        const rapel_point_kind beyond = rapel_kind_beside(domain, point, side / 2, side % 2);
        if (!rapel_has_no_links(axis) && beyond != RAPEL_POINT_SOLID &&
            (beyond != RAPEL_POINT_OUTSIDE || axis->wall_link[side % 2] != 0) &&
            !rapel_face_is_closed(outline, point, side))
            return false;
    }
    return true;
}

/* Such a point would be a floating part of its own, whose u is zero too, at far greater cost. */
static void seal_points(const rapel_outline *outline, uint8_t *kinds) {
    const rapel_domain *domain = &outline->domain;
    for (rapel_point p = {0}; p.number < rapel_domain_points(domain); rapel_step_on(domain, &p))
        if (outline->closed[p.number] != 0 && kinds[p.number] == RAPEL_POINT_OPEN &&
            is_sealed(outline, &p))
            kinds[p.number] = RAPEL_POINT_SOLID;
}

/* The two ends of a periodic row are runs of their own, since their neighbours are far away. */
static int64_t furthest_end(const rapel_domain_axis *along, int64_t first) {
    const int64_t end = !along->periodic || first == along->n - 1 ? along->n
                        : first == 0                              ? 1
                                                                  : along->n - 1;
    return rapel_min(end, first + longest_run);
}

enum { IN_NO_LIST = RAPEL_RUN_LISTS, AFTER_CLOSED_FACE = 8 };

/* `marks` has each point's list. */
static void push_runs(const rapel_domain *domain, const uint8_t *marks, int64_t row,
                      rapel_list *lists) {
    const rapel_domain_axis *along = &domain->axis[0];
    for (int64_t first = 0, end = 1; first < along->n; first = end++) {
        const int list = marks[first] % AFTER_CLOSED_FACE;
        for (const int64_t most = furthest_end(along, first); end < most && marks[end] == list;)
            end++;
        if (list != IN_NO_LIST)
            rapel_list_push(&lists[list],
                            &(rapel_run){row * along->n + first, (int32_t)(end - first)});
    }
}

static void mark_kinds(const rapel_outline *outline, int64_t row, uint8_t *marks) {
    const rapel_domain *domain = &outline->domain;
    const int64_t n = domain->axis[0].n;
    const uint8_t *kinds = domain->kinds + row * n;
    for (int64_t i = 0; i < n; i++)
        marks[i] = kinds[i] < RAPEL_RUNS_FIXED ? kinds[i] : RAPEL_RUNS_FIXED;
    if (!outline->closed && !domain->cuts_volumes) return;
    for (rapel_point p = rapel_point_numbered(domain, row * n); p.at[0] < n; p.at[0]++, p.number++)
        if (marks[p.at[0]] == RAPEL_RUNS_OPEN && rapel_face_is_closed(outline, &p, 0))
            marks[p.at[0]] += AFTER_CLOSED_FACE;
}

/* A row's own kinds, and then those below and above it along axes 1 and 2; NULL beyond a side. */
static void rows_around(const rapel_domain *domain, int64_t row, const uint8_t *rows[5]) {
    const rapel_point first = rapel_point_numbered(domain, row * domain->axis[0].n);
    rows[0] = domain->kinds + first.number;
    for (int side = 2; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_domain_axis *axis = &domain->axis[side / 2];
        const bool is_beyond = !axis->periodic && first.at[side / 2] == side % 2 * (axis->n - 1);
        rows[side - 1] =
            is_beyond
                ? NULL
                : domain->kinds + rapel_point_beside(domain, first, side / 2, side % 2).number;
    }
}

static void mark_edges(const rapel_domain *domain, int64_t row, uint8_t *restrict marks) {
    const int64_t n = domain->axis[0].n;
    const uint8_t *rows[5];
    rows_around(domain, row, rows);
    const uint8_t *own = rows[0];
    const bool periodic = domain->axis[0].periodic;
    memset(marks, !rows[1] || !rows[2] || !rows[3] || !rows[4], (size_t)n);
    marks[0] |= periodic ? own[n - 1] : 1;
    marks[n - 1] |= periodic ? own[0] : 1;
    for (int64_t i = 1; i < n; i++) marks[i] |= own[i - 1];
    for (int64_t i = 1; i < n; i++) marks[i - 1] |= own[i];
    for (int other = 1; other < 5; other++)
        for (int64_t i = 0; i < n && rows[other]; i++) marks[i] |= rows[other][i];
    for (int64_t i = 0; i < n && domain->cuts; i++)
        marks[i] |= domain->cut_numbers[row * n + i] != 0;
    for (int64_t i = 0; i < n; i++)
        marks[i] = ((own[i] == RAPEL_POINT_OPEN) & (marks[i] != 0)) ? RAPEL_RUNS_EDGE : IN_NO_LIST;
}

/* Joins runs of one part and row that are at most `gap` apart, in place. */
static void join_runs(const rapel_domain_axis *along, int64_t gap, rapel_list *list) {
    rapel_run *runs = list->items;
    int64_t count = 0;
    for (int64_t i = 0, most = 0; i < list->count; i++) {
        rapel_run *last = count > 0 ? &runs[count - 1] : NULL;
        const int64_t end = runs[i].first + runs[i].length;
        if (last && last->part == runs[i].part && end <= most &&
            runs[i].first - last->first - last->length <= gap) {
            last->length = (int32_t)(end - last->first);
            continue;
        }
        const int64_t first = runs[i].first % along->n;
        most = runs[i].first - first + furthest_end(along, first);
        runs[count++] = runs[i];
    }
    list->count = count;
}

static rapel_status keep_by_part(const rapel_list *list, int64_t parts, rapel_arena *arena,
                                 rapel_runs *kept) {
    const rapel_run *runs = list->items;
    rapel_run *sorted = NULL;
    int64_t *starts = NULL;
    RAPEL_NEW(sorted, arena, list->count);
    RAPEL_NEW(starts, arena, parts + 2);
    for (int64_t i = 0; i < list->count; i++) starts[runs[i].part + 2]++;
    for (int64_t part = 0; part < parts; part++) starts[part + 2] += starts[part + 1];
    for (int64_t i = 0; i < list->count; i++) sorted[starts[runs[i].part + 1]++] = runs[i];
    *kept = (rapel_runs){sorted, list->count, .part_starts = starts};
    return RAPEL_OK;
}

static void label_edges(const rapel_list *open, rapel_list *edges) {
    const rapel_run *holder = open->items;
    rapel_run *runs = edges->items;
    for (int64_t i = 0; i < edges->count; i++) {
        while (holder->first + holder->length <= runs[i].first) holder++;
        runs[i].part = holder->part;
    }
}

static rapel_status list_runs(rapel_outline *outline, rapel_arena *arena, rapel_arena *scratch) {
    const rapel_domain *domain = &outline->domain;
    const rapel_domain_axis *along = &domain->axis[0];
    uint8_t *marks = NULL;
    uint8_t *edges = NULL;
    rapel_list lists[RAPEL_RUN_LISTS];
    rapel_list *open = &lists[RAPEL_RUNS_OPEN];
    RAPEL_NEW(marks, scratch, along->n);
    RAPEL_NEW(edges, scratch, along->n);
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) lists[list] = RAPEL_LIST(rapel_run, scratch);
    for (int64_t row = 0; row < rapel_domain_points(domain) / along->n; row++) {
        mark_kinds(outline, row, marks);
        push_runs(domain, marks, row, lists);
        mark_edges(domain, row, edges);
        for (int64_t i = 0; i < along->n && domain->cuts_volumes; i++)
            edges[i] += marks[i] & AFTER_CLOSED_FACE;
        push_runs(domain, edges, row, lists);
    }
    RAPEL_TRY(rapel_arena_status(scratch));
    /* If nothing is solid or closed, either all parts touch a fixed value or there is only one. */
    outline->parts = 1;
    if (outline->cover.kind == RAPEL_SOLID || outline->closed)
        RAPEL_TRY(rapel_label_parts(outline, open->items, open->count, scratch));
    label_edges(open, &lists[RAPEL_RUNS_EDGE]);
    join_runs(along, 0, open);
    RAPEL_TRY(keep_by_part(open, outline->parts, arena, &outline->lists[RAPEL_RUNS_OPEN]));
    join_runs(along, widest_gap, open);
    RAPEL_TRY(keep_by_part(open, outline->parts, arena, &outline->lists[RAPEL_RUNS_SPANNING]));
    for (int list = RAPEL_RUNS_WALL; list <= RAPEL_RUNS_EDGE; list++)
        outline->lists[list] =
            (rapel_runs){rapel_list_keep(&lists[list], arena), lists[list].count};
    RAPEL_TRY(rapel_arena_status(arena));
    for (rapel_runs *runs = outline->lists; runs < outline->lists + RAPEL_RUN_LISTS; runs++)
        for (int64_t i = 0; i < runs->count; i++) runs->points += runs->runs[i].length;
    return RAPEL_OK;
}

rapel_runs rapel_border_candidates(const rapel_outline *outline) {
    return outline->lists[rapel_border_is_fixed(outline) ? RAPEL_RUNS_FIXED : RAPEL_RUNS_EDGE];
}

bool rapel_is_on_border(const rapel_outline *outline, const rapel_point *point) {
    const rapel_domain *domain = &outline->domain;
    const rapel_point_kind own = domain->kinds[point->number];
    if (domain->cuts) return domain->cut_numbers[point->number] != 0;
    if (own == RAPEL_POINT_OPEN) return kinds_around(domain, point) >> RAPEL_POINT_SOLID & 1;
    if (own != RAPEL_POINT_FIXED || rapel_first_entry(domain, *point).number != point->number)
        return false;
    rapel_point entry = *point;
    do {
        if (kinds_around(domain, &entry) >> RAPEL_POINT_OPEN & 1) return true;
    } while (rapel_next_entry(domain, &entry));
    return false;
}

static void count_border(rapel_outline *outline) {
    const rapel_domain *domain = &outline->domain;
    const rapel_runs candidates = rapel_border_candidates(outline);
    const rapel_runs *edges = &outline->lists[RAPEL_RUNS_EDGE];
    outline->border_points = 0;
    memset(outline->fixed_faces, 0, sizeof outline->fixed_faces);
    for (int64_t run = 0; run < candidates.count; run++) {
        rapel_point p = rapel_point_numbered(domain, candidates.runs[run].first);
        for (int32_t j = 0; j < candidates.runs[run].length; j++, rapel_step_on(domain, &p))
            outline->border_points += rapel_is_on_border(outline, &p);
    }
    for (int64_t run = 0; run < edges->count && outline->lists[RAPEL_RUNS_FIXED].count > 0; run++) {
        rapel_point p = rapel_point_numbered(domain, edges->runs[run].first);
        for (int32_t j = 0; j < edges->runs[run].length; j++, rapel_step_on(domain, &p))
            for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
                outline->fixed_faces[side / 2] +=
                    rapel_kind_beside(domain, &p, side / 2, side % 2) == RAPEL_POINT_FIXED;
    }
}

rapel_status rapel_trace_outline(rapel_outline *outline, rapel_arena *arena) {
    rapel_domain *domain = &outline->domain;
    uint8_t *kinds = outline->cover.kinds;
    const bool has_poles = rapel_has_pole_nodes(domain);
    const bool seals = outline->closed && outline->seals && !has_poles;
    if (seals || has_poles) RAPEL_KEEP(kinds, arena, rapel_domain_points(domain));
    domain->kinds = kinds;
    domain->ties = NULL;
    domain->cut_numbers = outline->cover.cut_numbers;
    domain->cuts = outline->cover.cuts;
    domain->cuts_volumes = domain->cuts && outline->cover.kind == RAPEL_SOLID;
    if (seals) seal_points(outline, kinds);
    outline->poles = (rapel_poles){0};
    if (has_poles) RAPEL_TRY(rapel_trace_poles(domain, kinds, arena, &outline->poles));
    rapel_arena scratch = {0};
    const rapel_status status = list_runs(outline, arena, &scratch);
    rapel_arena_release(&scratch);
    if (status == RAPEL_OK) count_border(outline);
    return status;
}
