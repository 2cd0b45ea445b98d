/* Host arrays on their way to and from a device. The whole batch is there at once. */
#include "grid/packing.h"
#include "region/state.h"

static int64_t member_bytes(const rapel_region *region) {
    return rapel_grid_points(region->callers) * rapel_real_size(region->domain.precision);
}

static int64_t side_bytes(const rapel_region *region, int data) {
    return rapel_grid_side_points(region->callers, data / 2) * region->callers->batch *
           rapel_real_size(region->domain.precision);
}

rapel_status rapel_reserve_staging(rapel_region *region) {
    rapel_region_staging *staging = &region->staging;
    if (!region->staged) return RAPEL_OK;
    RAPEL_TRY(rapel_arena_bulk(&region->arena, member_bytes(region), 1, &staging->bounce));
    for (int array = 0; array < 2; array++)
        RAPEL_TRY(rapel_region_reserve(region, region->callers->batch, member_bytes(region),
                                       &staging->array[array]));
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++)
        if (!rapel_line_is_ring(&region->callers->axis[data / 2].line))
            RAPEL_TRY(rapel_region_reserve(region, 1, side_bytes(region, data),
                                           &staging->boundary[data]));
    return RAPEL_OK;
}

static rapel_status send(rapel_region *region, rapel_array_id array, const void *callers) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch && callers; member++) {
        rapel_pack(region->callers, region->domain.precision, array, member, callers,
                   region->staging.bounce);
        RAPEL_TRY(rapel_region_upload(region, (char *)region->staging.array[array] + member * bytes,
                                      region->staging.bounce, bytes));
    }
    return RAPEL_OK;
}

rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u) {
    const rapel_region_staging *staging = &region->staging;
    if (!region->staged) return RAPEL_OK;
    const void *guess = region->iterates ? call->guess : NULL;
    RAPEL_TRY(send(region, RAPEL_ARRAY_F, reads_f ? call->arrays.array[RAPEL_ARRAY_F] : NULL));
    RAPEL_TRY(send(region, RAPEL_ARRAY_U, reads_u ? call->arrays.array[RAPEL_ARRAY_U] : guess));
    for (int array = 0; array < 2; array++) call->arrays.array[array] = staging->array[array];
    call->guess = guess ? staging->array[RAPEL_ARRAY_U] : NULL;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        if (!call->arrays.boundary[data]) continue;
        RAPEL_TRY(rapel_region_upload(region, staging->boundary[data], call->arrays.boundary[data],
                                      side_bytes(region, data)));
        call->arrays.boundary[data] = staging->boundary[data];
    }
    return RAPEL_OK;
}

rapel_status rapel_stage_out(rapel_region *region, rapel_array_id array, void *callers) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch && region->staged; member++) {
        RAPEL_TRY(region->table->copy(region->store, region->staging.bounce,
                                      (char *)region->staging.array[array] + member * bytes, bytes,
                                      RAPEL_OUT_OF_STORE));
        rapel_unpack(region->callers, region->domain.precision, array, member,
                     region->staging.bounce, callers);
    }
    return RAPEL_OK;
}
