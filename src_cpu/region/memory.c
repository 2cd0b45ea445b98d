/* What a region keeps in its back end's store. */
#include "region/state.h"

#include <string.h>

/* Before and after a grid: passes read one value beyond it, and the box's offset goes there. */
enum { MARGIN = 32 };

static int64_t real_size(const rapel_region *region) {
    return rapel_real_size(region->outline.domain.precision);
}

rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size,
                                  void *pointer) {
    void *memory = NULL;
    memcpy(&memory, pointer, sizeof memory);
    if (memory) return RAPEL_OK;
    const int64_t bytes = rapel_size_times(rapel_max(count, 1), size);
    RAPEL_TRY(region->table->allocate(region->store, bytes, &memory));
    region->store_bytes = rapel_size_plus(region->store_bytes, bytes);
    memcpy(pointer, &memory, sizeof memory);
    return RAPEL_OK;
}

rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes) {
    if (bytes == 0 || region->box->target.estimating) return RAPEL_OK;
    return region->table->copy(region->store, to, from, bytes, RAPEL_INTO_STORE);
}

/* Repoints a pointer to a table that lasts as long as the region. */
static rapel_status share(rapel_region *region, int64_t count, int64_t size, void *pointer) {
    const void *host = NULL;
    void *copy = NULL;
    memcpy(&host, pointer, sizeof host);
    if (region->table->in_host_memory || !host) return RAPEL_OK;
    RAPEL_TRY(rapel_region_reserve(region, count, size, &copy));
    memcpy(pointer, &copy, sizeof copy);
    return rapel_region_upload(region, copy, host, count * size);
}

int64_t rapel_grid_pitch(const rapel_region *region) {
    return rapel_round_up(rapel_domain_points(&region->domain), MARGIN) + MARGIN;
}

static rapel_status reserve_grid(rapel_region *region, void **grid) {
    if (*grid) return RAPEL_OK;
    /* Grids that start alike would compete for the same few lines of the cache. */
    const int64_t start = MARGIN * ++region->grid_count;
    RAPEL_TRY(
        rapel_region_reserve(region, start + rapel_grid_pitch(region), real_size(region), grid));
    if (*grid) *grid = (char *)*grid + start * real_size(region);
    return RAPEL_OK;
}

static rapel_status share_domain(rapel_region *region) {
    rapel_domain *domain = &region->domain;
    *domain = region->outline.domain;
    for (rapel_domain_axis *axis = domain->axis; axis < domain->axis + 3; axis++) {
        const double *tables = axis->mass;
        RAPEL_TRY(share(region, RAPEL_AXIS_TABLES * axis->n, sizeof(double), &tables));
        if (tables) rapel_point_at_tables(axis, tables);
        for (rapel_face *face = axis->wall_data; face < axis->wall_data + 2; face++)
            RAPEL_TRY(share(region, face->scale_count, sizeof(double), &face->scales));
    }
    return share(region, rapel_domain_points(domain), 1, &domain->kinds);
}

rapel_status rapel_region_fill_store(rapel_region *region) {
    const rapel_outline *outline = &region->outline;
    const int64_t sums_size = RAPEL_MOST_SUMS * sizeof(double);
    int64_t most_runs = 0;
    RAPEL_TRY(share_domain(region));
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) {
        rapel_runs *runs = &region->lists[list];
        *runs = outline->lists[list];
        most_runs = rapel_max(most_runs, runs->count);
        RAPEL_TRY(share(region, runs->count, sizeof(rapel_run), &runs->runs));
    }
    region->part_starts = outline->part_starts;
    RAPEL_TRY(share(region, outline->parts + 1, sizeof(int64_t), &region->part_starts));
    RAPEL_TRY(rapel_region_reserve(region, outline->parts, sizeof(double), &region->part_weights));
    RAPEL_TRY(rapel_region_reserve(region, most_runs, sums_size, &region->run_sums));
    RAPEL_TRY(rapel_region_reserve(region, outline->parts, sums_size, &region->part_sums));
    RAPEL_TRY(rapel_region_reserve(region, RAPEL_TOTAL_SEGMENTS, sums_size, &region->total_sums));

    RAPEL_TRY(reserve_grid(region, &region->right));
    return reserve_grid(region, &region->response);
}

rapel_status rapel_region_reserve_vectors(rapel_region *region) {
    rapel_assembled *assembled = &region->assembled;
    for (int axis = 0; axis < rapel_max(2, region->callers->dims); axis++)
        RAPEL_TRY(reserve_grid(region, &assembled->upper[axis]));
    RAPEL_TRY(
        rapel_region_reserve(region, rapel_grid_pitch(region), sizeof(float), &assembled->scale));
    RAPEL_TRY(reserve_grid(region, &region->direction));
    /* Last, since the assembly takes it as the sign that all are there. */
    return reserve_grid(region, &assembled->excess);
}

rapel_status rapel_region_reserve_matrix(rapel_region *region) {
    const int64_t most = region->outline.border_points + 1;
    rapel_capacitance *kept = &region->matrix;
    RAPEL_TRY(rapel_region_reserve(region, most, sizeof(rapel_weighted_point), &kept->charges));
    RAPEL_TRY(rapel_region_reserve(region, most + 1, sizeof(int64_t), &kept->starts));
    RAPEL_TRY(rapel_region_reserve(region, rapel_most_terms(&region->outline),
                                   sizeof(rapel_weighted_point), &kept->terms));
    RAPEL_TRY(rapel_region_reserve(region, most, sizeof(double), &kept->own_weights));
    RAPEL_TRY(rapel_region_reserve(region, most * most, sizeof(double), &kept->inverse));
    RAPEL_TRY(rapel_region_reserve(region, most, sizeof(double), &region->failures));
    RAPEL_TRY(rapel_region_reserve(region, most, sizeof(double), &region->charges));
    return rapel_region_reserve(region, most, real_size(region), &region->covered);
}

rapel_status rapel_region_keep_matrix(rapel_region *region, const rapel_capacitance *matrix) {
    rapel_capacitance *kept = &region->matrix;
    const int64_t order = kept->order = matrix->order;
    kept->term_count = matrix->term_count;
    RAPEL_TRY(rapel_region_upload(region, kept->own_weights, matrix->own_weights,
                                  order * sizeof(double)));
    RAPEL_TRY(rapel_region_upload(region, kept->charges, matrix->charges,
                                  order * sizeof(rapel_weighted_point)));
    RAPEL_TRY(
        rapel_region_upload(region, kept->starts, matrix->starts, (order + 1) * sizeof(int64_t)));
    RAPEL_TRY(rapel_region_upload(region, kept->terms, matrix->terms,
                                  matrix->term_count * sizeof(rapel_weighted_point)));
    return rapel_region_upload(region, kept->inverse, matrix->inverse,
                               order * order * sizeof(double));
}

rapel_status rapel_region_end(rapel_region *region, bool wait, rapel_status status) {
    const rapel_status ended = region->table->end(region->store, wait);
    return status != RAPEL_OK ? status : ended;
}
