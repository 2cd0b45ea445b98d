#include "region/poles.h"

typedef struct {
    rapel_domain *domain;
    uint8_t *kinds;
    rapel_arena *arena;
    int64_t *ties;
    bool *listed;
    rapel_list starts, terms;
    bool any_cut;
} tracer;

bool rapel_next_entry(const rapel_domain *domain, rapel_point *entry) {
    const unsigned joined = rapel_joined_axes(domain, entry);
    for (int axis = 0; axis < 3; axis++) {
        if ((joined >> axis & 1) == 0) continue;
        *entry = rapel_point_beside(domain, *entry, axis, 1);
        if (entry->at[axis] > 0) return true;
    }
    return false;
}

static rapel_status tie_to(tracer *t, rapel_point entry, int64_t holder) {
    if (!t->ties) RAPEL_NEW(t->ties, t->arena, rapel_domain_points(t->domain));
    do {
        if (t->kinds[entry.number] != RAPEL_POINT_OPEN) continue;
        t->kinds[entry.number] = RAPEL_POINT_FIXED;
        t->ties[entry.number] = holder - entry.number;
    } while (rapel_next_entry(t->domain, &entry));
    return RAPEL_OK;
}

static void push_entry(tracer *t, const rapel_point *entry) {
    t->listed[entry->number] = true;
    rapel_list_push(&t->terms,
                    &(rapel_weighted_point){entry->number, rapel_point_volume(t->domain, entry)});
}

/* Lists the open entries that meet this one. */
static void list_connected(tracer *t, const rapel_point *seed) {
    const unsigned joined = rapel_joined_axes(t->domain, seed);
    const int64_t first = t->terms.count;
    double volume = 0;
    rapel_list_push(&t->starts, &first);
    push_entry(t, seed);
    for (int64_t next = first; next < t->terms.count; next++) {
        const rapel_weighted_point term = ((rapel_weighted_point *)t->terms.items)[next];
        const rapel_point entry = rapel_point_numbered(t->domain, term.point);
        volume += term.weight;
        for (int side = 0; side < RAPEL_SIDE_COUNT; side++) {
            const rapel_point beside = rapel_point_beside(t->domain, entry, side / 2, side % 2);
            if ((joined >> side / 2 & 1) && !t->listed[beside.number] &&
                rapel_kind_beside(t->domain, &entry, side / 2, side % 2) == RAPEL_POINT_OPEN)
                push_entry(t, &beside);
        }
    }
    for (int64_t i = first; i < t->terms.count; i++)
        ((rapel_weighted_point *)t->terms.items)[i].weight /= volume;
}

static rapel_status trace_pole(tracer *t, rapel_point first) {
    unsigned kinds = 0;
    int64_t holder = -1;
    rapel_point entry = first;
    do {
        kinds |= 1U << t->kinds[entry.number];
        if (holder < 0 && t->kinds[entry.number] == RAPEL_POINT_FIXED) holder = entry.number;
    } while (rapel_next_entry(t->domain, &entry));
    if ((kinds >> RAPEL_POINT_OPEN & 1) == 0) return RAPEL_OK;
    if (holder >= 0) return tie_to(t, first, holder);
    t->any_cut = t->any_cut || kinds >> RAPEL_POINT_SOLID & 1;
    do {
        if (t->kinds[entry.number] == RAPEL_POINT_OPEN && !t->listed[entry.number])
            list_connected(t, &entry);
    } while (rapel_next_entry(t->domain, &entry));
    return RAPEL_OK;
}

static rapel_status trace(tracer *t, rapel_arena *scratch, rapel_poles *poles) {
    const int64_t points = rapel_domain_points(t->domain);
    RAPEL_NEW(t->listed, scratch, points);
    for (int64_t number = 0; number < points; number++) {
        const rapel_point point = rapel_point_numbered(t->domain, number);
        if (rapel_joined_axes(t->domain, &point) != 0 &&
            rapel_first_entry(t->domain, point).number == number)
            RAPEL_TRY(trace_pole(t, point));
    }
    rapel_list_push(&t->starts, &t->terms.count);
    RAPEL_TRY(rapel_arena_status(scratch));
    t->domain->ties = t->ties;
    *poles =
        (rapel_poles){t->starts.count - 1, t->terms.count, rapel_list_keep(&t->starts, t->arena),
                      rapel_list_keep(&t->terms, t->arena), t->any_cut};
    return rapel_arena_status(t->arena);
}

// NOLINTNEXTLINE(readability-non-const-parameter): the tracer writes the kinds
rapel_status rapel_trace_poles(rapel_domain *domain, uint8_t *kinds, rapel_arena *arena,
                               rapel_poles *poles) {
    rapel_arena scratch = {0};
    tracer t = {domain, kinds, arena, .starts = RAPEL_LIST(int64_t, &scratch),
                .terms = RAPEL_LIST(rapel_weighted_point, &scratch)};
    const rapel_status status = trace(&t, &scratch, poles);
    rapel_arena_release(&scratch);
    return status;
}

/* As if the node lay a quarter of a step from the pole, in the middle of its half cell. */
rapel_status rapel_loosen_poles(rapel_grid *box, rapel_arena *arena) {
    for (int number = 0; number < box->dims; number++) {
        rapel_grid_axis *axis = &box->axis[number];
        if (!axis->has_pole_node[0] && !axis->has_pole_node[1]) continue;
        rapel_family_row *rows = rapel_arena_copy(arena, axis->rows, axis->line.n, sizeof *rows);
        RAPEL_TRY(rapel_arena_status(arena));
        RAPEL_NEW(axis->basis, arena, 1);
        axis->basis->arena = arena;
        axis->rows = rows;
        for (int side = 0; side < 2; side++) {
            rapel_family_row *row = &rows[side * (axis->line.n - 1)];
            if (axis->has_pole_node[side])
                row->angular = 4 * (row->lower + row->upper + row->excess) / pow(axis->spacing, 2);
            axis->has_pole_node[side] = false;
        }
    }
    return RAPEL_OK;
}
