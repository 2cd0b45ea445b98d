/* What librapel hands over for a distributed plan. */
#include "mpi/state.h"

#include <string.h>

/* A rank that fails goes on with the exchanges, so that the others are not left waiting. */
static void solve_member(rapel_slab *slab, const rapel_call *call, int64_t number) {
    const rapel_distribution *d = slab->owner;
    const rapel_member_strides strides = rapel_grid_member_strides(&slab->callers);
    rapel_call own = {.stream = call->stream, .workspace = call->workspace};
    if (!d->plan->holds_nothing)
        own.arrays =
            rapel_member_arrays(&call->arrays, &strides, number, slab->separable.target.precision);
    const rapel_arrays member = own.arrays;
    own.arrays.offset = NULL;
    if (d->moves) own.arrays = rapel_slab_arrays(slab);
    rapel_move_in(slab, &member);
    slab->offset = 0;
    slab->exchanged = d->slab_number < 0;
    if (d->slab_number >= 0 && slab->outcome == RAPEL_OK)
        rapel_note(slab, slab->separable.backend->solve(slab->separable.program, &own));
    if (!slab->exchanged) rapel_exchange(slab, NULL);
    rapel_move_out(slab, &member);
    slab->offsets[number] = slab->offset;
}

static rapel_status write_offsets(const rapel_slab *slab, void *offsets) {
    const rapel_precision precision = slab->separable.target.precision;
    const int64_t batch = slab->callers.batch;
    for (int64_t i = 0; i < batch && precision == RAPEL_F32; i++)
        memcpy((char *)slab->offsets + i * sizeof(float), &(float){(float)slab->offsets[i]},
               sizeof(float));
    return rapel_table_of(slab)->copy(slab->executor, offsets, slab->offsets,
                                      batch * rapel_real_size(precision), RAPEL_UPLOAD);
}

static rapel_status solve(void *self, const rapel_call *call, rapel_status so_far) {
    const rapel_distribution *d = self;
    rapel_slab *slab = d->slab;
    const rapel_executor_table *table = rapel_table_of(slab);
    const int64_t batch = slab->callers.batch;
    RAPEL_TRY(rapel_agree(d->all, so_far != RAPEL_OK ? so_far
                                                     : table->begin(slab->executor, call->stream)));
    slab->outcome = RAPEL_OK;
    for (int64_t member = 0; member < batch; member++) solve_member(slab, call, member);
    if (rapel_grid_is_singular(&slab->callers))
        rapel_note(slab, rapel_mpi_checked(MPI_Allreduce(MPI_IN_PLACE, slab->offsets, (int)batch,
                                                         MPI_DOUBLE, MPI_SUM, d->all),
                                           "MPI_Allreduce"));
    if (call->arrays.offset && slab->outcome == RAPEL_OK)
        slab->outcome = write_offsets(slab, call->arrays.offset);
    rapel_note(slab, table->end(slab->executor, false));
    return rapel_agree(d->all, slab->outcome);
}

static rapel_status change(void *self, const rapel_grid *wanted, bool differs,
                           rapel_status so_far) {
    rapel_distribution *d = self;
    RAPEL_TRY(rapel_agree(d->all, so_far));
    RAPEL_MPI_TRY(MPI_Allreduce, MPI_IN_PLACE, &differs, 1, MPI_C_BOOL, MPI_LOR, d->all);
    if (!differs) return RAPEL_OK;
    RAPEL_TRY(rapel_require_alike(d->all, wanted, &d->plan->options));
    return rapel_replace_slab(d, wanted);
}

static void describe(const void *self, rapel_plan_info *info) {
    const rapel_distribution *d = self;
    const rapel_slab *slab = d->slab;
    const rapel_program_facts *facts = &slab->separable.facts;
    info->method = RAPEL_FOURIER;
    info->sweep_axis = d->order.axis[2];
    info->threads = facts->threads;
    info->transform_engine = facts->transform_engine;
    info->workspace_bytes = (size_t)facts->workspace_bytes;
    info->host_bytes += (size_t)(d->arena.bytes + slab->arena.bytes + facts->host_bytes);
    info->device_bytes += (size_t)facts->device_bytes;
    *(rapel_table_of(slab)->in_host_memory ? &info->host_bytes : &info->device_bytes) +=
        (size_t)slab->executor_bytes;
}

static void destroy(void *self) {
    rapel_distribution *d = self;
    int finalized = 0;
    rapel_release_slab(d->slab);
    MPI_Finalized(&finalized);
    if (!finalized && d->slab_ranks != MPI_COMM_NULL) MPI_Comm_free(&d->slab_ranks);
    if (!finalized && d->all != MPI_COMM_NULL) MPI_Comm_free(&d->all);
    rapel_arena_release(&d->arena);
}

const rapel_collective_table rapel_mpi_calls = {solve, change, describe, destroy};
