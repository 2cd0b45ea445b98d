#include "stages/decomposition.h"

/* Equal terms round the same way, so a sweep drifts by up to an epsilon for each row that a mode
 * remembers. A smooth right-hand side lies mostly in the lowest modes, and those few cost little.
 */
static bool would_drift(const rapel_decomposition *spec, int64_t k0, int64_t k1, double shift) {
    const int64_t short_system = 512; /* drifts by some 50 epsilons at most */
    const double least_memory = 32;
    const int64_t highest = 3;
    const int64_t modes_for_each = 128;
    const bool uneven_periodic =
        spec->family.periodic && spec->family.rows; /* which cannot be folded */
    return spec->family.n > short_system && shift * least_memory * least_memory < 1 &&
           !uneven_periodic && k0 <= rapel_min(highest, spec->target.n[0] / modes_for_each) &&
           k1 <= rapel_min(highest, spec->target.n[1] / modes_for_each);
}

bool rapel_swept_mode(const rapel_decomposition *spec, int64_t k0, int64_t k1,
                      rapel_system_terms *terms) {
    if (k0 >= spec->target.n[0] || k1 >= spec->target.n[1]) return false;
    *terms = spec->system(spec->context, k0, k1);
    if (spec->transforms == 0 ||
        (spec->lifts_drifting && would_drift(spec, k0, k1, terms->shift)) ||
        rapel_needs_fallback(spec->across_ranks ? &spec->across_ranks->whole : &spec->family,
                             terms))
        return false;
    if (spec->across_ranks)
        terms->end_excess[0] = spec->across_ranks->end_excesses[k0 + k1 * spec->target.n[0]];
    return true;
}

rapel_status rapel_list_fallback_modes(const rapel_decomposition *spec, bool all,
                                       rapel_arena *scratch, rapel_list *modes) {
    *modes = RAPEL_LIST(rapel_fallback_mode, scratch);
    for (int64_t k1 = 0; k1 < spec->target.n[1]; k1++)
        for (int64_t k0 = 0; k0 < spec->target.n[0]; k0++) {
            rapel_fallback_mode mode = {.k = {k0, k1}};
            if (!rapel_swept_mode(spec, k0, k1, &mode.terms) || all)
                rapel_list_push(modes, &mode);
            else if (k0 > 0)
                break; /* shifts rise with k0, from the second mode on */
        }
    return rapel_arena_status(scratch);
}
