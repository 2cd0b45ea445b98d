/* The partitioned tridiagonal solve. Each slab is eliminated as if nothing entered it, which gives
 * two values for each mode: its last y and its first x. Every rank takes a share of the modes,
 * learns those values from all slabs, and tells each what really enters it from below and above.
 * That is two planes out and two back, however thick the slab is. */
#include "backend/runtime/team.h"
#include "mpi/state.h"
#include "tridiagonal/pivots.h"

static rapel_range modes_of(const rapel_distribution *d, int slab_number) {
    const int64_t modes =
        d->whole.axis[d->order.axis[0]].line.n * d->whole.axis[d->order.axis[1]].line.n;
    return rapel_part_of(modes, slab_number, d->slab_count);
}

static int64_t count_modes(const rapel_slab *slab, int slab_number, int direction) {
    const rapel_range share =
        modes_of(slab->owner, direction == 0 ? slab_number : slab->owner->slab_number);
    return share.end - share.begin;
}

static int64_t count_pairs(const rapel_slab *slab, int slab_number, int direction) {
    return 2 * count_modes(slab, slab_number, direction);
}

/* The rank that has a mode computes its pivots along the whole axis. That gives the end excess with
 * which each slab's own pivots must start.
 */
rapel_status rapel_prepare_join(rapel_slab *slab, const rapel_decomposition *spec,
                                rapel_arena *scratch, rapel_route *end_excesses) {
    const rapel_distribution *d = slab->owner;
    const rapel_range share = modes_of(d, d->slab_number);
    const int64_t count = share.end - share.begin;
    const int64_t bytes = (2 * d->slab_count + 1) * count * (int64_t)sizeof(double);
    rapel_partition_response *partitions = NULL;
    double *responses = NULL;
    RAPEL_TRY(rapel_open_route(slab, d->slab_ranks, d->plan->options.precision, true, count_pairs,
                               &slab->planes));
    RAPEL_TRY(rapel_open_route(slab, d->slab_ranks, RAPEL_F64, false, count_modes, end_excesses));
    RAPEL_TRY(rapel_slab_allocate(slab, bytes, (void **)&slab->responses));
    RAPEL_NEW(partitions, scratch, d->slab_count);
    RAPEL_NEW(responses, scratch, (2 * d->slab_count + 1) * count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t mode = share.begin + i;
        rapel_system_terms terms;
        if (!rapel_swept_mode(spec, mode % spec->target.n[0], mode / spec->target.n[0], &terms))
            continue;
        const double loss =
            rapel_partition_system(&spec->family, &terms, d->cuts, d->slab_count, partitions);
        responses[2 * d->slab_count * count + i] = spec->family.periodic ? 1 / loss : 0;
        for (int slab_number = 0; slab_number < d->slab_count; slab_number++) {
            responses[2 * slab_number * count + i] = partitions[slab_number].loss;
            responses[(2 * slab_number + 1) * count + i] =
                -spec->spacing * partitions[slab_number].head;
            ((double *)end_excesses->buffer[1])[slab_number * count + i] =
                partitions[slab_number].end_excess;
        }
    }
    return count == 0 ? RAPEL_OK
                      : rapel_table_of(slab)->copy(slab->executor, slab->responses, responses,
                                                   bytes, RAPEL_UPLOAD);
}

void rapel_exchange(void *context, const rapel_fallback_lines *lines) {
    rapel_slab *slab = context;
    const int64_t count = count_modes(slab, 0, 1);
    slab->exchanged = true;
    rapel_travel(slab, &slab->planes, 0);
    const rapel_pass join = {.op = RAPEL_OPERATION(join, .pairs = slab->planes.buffer[1],
                                                   .responses = slab->responses,
                                                   .partitions = slab->owner->slab_count),
                             .segments = rapel_ceil_div(count, 256),
                             .items = count};
    if (count > 0 && slab->outcome == RAPEL_OK)
        slab->outcome = rapel_table_of(slab)->run(slab->executor, &join);
    rapel_travel(slab, &slab->planes, 1);
    if (slab->fallback_count > 0) rapel_exchange_lines(slab, lines);
}
