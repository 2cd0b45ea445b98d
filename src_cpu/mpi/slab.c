/* Compiles a rank's slab: the serial method's stages, on its partition of the swept axis. */
#include "mpi/state.h"

typedef struct {
    rapel_slab *slab;
    rapel_arena scratch;
    rapel_schedule *schedule;
    rapel_decomposition *spec;
    rapel_route end_excesses;
} builder;

static rapel_grid grid_of_slab(const rapel_distribution *d, const rapel_grid *callers) {
    const rapel_extent *extent = &d->slabs[d->rank];
    rapel_grid grid = *callers;
    if (d->moves) {
        grid = rapel_grid_part(&d->whole, extent->first, extent->n);
        grid.lambda = callers->lambda;
        for (int64_t place = 0, step = 1; place < 3; step *= extent->n[d->order.axis[place++]])
            grid.stride[RAPEL_ARRAY_F][d->order.axis[place]] =
                grid.stride[RAPEL_ARRAY_U][d->order.axis[place]] = step;
    }
    grid.batch = 1;
    return grid;
}

static rapel_status describe(builder *b) {
    rapel_slab *slab = b->slab;
    slab->separable.strategy = (rapel_strategy){RAPEL_FOURIER, slab->owner->order};
    RAPEL_NEW(b->schedule, &b->scratch, 1);
    RAPEL_TRY(rapel_build_schedule(b->schedule, &slab->grid, NULL, &slab->separable.strategy,
                                   slab->separable.target.precision, &b->scratch));
    rapel_stage *stage = b->schedule->stages;
    while (stage->kind != RAPEL_STAGE_DECOMPOSE) stage++;
    b->spec = &stage->decomposition;
    /* A lone line is swept as one mode, since only sweeps can be partitioned. */
    if (b->spec->transforms == 0) b->spec->passed[b->spec->transforms++] = true;
    RAPEL_TRY(rapel_prepare_lines(slab, b->spec, &b->scratch));
    return rapel_prepare_join(slab, b->spec, &b->scratch, &b->end_excesses);
}

static rapel_status prepare(builder *b, rapel_distribution *d, const rapel_grid *callers) {
    rapel_arena arena = {0};
    RAPEL_NEW(b->slab, &arena, 1);
    rapel_slab *slab = b->slab;
    *slab = (rapel_slab){d, arena, .callers = *callers, .grid = grid_of_slab(d, callers),
                         .separable = d->plan->separable};
    slab->separable.program = NULL;
    RAPEL_NEW(slab->offsets, &slab->arena, callers->batch);
    RAPEL_TRY(rapel_table_of(slab)->open(&slab->executor, &slab->separable.target,
                                         1 + rapel_extent_points(&d->slabs[d->rank])));
    RAPEL_TRY(rapel_table_of(slab)->begin(slab->executor, NULL));
    RAPEL_TRY(rapel_prepare_moves(slab));
    if (d->slab_number >= 0) RAPEL_TRY(describe(b));
    return rapel_table_of(slab)->end(slab->executor, true);
}

static rapel_status compile(builder *b) {
    rapel_slab *slab = b->slab;
    const rapel_distribution *d = slab->owner;
    if (!b->spec) return RAPEL_OK; /* the rank has no planes */
    rapel_travel(slab, &b->end_excesses, 1);
    RAPEL_TRY(slab->outcome);
    const rapel_family whole = b->spec->family;
    slab->across_ranks = (rapel_rank_partition){.whole = whole,
                                                .has_before = d->slab_number > 0 || whole.periodic,
                                                .end_excesses = b->end_excesses.buffer[0],
                                                .planes = slab->planes.buffer[0],
                                                .exchange = rapel_exchange,
                                                .context = slab};
    b->spec->across_ranks = &slab->across_ranks;
    RAPEL_TRY(rapel_family_partition(&whole, d->cuts[d->slab_number], d->cuts[d->slab_number + 1],
                                     &slab->arena, &b->spec->family));
    return slab->separable.backend->compile(&slab->separable.program, b->schedule,
                                            &slab->separable.target, NULL, &slab->separable.facts);
}

rapel_status rapel_replace_slab(rapel_distribution *d, const rapel_grid *callers) {
    builder b = {0};
    rapel_status status = rapel_agree(d->all, prepare(&b, d, callers));
    if (status == RAPEL_OK) status = rapel_agree(d->all, compile(&b));
    rapel_arena_release(&b.scratch);
    rapel_release_slab(status == RAPEL_OK ? d->slab : b.slab);
    if (status == RAPEL_OK) d->slab = b.slab;
    return status;
}

void rapel_release_slab(rapel_slab *slab) {
    if (!slab) return;
    if (slab->separable.program) slab->separable.backend->destroy(slab->separable.program);
    if (slab->executor) rapel_table_of(slab)->close(slab->executor);
    rapel_arena_release(&slab->arena);
}
