/* Plans a decomposition with one batch member to a lane. */
#include "backend/runtime/stages.h"

typedef struct {
    const rapel_decomposition *spec;
    const int64_t *mode_at; /* k0 + n0 k1 + 1 for each slot of a layer; zero if it has none */
} slot_modes;

static bool system_in_slot(const void *context, int64_t slot, int place,
                           rapel_system_terms *terms) {
    (void)place;
    const slot_modes *modes = context;
    const int64_t n = modes->spec->target.n[0];
    const int64_t mode = modes->mode_at[slot] - 1;
    return mode >= 0 && rapel_swept_mode(modes->spec, mode % n, mode / n, terms);
}

static rapel_status tabulate_multipliers(const rapel_cpu_compiler *compiler,
                                         const slot_modes *modes,
                                         rapel_cpu_interleaved *interleaved) {
    const rapel_family *family = &modes->spec->family;
    const rapel_precision precision = compiler->precision;
    const rapel_pivot_request request = {.family = family,
                                         .precision = precision,
                                         .group_count = interleaved->layer_slots,
                                         .width = 1,
                                         .system = system_in_slot,
                                         .context = modes};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, compiler->scratch, compiler->scratch));
    const int64_t count = (family->n + family->periodic) * interleaved->layer_slots;
    double *pairs = NULL;
    RAPEL_NEW(pairs, compiler->scratch, 2 * count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t slot = i % interleaved->layer_slots;
        const int64_t layer = i / interleaved->layer_slots;
        rapel_system_terms terms;
        if (!system_in_slot(modes, slot, 0, &terms)) continue;
        pairs[2 * i] = rapel_real_get(table.values,
                                      layer < family->n ? rapel_pivot_entry(&table, slot, layer)
                                                        : rapel_closure_entry(&table, slot),
                                      precision);
        pairs[2 * i + 1] = RAPEL_IS_DISTANCE_FROM_ONE(pairs[2 * i]);
    }
    return rapel_cpu_keep_rounded(compiler, pairs, 2 * count, &interleaved->multipliers);
}

rapel_status rapel_cpu_compile_interleaved(const rapel_cpu_compiler *compiler,
                                           rapel_cpu_decomposition *stage,
                                           rapel_workspace_size *size) {
    const rapel_decomposition *spec = &stage->spec;
    const int64_t *n = spec->target.n;
    const int64_t vector = compiler->kernels->lanes * rapel_real_size(compiler->precision);
    const rapel_transform *last = &stage->transform[spec->transforms - 1];
    const bool two = spec->transforms == 2;
    rapel_cpu_interleaved *interleaved = &stage->interleaved;
    interleaved->line_slots = last->slot_count;
    interleaved->layer_slots = (two ? n[0] : 1) * interleaved->line_slots;
    stage->slots_at = rapel_workspace_take(&size->own, (two ? n[1] : 0) *
                                                           stage->transform[0].slot_count * vector);
    interleaved->layers_at =
        rapel_workspace_take(&size->own, n[2] * interleaved->layer_slots * vector);
    interleaved->carries_at = rapel_workspace_take(&size->own, interleaved->layer_slots * vector);
    int64_t *mode_at = NULL;
    RAPEL_NEW(mode_at, compiler->scratch, interleaved->layer_slots);
    for (int64_t mode = 0; mode < n[0] * n[1]; mode++)
        mode_at[two ? mode % n[0] * interleaved->line_slots + last->mode_slots[mode / n[0]]
                    : last->mode_slots[mode]] = mode + 1;
    return tabulate_multipliers(compiler, &(slot_modes){spec, mode_at}, interleaved);
}
