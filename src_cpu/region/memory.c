/* What a region keeps in its back end's memory. */
#include "region/state.h"

#include <string.h>

/* Before and after a grid: passes read one value beyond it. */
enum { MARGIN = 32 };

rapel_status rapel_store_open(const rapel_region *region, rapel_store *store) {
    RAPEL_TRY(region->table->open(&store->executor, &region->separable->target, 1));
    return region->table->begin(store->executor, NULL);
}

rapel_status rapel_store_take(const rapel_region *region, rapel_store *store, int64_t count,
                              int64_t size, void *pointer) {
    const int64_t bytes = rapel_size_times(rapel_max(count, 1), size);
    void *memory = NULL;
    RAPEL_TRY(region->table->allocate(store->executor, bytes, &memory));
    store->bytes = rapel_size_plus(store->bytes, bytes);
    memcpy(pointer, &memory, sizeof memory);
    return RAPEL_OK;
}

rapel_status rapel_store_copy(const rapel_region *region, rapel_store *store, int64_t count,
                              int64_t size, void *pointer) {
    const void *items = NULL;
    void *copy = NULL;
    memcpy(&items, pointer, sizeof items);
    RAPEL_TRY(rapel_store_take(region, store, count, size, &copy));
    memcpy(pointer, &copy, sizeof copy);
    if (count == 0 || rapel_is_estimating(region)) return RAPEL_OK;
    return region->table->copy(store->executor, copy, items, count * size, RAPEL_UPLOAD);
}

rapel_status rapel_store_share(const rapel_region *region, rapel_store *store, int64_t count,
                               int64_t size, void *pointer) {
    const void *items = NULL;
    memcpy(&items, pointer, sizeof items);
    if (region->table->in_host_memory || !items) return RAPEL_OK;
    return rapel_store_copy(region, store, count, size, pointer);
}

rapel_status rapel_store_seal(const rapel_region *region, rapel_store *store) {
    return region->table->end(store->executor, true);
}

void rapel_store_close(const rapel_region *region, rapel_store *store) {
    if (store->executor) region->table->close(store->executor);
    rapel_arena_release(&store->arena);
    *store = (rapel_store){0};
}

rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size,
                                  void *pointer) {
    rapel_store own = {region->executor, region->executor_bytes};
    void *memory = NULL;
    memcpy(&memory, pointer, sizeof memory);
    if (!memory) RAPEL_TRY(rapel_store_take(region, &own, count, size, pointer));
    region->executor_bytes = own.bytes;
    return RAPEL_OK;
}

rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes) {
    if (bytes == 0 || rapel_is_estimating(region)) return RAPEL_OK;
    return region->table->copy(region->executor, to, from, bytes, RAPEL_UPLOAD);
}

int64_t rapel_grid_pitch(const rapel_region *region) {
    return rapel_round_up(rapel_domain_points(&region->domain), MARGIN) + MARGIN;
}

rapel_status rapel_region_reserve_grid(rapel_region *region, void **grid) {
    const int64_t size = rapel_real_size(region->domain.precision);
    if (*grid) return RAPEL_OK;
    /* Grids that start alike would compete for the same few lines of the cache. */
    const int64_t start = MARGIN * (5 + region->grid_count++);
    RAPEL_TRY(rapel_region_reserve(region, start + rapel_grid_pitch(region), size, grid));
    if (*grid) *grid = (char *)*grid + start * size;
    return RAPEL_OK;
}

rapel_status rapel_region_reserve_links(rapel_region *region) {
    rapel_assembled *assembled = &region->assembled;
    for (int axis = 0; axis < rapel_max(2, region->callers->dims); axis++)
        RAPEL_TRY(rapel_region_reserve_grid(region, &assembled->upper[axis]));
    RAPEL_TRY(rapel_region_reserve_grid(region, &assembled->excess));
    /* Last, since the assembly takes it as the sign that all are there. */
    return rapel_region_reserve(region, rapel_grid_pitch(region), sizeof(float), &assembled->scale);
}

rapel_status rapel_region_end(rapel_region *region, bool wait, rapel_status status) {
    const rapel_status ended = region->table->end(region->executor, wait);
    return status != RAPEL_OK ? status : ended;
}
