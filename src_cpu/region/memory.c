/* What a region keeps in its back end's executor. */
#include "region/state.h"

#include <string.h>

/* Before and after a grid: passes read one value beyond it, and the box's offset goes there. */
enum { MARGIN = 32 };

enum { SUMS_SIZE = RAPEL_MOST_SUMS * sizeof(double) };

static int64_t real_size(const rapel_region *region) {
    return rapel_real_size(region->outline.domain.precision);
}

rapel_status rapel_region_reserve(rapel_region *region, int64_t count, int64_t size,
                                  void *pointer) {
    void *memory = NULL;
    memcpy(&memory, pointer, sizeof memory);
    if (memory) return RAPEL_OK;
    const int64_t bytes = rapel_size_times(rapel_max(count, 1), size);
    RAPEL_TRY(region->table->allocate(region->executor, bytes, &memory));
    region->executor_bytes = rapel_size_plus(region->executor_bytes, bytes);
    memcpy(pointer, &memory, sizeof memory);
    return RAPEL_OK;
}

rapel_status rapel_region_upload(rapel_region *region, void *to, const void *from, int64_t bytes) {
    if (bytes == 0 || region->separable->target.estimating) return RAPEL_OK;
    return region->table->copy(region->executor, to, from, bytes, RAPEL_UPLOAD);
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

rapel_status rapel_region_reserve_grid(rapel_region *region, void **grid) {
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
    RAPEL_TRY(share(region, rapel_domain_points(domain), sizeof(int64_t), &domain->ties));
    return share(region, rapel_domain_points(domain), 1, &domain->kinds);
}

static rapel_status share_poles(rapel_region *region) {
    rapel_poles *poles = &region->poles;
    *poles = region->outline.poles;
    if (poles->count == 0) return RAPEL_OK;
    RAPEL_TRY(share(region, poles->count + 1, sizeof(int64_t), &poles->starts));
    RAPEL_TRY(share(region, poles->entries, sizeof(rapel_weighted_point), &poles->terms));
    return rapel_region_reserve(region, poles->count, sizeof(double), &region->pole_means);
}

static rapel_status reserve_parts(rapel_region *region) {
    const int64_t count = region->outline.parts;
    rapel_parts *parts = &region->parts;
    RAPEL_NEW(parts->sums, &region->arena, 3 * count);
    RAPEL_NEW(parts->per_volume, &region->arena, count);
    RAPEL_NEW(parts->per_row_sum, &region->arena, count);
    parts->stored.starts = region->outline.part_starts;
    RAPEL_TRY(share(region, count + 1, sizeof(int64_t), &parts->stored.starts));
    RAPEL_TRY(rapel_region_reserve(region, count, sizeof(double), &parts->stored.per_volume));
    RAPEL_TRY(rapel_region_reserve(region, count, sizeof(double), &parts->stored.per_row_sum));
    RAPEL_TRY(rapel_region_reserve(region, count, SUMS_SIZE, &parts->stored.loads));
    return rapel_region_reserve(region, count, SUMS_SIZE, &parts->stored.sums);
}

rapel_status rapel_region_upload_outline(rapel_region *region) {
    const rapel_outline *outline = &region->outline;
    int64_t most_runs = 0;
    RAPEL_TRY(share_domain(region));
    RAPEL_TRY(share_poles(region));
    for (int list = 0; list < RAPEL_RUN_LISTS; list++) {
        rapel_runs *runs = &region->lists[list];
        *runs = outline->lists[list];
        most_runs = rapel_max(most_runs, runs->count);
        RAPEL_TRY(share(region, runs->count, sizeof(rapel_run), &runs->runs));
    }
    RAPEL_TRY(reserve_parts(region));
    RAPEL_TRY(rapel_region_reserve(region, most_runs, SUMS_SIZE, &region->run_sums));
    RAPEL_TRY(rapel_region_reserve(region, RAPEL_TOTAL_SEGMENTS, SUMS_SIZE, &region->total_sums));

    RAPEL_TRY(rapel_region_reserve_grid(region, &region->rhs));
    return rapel_region_reserve_grid(region, &region->response);
}

rapel_status rapel_region_reserve_vectors(rapel_region *region) {
    rapel_assembled *assembled = &region->assembled;
    for (int axis = 0; axis < rapel_max(2, region->callers->dims); axis++)
        RAPEL_TRY(rapel_region_reserve_grid(region, &assembled->upper[axis]));
    RAPEL_TRY(rapel_region_reserve_grid(region, &region->direction));
    RAPEL_TRY(rapel_region_reserve_grid(region, &assembled->excess));
    /* Last, since the assembly takes it as the sign that all are there. */
    return rapel_region_reserve(region, rapel_grid_pitch(region), sizeof(float), &assembled->scale);
}

rapel_status rapel_region_reserve_matrix(rapel_region *region) {
    const int64_t most = region->outline.border_points + 1;
    rapel_scheme *scheme = &region->scheme;
    rapel_capacitance *kept = &scheme->matrix;
    const struct {
        int64_t count, size;
        void *pointer;
    } arrays[] = {
        {most, sizeof(rapel_weighted_point), &kept->charges},
        {most + 1, sizeof(int64_t), &kept->starts},
        {rapel_most_terms(&region->outline), sizeof(rapel_weighted_point), &kept->terms},
        {most, sizeof(double), &kept->own_weights},
        {most * most, sizeof(double), &kept->inverse},
        {most, sizeof(double), &scheme->failures},
        {most, sizeof(double), &scheme->charges},
        {most, real_size(region), &scheme->covered},
    };
    RAPEL_TRY(region->table->open(&scheme->executor, &region->separable->target, 1));
    RAPEL_TRY(region->table->begin(scheme->executor, NULL));
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        const int64_t bytes = rapel_size_times(arrays[i].count, arrays[i].size);
        void *memory = NULL;
        RAPEL_TRY(region->table->allocate(scheme->executor, bytes, &memory));
        memcpy(arrays[i].pointer, &memory, sizeof memory);
        scheme->bytes = rapel_size_plus(scheme->bytes, bytes);
    }
    RAPEL_TRY(region->table->end(scheme->executor, true));
    return rapel_region_reserve_grid(region, &region->direction);
}

rapel_status rapel_region_keep_matrix(rapel_region *region, const rapel_capacitance *matrix) {
    rapel_capacitance *kept = &region->scheme.matrix;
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
    const rapel_status ended = region->table->end(region->executor, wait);
    return status != RAPEL_OK ? status : ended;
}
