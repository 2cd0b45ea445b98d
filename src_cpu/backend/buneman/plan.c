/* Plans a reduction: tasks, the pivots of every shift in every plane, and workspace. */
#include "backend/buneman/task_writer.h"
#include "backend/runtime/stages.h"

typedef struct {
    const rapel_reduction *spec;
    const int32_t *first_group; /* of each fraction, and one past the last */
    int task_lanes;
    const int32_t *first_weight; /* likewise, in vectors */
} shift_layout;

/* A fraction with fewer shifts than a task has lanes repeats them, once for each job. */
static bool system_at(const void *context, int64_t group, int place, rapel_system_terms *terms) {
    const shift_layout *layout = context;
    const rapel_row_program *program = &layout->spec->program;
    const int64_t per_plane = layout->first_group[program->fraction_count];
    int which = 0;
    while (layout->first_group[which + 1] <= group % per_plane) which++;
    const rapel_fraction *fraction = &program->fractions[which];
    const int64_t k = (group % per_plane - layout->first_group[which]) * layout->task_lanes + place;
    const int64_t shift = fraction->shift_count < layout->task_lanes
                              ? k % fraction->shift_count
                              : rapel_min(k, fraction->shift_count - 1);
    *terms = rapel_shifted_system(layout->spec, group / per_plane, fraction->shifts[shift]);
    return true;
}

static rapel_status plan_tasks(const rapel_cpu_compiler *compiler, const shift_layout *layout,
                               rapel_cpu_reduction *stage, int64_t *spare_rows) {
    rapel_task_writer writer = {.spec = &stage->spec,
                                .task_lanes = layout->task_lanes,
                                .threads = compiler->team_size,
                                .pitch = {stage->spec.rows.stride[2], stage->spare_pitch,
                                          (int64_t)RAPEL_CHUNK_VECTORS * layout->task_lanes},
                                .scratch = compiler->scratch,
                                .first_group = layout->first_group,
                                .first_weight = layout->first_weight,
                                .sums = RAPEL_LIST(rapel_task_sum, compiler->scratch),
                                .terms = RAPEL_LIST(rapel_task_term, compiler->scratch)};
    for (int half = 0; half < 2; half++) {
        rapel_list tasks = RAPEL_LIST(rapel_task, compiler->scratch);
        RAPEL_TRY(rapel_write_tasks(&writer, half, &tasks));
        RAPEL_TRY(rapel_order_tasks(&writer, &tasks, compiler->arena, &stage->halves[half]));
    }
    stage->sums = rapel_list_keep(&writer.sums, compiler->arena);
    stage->terms = rapel_list_keep(&writer.terms, compiler->arena);
    *spare_rows = writer.spare_rows;
    stage->shift_groups = rapel_max(1, writer.shift_groups);
    return rapel_arena_status(compiler->arena);
}

static rapel_status tabulate_weights(const rapel_cpu_compiler *compiler, shift_layout *layout,
                                     rapel_cpu_reduction *stage) {
    const rapel_row_program *program = &stage->spec.program;
    const int64_t lanes = layout->task_lanes;
    int32_t *first = NULL;
    RAPEL_NEW(first, compiler->scratch, program->fraction_count + 1);
    for (int i = 0; i < program->fraction_count; i++) {
        const rapel_fraction *fraction = &program->fractions[i];
        first[i + 1] = first[i] + (layout->first_group[i + 1] - layout->first_group[i]) *
                                      ((fraction->in ? fraction->inputs : 0) + fraction->outputs);
    }
    const int64_t count = first[program->fraction_count] * lanes;
    double *weights = NULL;
    RAPEL_NEW(weights, compiler->scratch, count);
    for (int i = 0; i < program->fraction_count; i++) {
        const rapel_fraction *fraction = &program->fractions[i];
        const int inputs = fraction->in ? fraction->inputs : 0;
        const int fields = inputs + fraction->outputs;
        for (int64_t k = 0; k < fraction->shift_count; k++)
            for (int j = 0; j < fields; j++)
                weights[(first[i] + k / lanes * fields + j) * lanes + k % lanes] =
                    j < inputs ? fraction->in[k * inputs + j]
                               : fraction->out[k * fraction->outputs + j - inputs];
    }
    layout->first_weight = first;
    return rapel_cpu_keep_rounded(compiler, weights, count, &stage->weights);
}

static rapel_status plan_pivots(const rapel_cpu_compiler *compiler, rapel_cpu_reduction *stage,
                                int64_t *spare_rows) {
    const rapel_row_program *program = &stage->spec.program;
    const int task_lanes = compiler->kernels->lanes;
    int32_t *first_group = NULL;
    RAPEL_NEW(first_group, compiler->scratch, program->fraction_count + 1);
    for (int i = 0; i < program->fraction_count; i++)
        first_group[i + 1] =
            first_group[i] + (int32_t)rapel_ceil_div(program->fractions[i].shift_count, task_lanes);
    shift_layout layout = {&stage->spec, first_group, task_lanes};
    stage->groups_per_plane = first_group[program->fraction_count];
    const rapel_pivot_request request = {.family = &stage->spec.family,
                                         .precision = compiler->precision,
                                         .general = true,
                                         .tile = task_lanes,
                                         .group_count =
                                             stage->groups_per_plane * stage->spec.rows.n[1],
                                         .width = task_lanes,
                                         .system = system_at,
                                         .context = &layout};
    RAPEL_TRY(
        rapel_pivot_table_create(&stage->pivots, &request, compiler->arena, compiler->scratch));
    RAPEL_TRY(tabulate_weights(compiler, &layout, stage));
    return plan_tasks(compiler, &layout, stage, spare_rows);
}

/* The spare rows hold one plane at a time. */
static rapel_status plan_analysis(const rapel_cpu_compiler *compiler, rapel_cpu_reduction *stage,
                                  rapel_workspace_size *size) {
    rapel_decomposition analysis = stage->spec.analysis;
    analysis.target.stride[0] = 1;
    analysis.target.stride[2] = stage->spare_pitch;
    analysis.source.view = analysis.target;
    RAPEL_TRY(rapel_cpu_compile_decomposition(compiler, &analysis, &stage->analysis, size));
    const rapel_view rows = {RAPEL_ARRAY_WORK,
                             0,
                             {analysis.target.n[0], analysis.target.n[2], 1},
                             {1, stage->spare_pitch}};
    for (int way = 0; way < 2 && analysis.passed[0]; way++)
        RAPEL_TRY(rapel_cpu_compile_product(
            compiler, &(rapel_product){rows, 0, stage->spec.analysis_matrices[way]},
            &stage->analysis_products[way], size));
    return RAPEL_OK;
}

rapel_status rapel_cpu_compile_reduction(const rapel_cpu_compiler *whole_team,
                                         const rapel_reduction *spec, rapel_cpu_reduction *stage,
                                         rapel_workspace_size *size) {
    const int64_t lanes = whole_team->kernels->lanes;
    const int64_t element = rapel_real_size(whole_team->precision);
    const int64_t vector = lanes * element;
    /* An odd pitch keeps the rows out of each other's cache sets. */
    *stage =
        (rapel_cpu_reduction){.spec = *spec,
                              .planes_in_parallel = spec->rows.n[1] >= whole_team->team_size,
                              .spare_pitch = (rapel_ceil_div(spec->rows.n[0], lanes) | 1) * lanes};
    rapel_cpu_compiler compiler = *whole_team;
    if (stage->planes_in_parallel) compiler.team_size = 1;
    int64_t spare_rows = 0;
    RAPEL_TRY(plan_pivots(&compiler, stage, &spare_rows));
    if (spec->analyses) RAPEL_TRY(plan_analysis(&compiler, stage, size));
    if (spec->rows.n[1] > 1)
        RAPEL_TRY(rapel_cpu_plan_transform(&compiler, &spec->plane_line, false, false,
                                           &stage->plane_transform));
    if (spec->family.has_mass_matrix)
        RAPEL_TRY(rapel_family_mass_band(&spec->family, compiler.precision, compiler.arena,
                                         &stage->mass_band));

    if (spec->row_weights) RAPEL_KEEP(stage->spec.row_weights, compiler.arena, spec->rows.n[0]);
    size->own = rapel_max(size->own, stage->plane_transform.slot_count * vector);
    stage->forward_at =
        rapel_workspace_take(&size->own, stage->shift_groups * stage->spare_pitch * vector);
    stage->lanes_at = rapel_workspace_take(&size->own, lanes * RAPEL_CHUNK_VECTORS * vector);
    stage->spare_at = rapel_workspace_take(
        &size->shared, rapel_size_times(spare_rows, stage->spare_pitch * element));
    stage->means_at = rapel_workspace_take(
        &size->shared, spec->singular ? spec->rows.n[2] * (int64_t)sizeof(double) : 0);
    if (stage->planes_in_parallel) stage->plane_at = rapel_workspace_make_own(size);
    stage->spec.program = (rapel_row_program){0};
    return RAPEL_OK;
}
