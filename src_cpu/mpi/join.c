/* The partitioned tridiagonal solve. Each slab is eliminated as if nothing entered it, which gives
 * two values for each mode: its last y and its first x. Every rank takes a share of the modes,
 * learns those values from all slabs, and tells each what really enters it from below and above.
 * That is two planes out and two back, however thick the slab is. */
#include "common/tridiagonal/pivots.h"
#include "backend/runtime/team.h"
#include "mpi/state.h"

static rapel_range modes_of(const rapel_distribution *d, int link) {
    const int64_t modes =
        d->whole.axis[d->order.axis[0]].line.n * d->whole.axis[d->order.axis[1]].line.n;
    return rapel_part_of(modes, link, d->links);
}

static int64_t count_modes(const rapel_slab *slab, int link, int direction) {
    const rapel_range share = modes_of(slab->owner, direction == 0 ? link : slab->owner->link);
    return share.end - share.begin;
}

static int64_t count_pairs(const rapel_slab *slab, int link, int direction) {
    return 2 * count_modes(slab, link, direction);
}

/* Whoever has a mode follows its pivots along the whole axis, and so knows each slab's leak. */
rapel_status rapel_prepare_join(rapel_slab *slab, const rapel_decomposition *spec,
                                rapel_arena *scratch, rapel_route *leaks) {
    const rapel_distribution *d = slab->owner;
    const rapel_range share = modes_of(d, d->link);
    const int64_t count = share.end - share.begin;
    const int64_t bytes = (2 * d->links + 1) * count * (int64_t)sizeof(double);
    rapel_piece *pieces = NULL;
    double *responses = NULL;
    RAPEL_TRY(rapel_open_route(slab, d->chain, d->plan->options.precision, true, count_pairs,
                               &slab->planes));
    RAPEL_TRY(rapel_open_route(slab, d->chain, RAPEL_F64, false, count_modes, leaks));
    RAPEL_TRY(rapel_slab_allocate(slab, bytes, (void **)&slab->responses));
    RAPEL_NEW(pieces, scratch, d->links);
    RAPEL_NEW(responses, scratch, (2 * d->links + 1) * count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t mode = share.begin + i;
        rapel_chain_terms terms;
        if (!rapel_swept_mode(spec, mode % spec->target.n[0], mode / spec->target.n[0], &terms))
            continue;
        const double loss = rapel_cut_chain(&spec->chain, &terms, d->cuts, d->links, pieces);
        responses[2 * d->links * count + i] = spec->chain.ring ? 1 / loss : 0;
        for (int link = 0; link < d->links; link++) {
            responses[2 * link * count + i] = pieces[link].loss;
            responses[(2 * link + 1) * count + i] = -spec->spacing * pieces[link].head;
            ((double *)leaks->buffer[1])[link * count + i] = pieces[link].leak;
        }
    }
    return count == 0 ? RAPEL_OK
                      : rapel_table_of(slab)->copy(slab->store, slab->responses, responses, bytes,
                                                   RAPEL_INTO_STORE);
}

void rapel_exchange(void *context, const rapel_cut_lines *lines) {
    rapel_slab *slab = context;
    const int64_t count = count_modes(slab, 0, 1);
    slab->exchanged = true;
    rapel_travel(slab, &slab->planes, 0);
    if (count > 0 && slab->outcome == RAPEL_OK)
        slab->outcome = rapel_table_of(slab)->run(
            slab->store, &(rapel_pass){RAPEL_PASS_JOIN, rapel_ceil_div(count, 256), count,
                                       .to = slab->planes.buffer[1], .weights = slab->responses,
                                       .count = slab->owner->links});
    rapel_travel(slab, &slab->planes, 1);
    if (slab->careful_count > 0) rapel_exchange_lines(slab, lines);
}
