/* What a distributed plan holds, and the steps that its files share.
 *
 * The solver wants whole planes across the swept axis: a slab on each rank. A rank whose box is not
 * its slab trades points with the others of its row first, and again afterwards. */
#pragma once

#include "api/plan.h"
#include "rapel_mpi.h"

typedef struct {
    int64_t first[3], n[3];
} rapel_extent;

/* An exchange between all ranks of a communicator, from buffer 0 to buffer 1, or back. */
typedef struct {
    MPI_Comm ranks;
    MPI_Datatype type;
    int64_t item_bytes;
    int *counts[2], *starts[2];
    int64_t total[2];
    void *buffer[2];
    void *pinned[2]; /* for buffers on a device that MPI cannot reach */
    bool on_device;
} rapel_route;

typedef struct rapel_distribution rapel_distribution;

/* What a new lambda or new layouts replace. */
typedef struct {
    rapel_distribution *owner;
    rapel_arena arena;
    rapel_executor *executor;
    int64_t executor_bytes;
    rapel_grid callers, grid; /* the box and the slab, as arrays */
    rapel_separable separable;
    rapel_rank_partition across_ranks;
    bool exchanged;       /* in the latest solve of the slab */
    rapel_status outcome; /* the first failure of this call, after which the rank only takes part in
                             the exchanges */

    rapel_route planes;
    double *responses; /* in the executor: of each slab to this rank's share of the modes */

    rapel_route lines;
    const rapel_fallback_mode *fallback;
    int64_t fallback_count;
    double *whole_lines, *scratch;
    double offset;

    rapel_route points, sides;
    void *field, *side_data[RAPEL_SIDE_COUNT]; /* of a slab that is not the box */
    double *offsets;                           /* of each member */
} rapel_slab;

struct rapel_distribution {
    rapel_arena arena;
    rapel_plan *plan;
    MPI_Comm all;
    MPI_Comm slab_ranks; /* the ranks that have a slab, in its order; null on the others */
    int rank, size, slab_number, slab_count; /* the last two are rank and size in slab_ranks */
    bool cuda_aware;
    rapel_grid whole;
    rapel_axis_order order;
    rapel_extent *boxes, *slabs;
    int64_t *cuts; /* the first unknown of each slab on the swept axis, and the end of the last */
    bool moves, anyone_moves;
    rapel_slab *slab;
};

static inline int64_t rapel_extent_points(const rapel_extent *extent) {
    return extent->n[0] * extent->n[1] * extent->n[2];
}

static inline const rapel_executor_table *rapel_table_of(const rapel_slab *slab) {
    return slab->separable.backend->executor;
}

static inline rapel_arrays rapel_slab_arrays(const rapel_slab *slab) {
    rapel_arrays arrays = {{slab->field, slab->field}};
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        arrays.boundary[side] = slab->side_data[side];
    return arrays;
}

/* Keeps the first failure. */
static inline void rapel_note(rapel_slab *slab, rapel_status status) {
    if (slab->outcome == RAPEL_OK) slab->outcome = status;
}

/* ---- agreement.c ---- */

rapel_status rapel_mpi_checked(int result, const char *call);
#define RAPEL_MPI_TRY(call, ...) RAPEL_TRY(rapel_mpi_checked(call(__VA_ARGS__), #call))

/* Every rank gets the status and message of the lowest one that failed. */
rapel_status rapel_agree(MPI_Comm ranks, rapel_status status);
rapel_status rapel_require_alike(MPI_Comm ranks, const rapel_grid *grid,
                                 const rapel_options *options);

/* ---- boxes.c ---- */

rapel_status rapel_check_extent(const rapel_mpi_part *part, const rapel_grid *whole,
                                rapel_extent *box);
rapel_extent rapel_intersection(const rapel_extent *a, const rapel_extent *b);

/* From all boxes: checks them, and chooses the swept axis, the slabs and the cuts. */
rapel_status rapel_lay_out(rapel_distribution *d, bool prefers_swapped[3]);

/* ---- routes.c ---- */

rapel_status rapel_slab_allocate(rapel_slab *slab, int64_t bytes, void **memory);

/* `count` gives the items that go to a rank in direction 0, or come from it in direction 1. */
typedef int64_t rapel_item_count(const rapel_slab *slab, int rank, int direction);
rapel_status rapel_open_route(rapel_slab *slab, MPI_Comm ranks, rapel_precision precision,
                              bool in_executor, rapel_item_count *count, rapel_route *route);

/* Takes part even if this rank has failed. */
void rapel_travel(rapel_slab *slab, const rapel_route *route, int from);

/* ---- join.c and lines.c ---- */

rapel_status rapel_prepare_join(rapel_slab *slab, const rapel_decomposition *spec,
                                rapel_arena *scratch, rapel_route *end_excesses);
rapel_status rapel_prepare_lines(rapel_slab *slab, const rapel_decomposition *spec,
                                 rapel_arena *scratch);
void rapel_exchange(void *context, const rapel_fallback_lines *lines);
void rapel_exchange_lines(rapel_slab *slab, const rapel_fallback_lines *given);

/* ---- moves.c ---- */

rapel_status rapel_prepare_moves(rapel_slab *slab);
void rapel_move_in(rapel_slab *slab, const rapel_arrays *member);
void rapel_move_out(rapel_slab *slab, const rapel_arrays *member);

/* ---- slab.c ---- */

/* Collective. `callers` is the plan's grid as it is to be. Replaces d->slab on all ranks, or none.
 */
rapel_status rapel_replace_slab(rapel_distribution *d, const rapel_grid *callers);
void rapel_release_slab(rapel_slab *slab);

/* ---- calls.c ---- */

extern const rapel_collective_table rapel_mpi_calls;
