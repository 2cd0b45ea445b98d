/* The singular mode, and those that need pivoting, cannot be cut. They are shared out as whole
 * lines, and solved on the host. */
#include "backend/tridiagonal/fallback.h"
#include "mpi/state.h"

#include <string.h>

static int64_t length_of(const rapel_distribution *d, int link) {
    return d->cuts[link + 1] - d->cuts[link];
}

static rapel_range lines_of(const rapel_slab *slab, int link) {
    return rapel_part_of(slab->careful_count, link, slab->owner->links);
}

static int64_t count_values(const rapel_slab *slab, int link, int direction) {
    const rapel_distribution *d = slab->owner;
    const rapel_range share = lines_of(slab, direction == 0 ? link : d->link);
    return (share.end - share.begin) * length_of(d, direction == 0 ? d->link : link);
}

rapel_status rapel_prepare_lines(rapel_slab *slab, const rapel_decomposition *spec,
                                 rapel_arena *scratch) {
    rapel_list careful;
    RAPEL_TRY(rapel_list_careful_modes(spec, false, scratch, &careful));
    slab->careful_count = careful.count;
    slab->careful = rapel_list_keep(&careful, &slab->arena);
    RAPEL_TRY(
        rapel_open_route(slab, slab->owner->chain, RAPEL_F64, false, count_values, &slab->lines));
    RAPEL_NEW(slab->whole_lines, &slab->arena, slab->lines.total[1]);
    RAPEL_NEW(slab->scratch, &slab->arena,
              RAPEL_CAREFUL_WAYS * RAPEL_CAREFUL_SCRATCH_PER_POINT * spec->chain.n);
    return RAPEL_OK;
}

/* Between pieces that come slab by slab, and whole lines. */
static void splice(const rapel_slab *slab, int64_t count, bool joining) {
    const rapel_distribution *d = slab->owner;
    double *piece = slab->lines.buffer[1];
    for (int link = 0; link < d->links; link++)
        for (int64_t line = 0; line < count; line++, piece += length_of(d, link)) {
            double *whole = slab->whole_lines + line * slab->cut.whole.n + d->cuts[link];
            memcpy(joining ? whole : piece, joining ? piece : whole,
                   (size_t)length_of(d, link) * sizeof(double));
        }
}

static void solve_share(rapel_slab *slab, const rapel_cut_lines *given) {
    const rapel_chain *chain = &slab->cut.whole;
    const rapel_range share = lines_of(slab, slab->owner->link);
    const bool singular = share.begin == 0 && share.end > 0 && rapel_grid_is_singular(&slab->grid);
    splice(slab, share.end - share.begin, true);
    if (singular)
        slab->offset =
            given->offset_gain * rapel_solve_singular_line(chain, given->gain, slab->whole_lines);
    rapel_solve_careful_lines(chain, slab->careful + share.begin + singular,
                              share.end - share.begin - singular, given->gain,
                              slab->whole_lines + singular * chain->n, slab->scratch);
    splice(slab, share.end - share.begin, false);
}

/* `given` is NULL if the rank has failed. */
void rapel_exchange_lines(rapel_slab *slab, const rapel_cut_lines *given) {
    const rapel_store_table *table = rapel_table_of(slab);
    const rapel_precision precision = slab->box.target.precision;
    const int64_t bytes = slab->lines.total[0] * (int64_t)sizeof(double);
    double *own = slab->lines.buffer[0];
    if (slab->outcome == RAPEL_OK)
        slab->outcome = table->copy(slab->store, own, given->values, bytes, RAPEL_OUT_OF_STORE);
    /* Each slab has taken a constant of its own off f, which goes back into the singular line. */
    if (slab->outcome == RAPEL_OK && given->plateau) {
        slab->outcome = table->copy(slab->store, slab->scratch, given->plateau,
                                    rapel_real_size(precision), RAPEL_OUT_OF_STORE);
        for (int64_t j = 0; j < length_of(slab->owner, slab->owner->link); j++)
            own[j] += rapel_real_get(slab->scratch, 0, precision) / given->offset_gain;
    }
    rapel_travel(slab, &slab->lines, 0);
    if (slab->outcome == RAPEL_OK) solve_share(slab, given);
    rapel_travel(slab, &slab->lines, 1);
    if (slab->outcome == RAPEL_OK)
        slab->outcome = table->copy(slab->store, given->values, own, bytes, RAPEL_INTO_STORE);
}
