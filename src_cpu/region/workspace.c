/* The vectors and sums that a solve works in. */
#include "region/state.h"

enum { SUMS_SIZE = RAPEL_MOST_SUMS * sizeof(double) };

static int64_t real_size(const rapel_region *region) {
    return rapel_real_size(region->domain.precision);
}

/* A device needs this many points to be busy, and a processor's cache holds about so few. */
int64_t rapel_group_for(const rapel_region *region, int64_t batch) {
    const int64_t points = region->table->in_host_memory ? 1 << 15 : 1 << 25;
    const int64_t most = rapel_max(1, points / rapel_domain_points(&region->domain));
    return rapel_ceil_div(batch, rapel_ceil_div(batch, most));
}

void *rapel_region_solution(const rapel_region *region, int64_t member) {
    return (char *)region->vectors.solutions +
           member * rapel_grid_pitch(region) * real_size(region);
}

/* Each grid is followed by a margin, and the first needs one before it too. Its width differs with
 * `turn`, since grids that start alike would compete for the same few lines of the cache. */
static rapel_status take_grids(const rapel_region *region, rapel_store *store, int64_t count,
                               int turn, void **grids) {
    const int64_t start = INT64_C(32) * (1 + turn);
    const int64_t values =
        rapel_size_plus(rapel_size_times(count, rapel_grid_pitch(region)), start);
    RAPEL_TRY(rapel_store_take(region, store, values, real_size(region), grids));
    if (*grids) *grids = (char *)*grids + start * real_size(region);
    return RAPEL_OK;
}

static rapel_status take_staging(const rapel_region *region, rapel_vectors *to) {
    const rapel_grid *grid = region->callers;
    const int64_t bytes = rapel_grid_points(grid) * real_size(region);
    const int64_t members = to->room.members;
    for (int array = 0; array < 2; array++)
        RAPEL_TRY(rapel_store_take(region, &to->store, members, bytes, &to->array[array]));
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (!rapel_line_is_periodic(&grid->axis[data / 2].line))
            RAPEL_TRY(rapel_store_take(region, &to->store, members,
                                       rapel_grid_side_points(grid, data / 2) * real_size(region),
                                       &to->boundary[data]));
    if (!to->room.has_level_set_data) return RAPEL_OK;
    return rapel_store_take(region, &to->store, members, bytes, &to->level_set_data);
}

static rapel_status take_vectors(const rapel_region *region, rapel_vectors *to) {
    const rapel_vector_needs *room = &to->room;
    rapel_store *store = &to->store;
    RAPEL_TRY(rapel_store_open(region, store));
    RAPEL_TRY(take_grids(region, store, room->group, 0, &to->rhs));
    RAPEL_TRY(take_grids(region, store, room->group, 1, &to->response));
    if (room->has_direction) RAPEL_TRY(take_grids(region, store, room->group, 2, &to->direction));
    if (room->iterates) RAPEL_TRY(take_grids(region, store, room->members, 3, &to->solutions));
    if (room->cycle_bytes > 0)
        RAPEL_TRY(rapel_store_take(region, store, room->group, room->cycle_bytes, &to->cycle));
    RAPEL_TRY(rapel_store_take(region, store, room->group, sizeof(double), &to->box_offsets));
    RAPEL_TRY(rapel_store_take(region, store, room->group, sizeof *to->states, &to->states));
    RAPEL_TRY(rapel_store_take(region, store, room->members, sizeof(double), &to->offsets));
    RAPEL_NEW(to->host_states, &store->arena, room->group);
    if (region->staged) RAPEL_TRY(take_staging(region, to));
    return rapel_store_seal(region, store);
}

/* Returns whether it had to. */
static bool raise_to(int64_t *room, int64_t needed, int64_t slack) {
    if (needed <= *room) return false;
    *room = needed + slack;
    return true;
}

static bool add_room(bool *room, bool needed) {
    const bool lacks = needed && !*room;
    *room = *room || needed;
    return lacks;
}

/* Earlier solves may still be using the old store. */
static rapel_status swap_stores(rapel_region *region, rapel_status status, rapel_store *old,
                                rapel_store *fresh) {
    if (status == RAPEL_OK) status = region->table->end(region->executor, true);
    rapel_store_close(region, status == RAPEL_OK ? old : fresh);
    return status;
}

static rapel_status reserve_vectors(rapel_region *region, const rapel_scheme *scheme,
                                    int64_t batch) {
    rapel_vectors fresh = {.room = region->vectors.room};
    rapel_vector_needs *room = &fresh.room;
    const bool has_data =
        region->staged && region->shape.outline.cover.cuts && !region->domain.cuts_volumes;
    const int lacks = raise_to(&room->members, batch, 0) +
                      raise_to(&room->group, scheme->group, 0) +
                      raise_to(&room->cycle_bytes, scheme->multigrid.vector_bytes, 0) +
                      add_room(&room->iterates, scheme->iterates) +
                      add_room(&room->has_direction, scheme->iterates || scheme->has_matrix) +
                      add_room(&room->has_level_set_data, has_data);
    if (lacks == 0) return RAPEL_OK;
    RAPEL_TRY(
        swap_stores(region, take_vectors(region, &fresh), &region->vectors.store, &fresh.store));
    region->vectors = fresh;
    return RAPEL_OK;
}

static rapel_status take_sums(const rapel_region *region, rapel_sum_memory *to) {
    const rapel_sum_needs *room = &to->room;
    const struct {
        int64_t count;
        void *pointer;
    } arrays[] = {{room->runs, &to->runs},       {RAPEL_TOTAL_SEGMENTS, &to->totals},
                  {room->poles, &to->poles},     {room->parts, &to->parts},
                  {room->parts, &to->loads},     {room->charges, &to->failures},
                  {room->charges, &to->charges}, {room->charges, &to->covered}};
    RAPEL_TRY(rapel_store_open(region, &to->store));
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        RAPEL_TRY(rapel_store_take(region, &to->store,
                                   rapel_size_times(room->group, arrays[i].count), SUMS_SIZE,
                                   arrays[i].pointer));
    return rapel_store_seal(region, &to->store);
}

/* A region that moves gets a quarter more than it needs, so that it seldom grows again. */
rapel_status rapel_reserve_sums(rapel_region *region, int64_t group, int64_t charges) {
    const rapel_outline *outline = &region->shape.outline;
    rapel_sum_memory fresh = {.room = region->sums.room};
    rapel_sum_needs *room = &fresh.room;
    int64_t runs = outline->domain.axis[1].n * outline->domain.axis[2].n;
    for (int list = 0; list < RAPEL_RUN_LISTS; list++)
        runs = rapel_max(runs, outline->lists[list].count);
    const int lacks =
        raise_to(&room->group, group, 0) +
        raise_to(&room->runs, runs, region->has_moved * runs / 4) +
        raise_to(&room->parts, outline->parts, region->has_moved * outline->parts / 4) +
        raise_to(&room->poles, outline->poles.count, 0) + raise_to(&room->charges, charges, 0);
    if (lacks == 0) return RAPEL_OK;
    RAPEL_TRY(swap_stores(region, take_sums(region, &fresh), &region->sums.store, &fresh.store));
    region->sums = fresh;
    return RAPEL_OK;
}

rapel_status rapel_reserve_workspace(rapel_region *region, const rapel_scheme *scheme,
                                     int64_t batch) {
    RAPEL_TRY(rapel_reserve_sums(region, scheme->group,
                                 scheme->has_matrix ? region->shape.outline.border_points + 1 : 0));
    return reserve_vectors(region, scheme, batch);
}

rapel_status rapel_clear_workspace(rapel_region *region) {
    const rapel_vectors *vectors = &region->vectors;
    const rapel_assembled *matrix = &region->assembled;
    const int64_t bytes = rapel_grid_pitch(region) * real_size(region);
    const struct {
        void *memory;
        int64_t bytes;
    } arrays[] = {{vectors->rhs, vectors->room.group * bytes},
                  {vectors->direction, vectors->room.group * bytes},
                  {vectors->solutions, vectors->room.members * bytes},
                  {matrix->upper[0], bytes},
                  {matrix->upper[1], bytes},
                  {matrix->upper[2], bytes},
                  {matrix->excess, bytes},
                  {matrix->scale, rapel_grid_pitch(region) * (int64_t)sizeof(float)}};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        if (arrays[i].memory)
            RAPEL_TRY(region->table->clear(region->executor, arrays[i].memory, arrays[i].bytes));
    return RAPEL_OK;
}
