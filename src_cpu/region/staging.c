/* The way of host arrays to a device and back. */
#include "grid/packing.h"
#include "region/state.h"

static int64_t member_bytes(const rapel_region *region) {
    return rapel_grid_points(region->callers) * rapel_real_size(region->domain.precision);
}

static int64_t side_bytes(const rapel_region *region, int data) {
    return rapel_grid_side_points(region->callers, data / 2) *
           rapel_real_size(region->domain.precision);
}

static rapel_status send(rapel_region *region, rapel_array_id array, const void *callers) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch && callers; member++) {
        rapel_pack(&(rapel_packing){region->callers, region->order, region->domain.precision, array,
                                    member},
                   callers, region->bounce);
        RAPEL_TRY(rapel_region_upload(region, (char *)region->vectors.array[array] + member * bytes,
                                      region->bounce, bytes));
    }
    return RAPEL_OK;
}

/* The divergence is formed on the host, since it is the smaller. */
static rapel_status send_divergence(rapel_region *region, const rapel_velocity *velocity) {
    const int64_t bytes = member_bytes(region);
    for (int64_t member = 0; member < region->callers->batch; member++) {
        const rapel_pass pass = rapel_divergence_pass(velocity, &region->shape.outline.domain,
                                                      member, region->bounce, 0);
        RAPEL_TRY(rapel_cpu_backend.executor->run(velocity->executor, &pass));
        RAPEL_TRY(rapel_region_upload(region,
                                      (char *)region->vectors.array[RAPEL_ARRAY_F] + member * bytes,
                                      region->bounce, bytes));
    }
    return RAPEL_OK;
}

rapel_status rapel_stage_in(rapel_region *region, rapel_call *call, bool reads_f, bool reads_u) {
    const rapel_vectors *staging = &region->vectors;
    if (!region->staged) return RAPEL_OK;
    const void *guess = region->scheme.iterates ? call->guess : NULL;
    RAPEL_TRY(call->velocity ? send_divergence(region, call->velocity)
                             : send(region, RAPEL_ARRAY_F,
                                    reads_f ? call->arrays.array[RAPEL_ARRAY_F] : NULL));
    call->velocity = NULL;
    if (call->level_set_data) {
        RAPEL_TRY(rapel_region_upload(region, staging->level_set_data, call->level_set_data,
                                      region->callers->batch * member_bytes(region)));
        call->level_set_data = staging->level_set_data;
    }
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
                                      (char *)region->vectors.array[array] + member * bytes, bytes,
                                      RAPEL_DOWNLOAD));
        rapel_unpack(&(rapel_packing){region->callers, region->order, region->domain.precision,
                                      array, member},
                     region->bounce, callers);
    }
    return RAPEL_OK;
}
