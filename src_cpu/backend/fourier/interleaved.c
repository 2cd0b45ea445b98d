/* Plans a decomposition with one batch member to a lane. */
#include "backend/runtime/stages.h"

bool rapel_cpu_takes_members(int64_t points, int64_t members, int lanes,
                             rapel_precision precision) {
    /* The modes of all lanes must stay in the second-level cache. */
    const int64_t most_bytes = 320000;
    return members >= lanes && points <= most_bytes / (lanes * rapel_real_size(precision));
}

typedef struct {
    const rapel_decomposition *spec;
    const int64_t *mode_at; /* k0 + n0 k1 + 1 for each slot of a layer; zero if it has none */
} slot_modes;

static bool system_in_slot(const void *context, int64_t slot, int place, rapel_chain_terms *terms) {
    (void)place;
    const slot_modes *modes = context;
    const int64_t n = modes->spec->target.n[0];
    const int64_t mode = modes->mode_at[slot] - 1;
    return mode >= 0 && rapel_swept_mode(modes->spec, mode % n, mode / n, terms);
}

static rapel_status tabulate_multipliers(const rapel_cpu_compiler *compiler,
                                         const slot_modes *modes, rapel_cpu_members *members) {
    const rapel_chain *chain = &modes->spec->chain;
    const rapel_precision precision = compiler->precision;
    const rapel_pivot_request request = {.chain = chain,
                                         .precision = precision,
                                         .group_count = members->layer_slots,
                                         .width = 1,
                                         .system = system_in_slot,
                                         .context = modes};
    rapel_pivot_table table;
    RAPEL_TRY(rapel_pivot_table_create(&table, &request, compiler->scratch, compiler->scratch));
    const int64_t count = (chain->n + chain->ring) * members->layer_slots;
    double *pairs = NULL;
    RAPEL_NEW(pairs, compiler->scratch, 2 * count);
    for (int64_t i = 0; i < count; i++) {
        const int64_t slot = i % members->layer_slots;
        const int64_t layer = i / members->layer_slots;
        rapel_chain_terms terms;
        if (!system_in_slot(modes, slot, 0, &terms)) continue;
        pairs[2 * i] = rapel_real_get(table.values,
                                      layer < chain->n ? rapel_pivot_entry(&table, slot, layer)
                                                       : rapel_closure_entry(&table, slot),
                                      precision);
        pairs[2 * i + 1] = RAPEL_IS_DISTANCE_FROM_ONE(pairs[2 * i]);
    }
    return rapel_cpu_keep_rounded(compiler, pairs, 2 * count, &members->multipliers);
}

rapel_status rapel_cpu_compile_members(const rapel_cpu_compiler *compiler,
                                       rapel_cpu_decomposition *stage, rapel_workspace_size *size) {
    const rapel_decomposition *spec = &stage->spec;
    const int64_t *n = spec->target.n;
    const int64_t vector = compiler->kernels->lanes * rapel_real_size(compiler->precision);
    const rapel_transform *last = &stage->transform[spec->transforms - 1];
    const bool two = spec->transforms == 2;
    rapel_cpu_members *members = &stage->members;
    members->line_slots = last->slot_count;
    members->layer_slots = (two ? n[0] : 1) * members->line_slots;
    stage->slots_at = rapel_workspace_take(&size->own, stage->transform[0].slot_count * vector);
    members->layers_at = rapel_workspace_take(&size->own, n[2] * members->layer_slots * vector);
    members->carries_at = rapel_workspace_take(&size->own, members->layer_slots * vector);
    int64_t *mode_at = NULL;
    RAPEL_NEW(mode_at, compiler->scratch, members->layer_slots);
    for (int64_t mode = 0; mode < n[0] * n[1]; mode++)
        mode_at[two ? mode % n[0] * members->line_slots + last->mode_slots[mode / n[0]]
                    : last->mode_slots[mode]] = mode + 1;
    return tabulate_multipliers(compiler, &(slot_modes){spec, mode_at}, members);
}
