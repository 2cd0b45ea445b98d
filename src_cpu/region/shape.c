/* A region's shape: its outline, and that outline's tables in the back end's memory. */
#include "region/state.h"

bool rapel_region_seals(const rapel_region *region) {
    bool has_reaction = region->domain.lambda != 0 || region->domain.c.data;
    for (int place = 0; place < 3; place++) {
        const rapel_domain_axis *axis = &region->shape.outline.domain.axis[place];
        for (int64_t i = 0; i < axis->n; i++) has_reaction = has_reaction || axis->reaction[i] != 0;
    }
    return !has_reaction;
}

static rapel_status share_lists(rapel_region *region) {
    rapel_shape *shape = &region->shape;
    const rapel_outline *outline = &shape->outline;
    rapel_poles *poles = &shape->poles;
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) {
        rapel_runs *runs = &shape->lists[list];
        *runs = outline->lists[list];
        RAPEL_TRY(
            rapel_store_share(region, &shape->store, runs->count, sizeof(rapel_run), &runs->runs));
        RAPEL_TRY(rapel_store_share(region, &shape->store, outline->parts + 1, sizeof(int64_t),
                                    &runs->part_starts));
    }
    *poles = outline->poles;
    RAPEL_TRY(rapel_store_share(region, &shape->store, poles->count + 1, sizeof(int64_t),
                                &poles->starts));
    return rapel_store_share(region, &shape->store, poles->entries, sizeof(rapel_weighted_point),
                             &poles->terms);
}

static rapel_status share_points(rapel_region *region) {
    rapel_shape *shape = &region->shape;
    rapel_store *store = &shape->store;
    const rapel_outline *outline = &shape->outline;
    const int64_t points = rapel_domain_points(&outline->domain);
    shape->kinds = outline->domain.kinds;
    shape->ties = outline->domain.ties;
    shape->cut_numbers = outline->domain.cut_numbers;
    shape->cuts = outline->domain.cuts;
    shape->closed = outline->closed;
    RAPEL_TRY(rapel_store_share(region, store, points, 1, &shape->kinds));
    RAPEL_TRY(rapel_store_share(region, store, points, sizeof(int64_t), &shape->ties));
    RAPEL_TRY(rapel_store_share(region, store, points, sizeof(int32_t), &shape->cut_numbers));
    RAPEL_TRY(rapel_store_share(region, store, outline->cover.cut_count, sizeof(rapel_cut),
                                &shape->cuts));
    return rapel_store_share(region, store, points, 1, &shape->closed);
}

static rapel_status reserve_parts(rapel_region *region) {
    rapel_store *store = &region->shape.store;
    const int64_t count = region->shape.outline.parts;
    rapel_parts *parts = &region->shape.parts;
    RAPEL_NEW(parts->sums, &store->arena, 3 * count);
    RAPEL_NEW(parts->per_volume, &store->arena, count);
    RAPEL_NEW(parts->per_row_sum, &store->arena, count);
    RAPEL_TRY(rapel_store_take(region, store, count, sizeof(double), &parts->stored.per_volume));
    return rapel_store_take(region, store, count, sizeof(double), &parts->stored.per_row_sum);
}

/* All that was assembled was for another shape. */
static void take_shape(rapel_region *region) {
    const rapel_shape *shape = &region->shape;
    rapel_domain *domain = &region->domain;
    domain->kinds = shape->kinds;
    domain->ties = shape->ties;
    domain->cut_numbers = shape->cut_numbers;
    domain->cuts = shape->cuts;
    domain->cuts_volumes = shape->outline.domain.cuts_volumes;
    region->has_parts = region->has_links = region->has_levels = false;
    region->has_zeros = !region->vectors.rhs;
}

rapel_status rapel_replace_shape(rapel_region *region, const rapel_given_cover *given,
                                 const uint8_t *closed, rapel_shape *old) {
    const int64_t points = rapel_domain_points(&region->domain);
    const bool seals = rapel_region_seals(region);
    rapel_shape *shape = &region->shape;
    rapel_outline *outline = &shape->outline;
    rapel_arena *arena = &shape->store.arena;
    *old = *shape;
    *shape = (rapel_shape){.outline = {old->outline.cover, closed, seals, old->outline.domain},
                           .parts.largest_free = -1};
    RAPEL_TRY(given ? rapel_make_cover(given, &outline->domain, region->order, &region->cells,
                                       arena, &outline->cover)
                    : rapel_keep_cover(&outline->cover, points, arena));
    if (closed) RAPEL_KEEP(outline->closed, arena, points);
    RAPEL_TRY(rapel_trace_outline(outline, arena));
    RAPEL_TRY(rapel_store_open(region, &shape->store));
    RAPEL_TRY(share_lists(region));
    RAPEL_TRY(share_points(region));
    RAPEL_TRY(reserve_parts(region));
    RAPEL_TRY(rapel_store_seal(region, &shape->store));
    take_shape(region);
    return rapel_reserve_sums(region, 1, 0);
}

void rapel_restore_shape(rapel_region *region, rapel_shape *old) {
    rapel_store_close(region, &region->shape.store);
    region->shape = *old;
    take_shape(region);
}

rapel_status rapel_find_closed_faces(rapel_region *region, rapel_arena *scratch, bool *differ,
                                     const uint8_t **closed) {
    const int64_t points = rapel_domain_points(&region->domain);
    *closed = NULL;
    *differ = region->shape.closed != NULL;
    if (!region->domain.k_is_on_faces) return RAPEL_OK;
    RAPEL_TRY(rapel_region_reserve(region, points, 1, &region->found_closed));
    if (rapel_is_estimating(region)) return RAPEL_OK;
    const rapel_pass pass = {.op = RAPEL_OPERATION(find_closed, .closed = region->found_closed,
                                                   .known = region->shape.closed),
                             .segments = points / region->domain.axis[0].n,
                             .items = points,
                             .sums = region->sums.runs,
                             .domain = region->domain};
    double changes = 0;
    RAPEL_TRY(rapel_total(region, &pass, &changes, 1));
    *differ = changes > 0;
    *closed = region->shape.outline.closed;
    if (!*differ) return RAPEL_OK;
    uint8_t *found = NULL;
    uint8_t any = 0;
    RAPEL_NEW(found, scratch, points);
    RAPEL_TRY(
        region->table->copy(region->executor, found, region->found_closed, points, RAPEL_DOWNLOAD));
    for (int64_t i = 0; i < points; i++) any |= found[i];
    *closed = any ? found : NULL;
    return RAPEL_OK;
}
