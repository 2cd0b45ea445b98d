/* Matrix decomposition (Buzbee, Golub and Nielson, sections 2 and 4-8).
 *
 * All axes but one are diagonalised: uniform ones by fast transforms, others by their eigenvectors.
 * What is left for each mode is the last axis's operator, shifted by the mode's eigenvalue and by
 * lambda. Transforming that axis too would cost a further transform each way, and a pass over
 * memory that cannot be fused. */
#include "methods/methods.h"

typedef struct {
    double *shifts[2];
    bool is_angle[2];     /* an angle: its eigenvalue is divided by the squared radius */
    int64_t nested_modes; /* in a sphere, the colatitude's modes for each of the longitude's */
    double lambda_shift;
    const rapel_compact *compact;
    rapel_axis_order order;
    double spacing;
} mode_shifts;

/* A compact stencil gives each mode's system links of its own, which the right-hand side takes
 * over. */
static rapel_system_terms compact_system(const mode_shifts *modes, int64_t k0, int64_t k1) {
    const double unit = modes->spacing * modes->spacing;
    double second_differences[3] = {0};
    second_differences[modes->order.axis[0]] = -modes->shifts[0][k0] / unit;
    second_differences[modes->order.axis[1]] = -modes->shifts[1][k1] / unit;
    const double link =
        rapel_compact_slope(modes->compact, second_differences, modes->order.axis[2]);
    rapel_system_terms terms =
        rapel_shift_terms(-unit * rapel_compact_symbol(modes->compact, second_differences) / link);
    terms.gain = 1 / link;
    return terms;
}

static rapel_system_terms system_of(const void *context, int64_t k0, int64_t k1) {
    const mode_shifts *modes = context;
    if (modes->compact) return compact_system(modes, k0, k1);
    const double shifts[2] = {modes->shifts[0][k0 + k1 * modes->nested_modes],
                              modes->nested_modes ? 0 : modes->shifts[1][k1]};
    rapel_system_terms terms = rapel_shift_terms(0);
    for (int place = 0; place < 2; place++)
        *(modes->is_angle[place] ? &terms.angular : &terms.shift) += shifts[place];
    terms.shift += modes->lambda_shift;
    return terms;
}

/* Adds the transforms that the fused stage cannot do. The longitude's comes first. */
static void transform_apart(rapel_schedule *schedule, const rapel_grid *grid,
                            const rapel_decomposition *spec, rapel_axis_order order, bool forward) {
    for (int step = 0; step < 2; step++) {
        const int place = forward ? 1 - step : step;
        if (spec->passed[place] && spec->line[place].n > 1)
            rapel_add_axis_transform(schedule, grid, order.axis[place], forward);
    }
}

rapel_status rapel_add_fourier(rapel_schedule *schedule, const rapel_grid *grid,
                               rapel_axis_order order, const rapel_compact *compact,
                               rapel_arena *scratch) {
    const rapel_grid_axis *swept = &grid->axis[order.axis[2]];
    const bool nested = rapel_grid_is_nested(grid);
    mode_shifts *modes = NULL;
    RAPEL_NEW(modes, scratch, 1);
    *modes = (mode_shifts){.nested_modes = nested ? grid->axis[1].line.n : 0,
                           .lambda_shift = -grid->lambda * swept->spacing * swept->spacing,
                           .compact = compact,
                           .order = order,
                           .spacing = swept->spacing};
    rapel_decomposition spec = {.source = rapel_grid_source(grid, order),
                                .target = rapel_grid_view(grid, RAPEL_ARRAY_U, order),
                                .family = rapel_grid_family(swept),
                                .spacing = swept->spacing,
                                .system = system_of,
                                .context = modes,
                                .has_gains = compact != NULL,
                                .singular = rapel_grid_is_singular(grid)};
    bool apart = false;
    for (int place = 1; place >= 0; place--) {
        const rapel_grid_axis *axis = &grid->axis[order.axis[place]];
        spec.line[place] = axis->line;
        spec.passed[place] = axis->rows || nested;
        apart = apart || (spec.passed[place] && axis->line.n > 1);
        if (axis->line.n > 1 && spec.transforms == 0) spec.transforms = place + 1;
        modes->is_angle[place] = rapel_grid_is_angle(grid, order.axis[place]);
        RAPEL_TRY(rapel_axis_shifts(grid, order.axis[place], swept->spacing, scratch,
                                    &modes->shifts[place]));
    }
    /* A 1-D problem is solved with pivoting, but that needs a periodic axis to be its own mirror
     * image. A stretched periodic one is swept instead, as a single mode.
     */
    if (spec.transforms == 0 && swept->rows && spec.family.periodic)
        spec.passed[spec.transforms++] = true;
    if (!rapel_grid_is_plain(grid))
        RAPEL_TRY(
            rapel_check_mode_resonance(&spec, &swept->line, rapel_callers_lambda(grid), scratch));
    if (!compact && (apart || rapel_grid_scales_data(grid))) rapel_add_load(schedule, grid);
    if (compact || apart || rapel_grid_scales_data(grid))
        spec.source = (rapel_source){.view = spec.target};
    transform_apart(schedule, grid, &spec, order, true);
    rapel_add_stage(schedule, RAPEL_STAGE_DECOMPOSE)->decomposition = spec;
    transform_apart(schedule, grid, &spec, order, false);
    return RAPEL_OK;
}
