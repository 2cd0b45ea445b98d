/* Plans the fused decomposition: transforms, pivots, careful modes and workspace. */
#include "backend/runtime/stages.h"
#include "backend/tridiagonal/fallback.h"

typedef struct {
    const rapel_cpu_decomposition *stage;
    int lanes;
} mode_layout;

/* With two transforms a group is a tile: its vectors run along axis 0, their lanes along axis 1. */
static bool system_at(const void *context, int64_t group, int place, rapel_chain_terms *terms) {
    const mode_layout *layout = context;
    const rapel_decomposition *spec = &layout->stage->spec;
    const int64_t vector = group % layout->stage->row_vectors;
    const int64_t row = group / layout->stage->row_vectors;
    const bool tiled = spec->transforms == 2;
    const int64_t k0 = vector * layout->lanes + (tiled ? place / layout->lanes : place);
    const int64_t k1 = tiled ? row * layout->lanes + place % layout->lanes : row;
    return rapel_swept_mode(spec, k0, k1, terms);
}

/* Returns the most in any plane through *most. */
static rapel_status list_careful_modes(const rapel_cpu_compiler *compiler,
                                       rapel_cpu_decomposition *stage, int64_t *most) {
    rapel_list modes;
    int64_t *start = NULL;
    RAPEL_TRY(rapel_list_careful_modes(&stage->spec, false, compiler->scratch, &modes));
    RAPEL_NEW(start, compiler->arena, stage->planes + 1);
    const rapel_careful_mode *listed = modes.items;
    for (int64_t i = 0; i < modes.count; i++) start[1 + (stage->planes > 1 ? listed[i].k[1] : 0)]++;
    for (int64_t plane = 0; plane < stage->planes; plane++) {
        *most = rapel_max(*most, start[plane + 1]);
        start[plane + 1] += start[plane];
    }
    stage->careful = rapel_list_keep(&modes, compiler->arena);
    stage->careful_start = start;
    return rapel_arena_status(compiler->arena);
}

static bool transforms_alike(const rapel_decomposition *spec) {
    const rapel_line *line = spec->line;
    return spec->passed[0] == spec->passed[1] && line[0].n == line[1].n &&
           line[0].end[0] == line[1].end[0] && line[0].end[1] == line[1].end[1];
}

static rapel_status plan_transforms(const rapel_cpu_compiler *compiler,
                                    rapel_cpu_decomposition *stage) {
    const rapel_decomposition *spec = &stage->spec;
    /* Half of the scale each way keeps the stored modes in range. */
    stage->gain_in = spec->spacing;
    stage->gain_out = -spec->spacing;
    stage->offset_gain = 1;
    if (stage->short_rows.used) {
        stage->offset_gain = rapel_line_mode(&spec->line[0], 0, 0);
        return RAPEL_OK;
    }
    for (int axis = 0; axis < spec->transforms; axis++) {
        rapel_transform *transform = &stage->transform[axis];
        if (axis == 1 && transforms_alike(spec))
            *transform = stage->transform[0];
        else
            RAPEL_TRY(rapel_cpu_plan_transform(compiler, &spec->line[axis], spec->passed[axis],
                                               transform));
        stage->gain_in /= transform->round_trip_gain;
        stage->offset_gain /= transform->constant_gain;
    }
    return RAPEL_OK;
}

static rapel_status tabulate_gains(const rapel_cpu_compiler *compiler,
                                   const rapel_pivot_request *groups, const void **table) {
    const int64_t count = groups->group_count * groups->width;
    void *gains = NULL;
    RAPEL_TRY(
        rapel_arena_bulk(compiler->arena, count, rapel_real_size(compiler->precision), &gains));
    for (int64_t i = 0; i < count && gains; i++) {
        rapel_chain_terms terms = rapel_shift_terms(0);
        groups->system(groups->context, i / groups->width, (int)(i % groups->width), &terms);
        rapel_real_set(gains, i, compiler->precision, terms.gain);
    }
    *table = gains;
    return RAPEL_OK;
}

static void divide_modes(const rapel_cpu_compiler *compiler, rapel_cpu_decomposition *stage) {
    const rapel_view *target = &stage->spec.target;
    const int64_t lanes = compiler->kernels->lanes;
    const bool tiled = stage->spec.transforms == 2;
    const int64_t rows = tiled ? target->n[1] : 1;
    const int64_t padded_rows = tiled ? rapel_round_up(rows, lanes) : 1;
    stage->row_vectors = rapel_ceil_div(target->n[0], lanes);
    stage->row_blocks = rapel_ceil_div(rows, lanes);
    stage->layer_vectors = padded_rows * stage->row_vectors;
    stage->planes = tiled ? 1 : target->n[1];
    const int64_t pieces = tiled ? target->n[2] : rapel_ceil_div(target->n[2], lanes);
    stage->segments = (int)rapel_min(compiler->team_size, pieces);
    /* Aligning a row can cost it all but one element of a vector. */
    stage->least_vectors_in_target =
        target->stride[0] == 1 ? rapel_max(0, target->n[0] - (lanes - 1)) / lanes : 0;
    stage->overflow_layer_vectors = stage->layer_vectors - rows * stage->least_vectors_in_target;
}

static rapel_workspace_size lay_out_workspace(const rapel_cpu_compiler *compiler,
                                              rapel_cpu_decomposition *stage, int64_t careful) {
    const int64_t n = stage->spec.chain.n;
    const int64_t vector = compiler->kernels->lanes * rapel_real_size(compiler->precision);
    const int64_t line = n * (int64_t)sizeof(double);
    rapel_workspace_size size = {0};
    const int64_t members = stage->members.used ? compiler->kernels->lanes : 1;
    stage->careful_values_at =
        rapel_workspace_take(&size.shared, rapel_size_times(careful, members * line));
    if (careful > stage->spec.singular) {
        const int64_t ways = careful >= RAPEL_CAREFUL_WAYS ? RAPEL_CAREFUL_WAYS : 1;
        stage->line_at =
            rapel_workspace_take(&size.own, ways * RAPEL_CAREFUL_SCRATCH_PER_POINT * line);
    }
    if (stage->members.used) return size;
    if (stage->spec.transforms > 0) {
        stage->carries_at =
            rapel_workspace_take(&size.shared, stage->segments * stage->layer_vectors * vector);
        stage->overflow_at = rapel_workspace_take(
            &size.shared,
            (stage->least_vectors_in_target + n * stage->overflow_layer_vectors) * vector);
        stage->slots_at = rapel_workspace_take(&size.own, stage->transform[0].slot_count * vector);
        stage->join_at = rapel_workspace_take(&size.own, 2 * vector * stage->segments);
    }
    if (stage->spec.transforms == 2)
        stage->strips_at = rapel_workspace_take(
            &size.own, stage->row_vectors * (stage->transform[1].slot_count | 1) * vector);
    return size;
}

rapel_status rapel_cpu_compile_decomposition(const rapel_cpu_compiler *compiler,
                                             const rapel_decomposition *spec,
                                             rapel_cpu_decomposition *stage,
                                             rapel_workspace_size *workspace) {
    const int lanes = compiler->kernels->lanes;
    int64_t careful = 0;
    const int64_t cached_bytes = 600000;
    *stage = (rapel_cpu_decomposition){
        .spec = *spec,
        .stays_in_cache = compiler->points < cached_bytes / rapel_real_size(compiler->precision)};
    /* A cut would have to send those lines. */
    stage->spec.lifts_drifting = compiler->precision == RAPEL_F32 && !spec->cut;
    divide_modes(compiler, stage);
    stage->members.used = spec->transforms > 0 && !spec->has_gains && !spec->cut &&
                          rapel_cpu_takes_members(rapel_view_points(&spec->target),
                                                  compiler->members, lanes, compiler->precision);
    /* The pieces of a cut exchange modes, so all must have the transform's. */
    stage->short_rows.used = spec->transforms == 1 && !spec->passed[0] && !spec->has_gaps &&
                             !spec->cut && !stage->members.used &&
                             rapel_cpu_has_short_rows(&spec->line[0], lanes);
    RAPEL_TRY(plan_transforms(compiler, stage));
    RAPEL_TRY(list_careful_modes(compiler, stage, &careful));
    *workspace = lay_out_workspace(compiler, stage, careful);
    if (stage->members.used) RAPEL_TRY(rapel_cpu_compile_members(compiler, stage, workspace));
    if (stage->short_rows.used) RAPEL_TRY(rapel_cpu_compile_short_rows(compiler, stage, workspace));
    if (spec->has_gaps) RAPEL_TRY(rapel_cpu_compile_gaps(compiler, stage, workspace));
    if (spec->transforms > 0 && !stage->members.used) {
        const rapel_pivot_request request = {.chain = &spec->chain,
                                             .precision = compiler->precision,
                                             .group_count = stage->planes * stage->row_blocks *
                                                            stage->row_vectors,
                                             .width = spec->transforms == 2 ? lanes * lanes : lanes,
                                             .system = system_at,
                                             .context = &(mode_layout){stage, lanes}};
        RAPEL_TRY(
            rapel_pivot_table_create(&stage->pivots, &request, compiler->arena, compiler->scratch));
        if (spec->has_gains) RAPEL_TRY(tabulate_gains(compiler, &request, &stage->mode_gains));
    }
    stage->spec.context = NULL;
    return RAPEL_OK;
}
