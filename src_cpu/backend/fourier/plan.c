/* Plans matrix decomposition: the path, transforms, pivots, fallback modes and workspace. */
#include "backend/runtime/cost.h"
#include "backend/runtime/stages.h"
#include "backend/tridiagonal/fallback.h"

typedef struct {
    const rapel_cpu_decomposition *stage;
    int lanes;
} mode_layout;

static int64_t group_vectors(const rapel_cpu_decomposition *stage, int lanes) {
    return stage->path == RAPEL_PATH_PLANES ? rapel_min(lanes, RAPEL_MOST_PIVOT_VECTORS) : 1;
}

/* In a plane a group's vectors run along axis 0, and their lanes along axis 1. */
static bool system_at(const void *context, int64_t group, int place, rapel_system_terms *terms) {
    const mode_layout *layout = context;
    const rapel_cpu_decomposition *stage = layout->stage;
    const int lanes = layout->lanes;
    if (stage->path != RAPEL_PATH_PLANES)
        return rapel_swept_mode(&stage->spec, group % stage->row_vectors * lanes + place,
                                group / stage->row_vectors, terms);
    const int64_t vector = group * group_vectors(stage, lanes) + place / lanes;
    const int64_t panel = vector / (stage->row_vectors * lanes);
    return rapel_swept_mode(&stage->spec,
                            stage->planes.order[0].mode_at[vector % (stage->row_vectors * lanes)],
                            stage->planes.order[1].mode_at[panel * lanes + place % lanes], terms);
}

/* Returns the most in any plane through *most. */
static rapel_status list_fallback_modes(const rapel_cpu_compiler *compiler,
                                        rapel_cpu_decomposition *stage, int64_t *most) {
    rapel_list modes;
    int64_t *start = NULL;
    RAPEL_TRY(rapel_list_fallback_modes(&stage->spec, false, compiler->scratch, &modes));
    RAPEL_NEW(start, compiler->arena, stage->plane_count + 1);
    const rapel_fallback_mode *listed = modes.items;
    for (int64_t i = 0; i < modes.count; i++)
        start[1 + (stage->plane_count > 1 ? listed[i].k[1] : 0)]++;
    for (int64_t plane = 0; plane < stage->plane_count; plane++) {
        *most = rapel_max(*most, start[plane + 1]);
        start[plane + 1] += start[plane];
    }
    stage->fallback = rapel_list_keep(&modes, compiler->arena);
    stage->fallback_start = start;
    return rapel_arena_status(compiler->arena);
}

static rapel_status plan_transforms(const rapel_cpu_compiler *compiler,
                                    rapel_cpu_decomposition *stage) {
    const rapel_decomposition *spec = &stage->spec;
    /* Half of the scale each way keeps the stored modes in range. */
    stage->gain_in = spec->spacing;
    stage->gain_out = -spec->spacing;
    stage->offset_gain = 1;
    if (stage->path == RAPEL_PATH_SHORT_ROWS) {
        for (int axis = 0; axis < spec->transforms; axis++)
            stage->offset_gain *= rapel_line_mode(&spec->line[axis], 0, 0);
        return RAPEL_OK;
    }
    for (int axis = 0; axis < spec->transforms; axis++) {
        rapel_transform *transform = &stage->transform[axis];
        const bool opens = axis == 1 && stage->path == RAPEL_PATH_PLANES;
        RAPEL_TRY(rapel_cpu_plan_transform(compiler, &spec->line[axis], spec->passed[axis], opens,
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
        rapel_system_terms terms = rapel_shift_terms(0);
        groups->system(groups->context, i / groups->width, (int)(i % groups->width), &terms);
        rapel_real_set(gains, i, compiler->precision, terms.gain);
    }
    *table = gains;
    return RAPEL_OK;
}

static void divide_modes(const rapel_cpu_compiler *compiler, rapel_cpu_decomposition *stage) {
    const rapel_view *target = &stage->spec.target;
    const int64_t lanes = compiler->kernels->lanes;
    const bool has_planes = stage->spec.transforms == 2;
    const int64_t rows = has_planes ? target->n[1] : 1;
    const int64_t block = stage->path == RAPEL_PATH_PLANES ? lanes : 1;
    stage->row_vectors = rapel_ceil_div(target->n[0], lanes);
    stage->row_blocks = rapel_ceil_div(rows, block);
    stage->layer_vectors = stage->row_blocks * block * stage->row_vectors;
    stage->plane_count = has_planes ? 1 : target->n[1];
    const int64_t units = has_planes ? target->n[2] : rapel_ceil_div(target->n[2], lanes);
    stage->partitions = (int)rapel_min(compiler->team_size, units);
    const int64_t lost = rapel_aligns_modes(stage) ? lanes - 1 : 0;
    stage->least_vectors_in_target =
        target->stride[0] == 1 ? rapel_max(0, target->n[0] - lost) / lanes : 0;
    stage->overflow_layer_vectors = stage->layer_vectors - rows * stage->least_vectors_in_target;
}

static rapel_workspace_size lay_out_workspace(const rapel_cpu_compiler *compiler,
                                              rapel_cpu_decomposition *stage, int64_t fallback) {
    const int64_t n = stage->spec.family.n;
    const int64_t vector = compiler->kernels->lanes * rapel_real_size(compiler->precision);
    const int64_t line = n * (int64_t)sizeof(double);
    rapel_workspace_size size = {0};
    const int64_t members = stage->path == RAPEL_PATH_INTERLEAVED ? compiler->kernels->lanes : 1;
    stage->fallback_values_at =
        rapel_workspace_take(&size.shared, rapel_size_times(fallback, members * line));
    if (fallback > stage->spec.singular) {
        const int64_t ways = fallback >= RAPEL_FALLBACK_WAYS ? RAPEL_FALLBACK_WAYS : 1;
        stage->line_at =
            rapel_workspace_take(&size.own, ways * RAPEL_FALLBACK_SCRATCH_PER_POINT * line);
    }
    if (stage->path == RAPEL_PATH_INTERLEAVED) return size;
    if (stage->spec.transforms > 0) {
        stage->carries_at =
            rapel_workspace_take(&size.shared, stage->partitions * stage->layer_vectors * vector);
        stage->overflow_at = rapel_workspace_take(
            &size.shared,
            (stage->least_vectors_in_target + n * stage->overflow_layer_vectors) * vector);
        stage->join_at = rapel_workspace_take(&size.own, 2 * vector * RAPEL_MOST_PIVOT_VECTORS *
                                                             stage->partitions);
    }
    if (stage->spec.transforms == 1)
        stage->slots_at = rapel_workspace_take(&size.own, stage->transform[0].slot_count * vector);
    return size;
}

static rapel_decomposition_path choose_path(const rapel_cpu_compiler *compiler,
                                            const rapel_decomposition *spec) {
    const int lanes = compiler->kernels->lanes;
    if (spec->transforms == 0) return RAPEL_PATH_LINE;
    if (spec->is_facr2) return RAPEL_PATH_FACR2;
    /* MPI ranks exchange modes, so all must scale them as the fast transform does. */
    const bool is_whole = !spec->across_ranks;
    if (is_whole && !spec->has_gains &&
        rapel_cpu_interleaves(rapel_view_points(&spec->target), compiler->members, lanes,
                              compiler->precision))
        return RAPEL_PATH_INTERLEAVED;
    const bool by_products = compiler->modes == RAPEL_BY_COST
                                 ? rapel_cpu_has_short_rows(spec->line, spec->transforms, lanes)
                                 : compiler->modes == RAPEL_BY_PRODUCTS;
    if (is_whole && !spec->passed[0] && !spec->passed[1] && by_products)
        return RAPEL_PATH_SHORT_ROWS;
    return spec->transforms == 2 ? RAPEL_PATH_PLANES : RAPEL_PATH_ROWS;
}

static rapel_status compile_path(const rapel_cpu_compiler *compiler, rapel_cpu_decomposition *stage,
                                 rapel_workspace_size *size) {
    switch (stage->path) {
    case RAPEL_PATH_PLANES: return rapel_cpu_compile_planes(compiler, stage, size);
    case RAPEL_PATH_SHORT_ROWS: return rapel_cpu_compile_short_rows(compiler, stage, size);
    case RAPEL_PATH_FACR2: return rapel_cpu_compile_facr2(compiler, stage, size);
    case RAPEL_PATH_INTERLEAVED: return rapel_cpu_compile_interleaved(compiler, stage, size);
    default: return RAPEL_OK;
    }
}

rapel_status rapel_cpu_compile_decomposition(const rapel_cpu_compiler *compiler,
                                             const rapel_decomposition *spec,
                                             rapel_cpu_decomposition *stage,
                                             rapel_workspace_size *size) {
    const int lanes = compiler->kernels->lanes;
    const int64_t element = rapel_real_size(compiler->precision);
    int64_t fallback = 0;
    *stage = (rapel_cpu_decomposition){.spec = *spec,
                                       .path = choose_path(compiler, spec),
                                       .stays_in_cache =
                                           compiler->points < RAPEL_UNFETCHED_BYTES / element};
    /* Over MPI a fallback mode is sent whole to one rank, which costs more than its drift. */
    stage->spec.lifts_drifting = compiler->precision == RAPEL_F32 && !spec->across_ranks;
    divide_modes(compiler, stage);
    RAPEL_TRY(plan_transforms(compiler, stage));
    RAPEL_TRY(list_fallback_modes(compiler, stage, &fallback));
    *size = lay_out_workspace(compiler, stage, fallback);
    RAPEL_TRY(compile_path(compiler, stage, size));
    if (stage->path != RAPEL_PATH_LINE && stage->path != RAPEL_PATH_INTERLEAVED) {
        const int64_t vectors = group_vectors(stage, lanes);
        const rapel_pivot_request request = {.family = &spec->family,
                                             .precision = compiler->precision,
                                             .packs = stage->path == RAPEL_PATH_PLANES,
                                             .group_count = stage->plane_count *
                                                            stage->layer_vectors / vectors,
                                             .width = (int)vectors * lanes,
                                             .system = system_at,
                                             .context = &(mode_layout){stage, lanes}};
        RAPEL_TRY(
            rapel_pivot_table_create(&stage->pivots, &request, compiler->arena, compiler->scratch));
        if (spec->has_gains) RAPEL_TRY(tabulate_gains(compiler, &request, &stage->mode_gains));
        if (stage->path == RAPEL_PATH_PLANES) rapel_cpu_find_plain_panels(stage);
    }
    stage->spec.context = NULL;
    return RAPEL_OK;
}
