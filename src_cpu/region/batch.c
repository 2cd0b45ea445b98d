/* Memory for a whole batch, and the way of host arrays through it to a device. */
#include "grid/packing.h"
#include "region/state.h"

static int64_t member_bytes(const rapel_region *region) {
    return rapel_grid_points(region->callers) * rapel_real_size(region->domain.precision);
}

static int64_t side_bytes(const rapel_region *region, int data) {
    return rapel_grid_side_points(region->callers, data / 2) *
           rapel_real_size(region->domain.precision);
}

static int64_t solution_bytes(const rapel_region *region) {
    return rapel_grid_pitch(region) * rapel_real_size(region->domain.precision);
}

/* Each is followed by a margin, and the first needs one before it too. */
void *rapel_region_solution(const rapel_region *region, int64_t member) {
    return (char *)region->batch.solutions + RAPEL_ALIGNMENT + member * solution_bytes(region);
}

static rapel_status take(const rapel_region *region, rapel_batch_memory *batch, int64_t each,
                         void **memory) {
    const int64_t bytes = rapel_size_plus(rapel_size_times(batch->members, each), RAPEL_ALIGNMENT);
    batch->bytes = rapel_size_plus(batch->bytes, bytes);
    return region->table->allocate(batch->executor, bytes, memory);
}

static rapel_status fill_batch(const rapel_region *region, rapel_batch_memory *batch) {
    RAPEL_TRY(region->table->open(&batch->executor, &region->separable->target, 1));
    RAPEL_TRY(region->table->begin(batch->executor, NULL));
    RAPEL_TRY(take(region, batch, sizeof(double), &batch->offsets));
    if (batch->iterates) RAPEL_TRY(take(region, batch, solution_bytes(region), &batch->solutions));
    for (int array = 0; array < 2 && region->staged; array++)
        RAPEL_TRY(take(region, batch, member_bytes(region), &batch->array[array]));
    for (int data = 0; data < RAPEL_SIDE_COUNT && region->staged; data++)
        if (!rapel_line_is_periodic(&region->callers->axis[data / 2].line))
            RAPEL_TRY(take(region, batch, side_bytes(region, data), &batch->boundary[data]));
    return region->table->end(batch->executor, true);
}

rapel_status rapel_reserve_batch(rapel_region *region, int64_t members, bool iterates) {
    if (members <= region->batch.members && (region->batch.iterates || !iterates)) return RAPEL_OK;
    rapel_batch_memory spare = {.members = members, .iterates = iterates};
    rapel_status status = fill_batch(region, &spare);
    /* Earlier solves may still be using the old one. */
    if (status == RAPEL_OK) status = region->table->end(region->executor, true);
    if (status == RAPEL_OK) {
        const rapel_batch_memory old = region->batch;
        region->batch = spare;
        spare = old;
    }
    if (spare.executor) region->table->close(spare.executor);
    return status;
}

static rapel_status send(rapel_region *region, rapel_array_id array, const void *callers) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch && callers; member++) {
        rapel_pack(&(rapel_packing){region->callers, region->order, region->domain.precision, array,
                                    member},
                   callers, region->bounce);
        RAPEL_TRY(rapel_region_upload(region, (char *)region->batch.array[array] + member * bytes,
                                      region->bounce, bytes));
    }
    return RAPEL_OK;
}

rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u) {
    const rapel_batch_memory *staging = &region->batch;
    if (!region->staged) return RAPEL_OK;
    const void *guess = region->scheme.iterates ? call->guess : NULL;
    RAPEL_TRY(send(region, RAPEL_ARRAY_F, reads_f ? call->arrays.array[RAPEL_ARRAY_F] : NULL));
    RAPEL_TRY(send(region, RAPEL_ARRAY_U, reads_u ? call->arrays.array[RAPEL_ARRAY_U] : guess));
    for (int array = 0; array < 2; array++) call->arrays.array[array] = staging->array[array];
    call->guess = guess ? staging->array[RAPEL_ARRAY_U] : NULL;
    for (int data = 0; data < RAPEL_SIDE_COUNT; data++) {
        if (!call->arrays.boundary[data]) continue;
        RAPEL_TRY(rapel_region_upload(region, staging->boundary[data], call->arrays.boundary[data],
                                      region->callers->batch * side_bytes(region, data)));
        call->arrays.boundary[data] = staging->boundary[data];
    }
    return RAPEL_OK;
}

rapel_status rapel_stage_out(rapel_region *region, rapel_array_id array, void *callers) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch && region->staged; member++) {
        RAPEL_TRY(region->table->copy(region->executor, region->bounce,
                                      (char *)region->batch.array[array] + member * bytes, bytes,
                                      RAPEL_DOWNLOAD));
        rapel_unpack(&(rapel_packing){region->callers, region->order, region->domain.precision,
                                      array, member},
                     region->bounce, callers);
    }
    return RAPEL_OK;
}
