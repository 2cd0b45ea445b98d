/* The singular mode, and those that need pivoting, cannot be partitioned. They are shared out as
 * whole lines, and solved on the host. */
#include "backend/tridiagonal/fallback.h"
#include "mpi/state.h"

#include <string.h>

static int64_t length_of(const rapel_distribution *d, int slab_number) {
    return d->cuts[slab_number + 1] - d->cuts[slab_number];
}

static rapel_range lines_of(const rapel_slab *slab, int slab_number) {
    return rapel_part_of(slab->fallback_count, slab_number, slab->owner->slab_count);
}

static int64_t count_values(const rapel_slab *slab, int slab_number, int direction) {
    const rapel_distribution *d = slab->owner;
    const rapel_range share = lines_of(slab, direction == 0 ? slab_number : d->slab_number);
    return (share.end - share.begin) * length_of(d, direction == 0 ? d->slab_number : slab_number);
}

rapel_status rapel_prepare_lines(rapel_slab *slab, const rapel_decomposition *spec,
                                 rapel_arena *scratch) {
    rapel_list fallback;
    RAPEL_TRY(rapel_list_fallback_modes(spec, false, scratch, &fallback));
    slab->fallback_count = fallback.count;
    slab->fallback = rapel_list_keep(&fallback, &slab->arena);
    RAPEL_TRY(rapel_open_route(slab, slab->owner->slab_ranks, RAPEL_F64, false, count_values,
                               &slab->lines));
    RAPEL_NEW(slab->whole_lines, &slab->arena, slab->lines.total[1]);
    RAPEL_NEW(slab->scratch, &slab->arena,
              RAPEL_FALLBACK_WAYS * RAPEL_FALLBACK_SCRATCH_PER_POINT * spec->family.n);
    return RAPEL_OK;
}

/* Between parts that come slab by slab, and whole lines. */
static void splice(const rapel_slab *slab, int64_t count, bool joining) {
    const rapel_distribution *d = slab->owner;
    double *part = slab->lines.buffer[1];
    for (int slab_number = 0; slab_number < d->slab_count; slab_number++)
        for (int64_t line = 0; line < count; line++, part += length_of(d, slab_number)) {
            double *whole =
                slab->whole_lines + line * slab->across_ranks.whole.n + d->cuts[slab_number];
            memcpy(joining ? whole : part, joining ? part : whole,
                   (size_t)length_of(d, slab_number) * sizeof(double));
        }
}

static void solve_share(rapel_slab *slab, const rapel_fallback_lines *given) {
    const rapel_family *family = &slab->across_ranks.whole;
    const rapel_range share = lines_of(slab, slab->owner->slab_number);
    const bool singular = share.begin == 0 && share.end > 0 && rapel_grid_is_singular(&slab->grid);
    splice(slab, share.end - share.begin, true);
    if (singular)
        slab->offset =
            given->offset_gain * rapel_solve_singular_line(family, given->gain, slab->whole_lines);
    rapel_solve_fallback_lines(family, slab->fallback + share.begin + singular,
                               share.end - share.begin - singular, given->gain,
                               slab->whole_lines + singular * family->n, slab->scratch);
    splice(slab, share.end - share.begin, false);
}

/* `given` is NULL if the rank has failed. */
void rapel_exchange_lines(rapel_slab *slab, const rapel_fallback_lines *given) {
    const rapel_executor_table *table = rapel_table_of(slab);
    const rapel_precision precision = slab->separable.target.precision;
    const int64_t bytes = slab->lines.total[0] * (int64_t)sizeof(double);
    double *own = slab->lines.buffer[0];
    if (slab->outcome == RAPEL_OK)
        slab->outcome = table->copy(slab->executor, own, given->values, bytes, RAPEL_DOWNLOAD);
    /* Each slab has taken a constant of its own off f, which goes back into the singular line. */
    if (slab->outcome == RAPEL_OK && given->bias) {
        slab->outcome = table->copy(slab->executor, slab->scratch, given->bias,
                                    rapel_real_size(precision), RAPEL_DOWNLOAD);
        for (int64_t j = 0; j < length_of(slab->owner, slab->owner->slab_number); j++)
            own[j] += rapel_real_get(slab->scratch, 0, precision) / given->offset_gain;
    }
    rapel_travel(slab, &slab->lines, 0);
    if (slab->outcome == RAPEL_OK) solve_share(slab, given);
    rapel_travel(slab, &slab->lines, 1);
    if (slab->outcome == RAPEL_OK)
        slab->outcome = table->copy(slab->executor, given->values, own, bytes, RAPEL_UPLOAD);
}
