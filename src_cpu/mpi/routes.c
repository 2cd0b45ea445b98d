/* Exchanges of counted items, in host or device memory. */
#include "mpi/state.h"

rapel_status rapel_slab_allocate(rapel_slab *slab, int64_t bytes, void **memory) {
    slab->executor_bytes = rapel_size_plus(slab->executor_bytes, bytes);
    return rapel_table_of(slab)->allocate(slab->executor, rapel_max(bytes, 1), memory);
}

rapel_status rapel_open_route(rapel_slab *slab, MPI_Comm ranks, rapel_precision precision,
                              bool in_executor, rapel_item_count *count, rapel_route *route) {
    const rapel_executor_table *table = rapel_table_of(slab);
    int size = 0;
    RAPEL_MPI_TRY(MPI_Comm_size, ranks, &size);
    *route = (rapel_route){ranks, precision == RAPEL_F32 ? MPI_FLOAT : MPI_DOUBLE,
                           rapel_real_size(precision),
                           .on_device = in_executor && !table->in_host_memory};
    for (int end = 0; end < 2; end++) {
        RAPEL_NEW(route->counts[end], &slab->arena, size);
        RAPEL_NEW(route->starts[end], &slab->arena, size);
        for (int rank = 0; rank < size; rank++) {
            const int64_t items = count(slab, rank, end);
            if (items > INT32_MAX - route->total[end])
                return RAPEL_FAIL(RAPEL_ERROR_UNSUPPORTED,
                                  "part: MPI cannot exchange 2^31 values at once; use more ranks");
            route->starts[end][rank] = (int)route->total[end];
            route->total[end] += route->counts[end][rank] = (int)items;
        }
        const int64_t bytes = route->total[end] * route->item_bytes;
        if (in_executor)
            RAPEL_TRY(rapel_slab_allocate(slab, bytes, &route->buffer[end]));
        else if (!(route->buffer[end] = rapel_arena_allocate(&slab->arena, bytes, 1)))
            return RAPEL_ERROR_MEMORY;
        if (route->on_device && !slab->owner->cuda_aware)
            RAPEL_TRY(
                table->allocate_pinned(slab->executor, rapel_max(bytes, 1), &route->pinned[end]));
    }
    return RAPEL_OK;
}

void rapel_travel(rapel_slab *slab, const rapel_route *route, int from) {
    const rapel_executor_table *table = rapel_table_of(slab);
    const int to = 1 - from;
    void *const *buffer = route->pinned[0] ? route->pinned : route->buffer;
    const bool stages = route->pinned[0] && slab->outcome == RAPEL_OK;
    if (stages && route->total[from] > 0)
        rapel_note(slab, table->copy(slab->executor, buffer[from], route->buffer[from],
                                     route->total[from] * route->item_bytes, RAPEL_DOWNLOAD));
    /* MPI knows nothing of streams. */
    if (route->on_device && !route->pinned[0] && slab->outcome == RAPEL_OK)
        rapel_note(slab, table->end(slab->executor, true));
    const int result =
        MPI_Alltoallv(buffer[from], route->counts[from], route->starts[from], route->type,
                      buffer[to], route->counts[to], route->starts[to], route->type, route->ranks);
    if (slab->outcome == RAPEL_OK) slab->outcome = rapel_mpi_checked(result, "MPI_Alltoallv");
    if (stages && slab->outcome == RAPEL_OK && route->total[to] > 0)
        rapel_note(slab, table->copy(slab->executor, route->buffer[to], buffer[to],
                                     route->total[to] * route->item_bytes, RAPEL_UPLOAD));
}
