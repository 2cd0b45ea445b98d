/* The stages that BLAS and LAPACK do: U = M U or U M' for an axis's eigenvectors, which
 * methods/axis_modes.c schedules, and the Sylvester equation X U + U Y' = G of methods/wide.c. */
#include "backend/pointwise/matrices.h"

#include "base/lapack.h"

#include <string.h>

/* Between a packed matrix and the first two axes of a part, either of which may be in double. */
static void move_panel(const rapel_view *part, void *array, rapel_precision precision, void *panel,
                       rapel_precision packed, bool inward) {
    const size_t size = (size_t)rapel_real_size(precision);
    for (int64_t j = 0; j < part->n[1]; j++) {
        char *row = (char *)array + (part->origin + j * part->stride[1]) * (int64_t)size;
        char *column = (char *)panel + j * part->n[0] * rapel_real_size(packed);
        if (part->stride[0] == 1 && precision == packed) {
            memcpy(inward ? column : row, inward ? row : column, size * (size_t)part->n[0]);
            continue;
        }
        for (int64_t i = 0; i < part->n[0] && inward; i++)
            rapel_real_set(column, i, packed, rapel_real_get(row, i * part->stride[0], precision));
        for (int64_t i = 0; i < part->n[0] && !inward; i++)
            rapel_real_set(row, i * part->stride[0], precision, rapel_real_get(column, i, packed));
    }
}

static void multiply_panel(const rapel_cpu_product *stage, const void *matrix,
                           const rapel_view *part, const void *panel, void *result) {
    const int rows = (int)part->n[0];
    const int columns = (int)part->n[1];
    const bool left = stage->spec.axis == 0;
    const int *inner = left ? &rows : &columns;
    const void *a = left ? matrix : panel;
    const void *b = left ? panel : matrix;
    if (stage->precision == RAPEL_F32)
        sgemm_("N", left ? "N" : "T", &rows, &columns, inner, &(float){1}, a, &rows, b, inner,
               &(float){0}, result, &rows, 1, 1);
    else
        rapel_multiply((rapel_gemm){.c = result,
                                    .a = a,
                                    .b = b,
                                    .transposes_b = !left,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = *inner,
                                    .scale = 1});
}

void rapel_cpu_multiply(const rapel_cpu_product *stage, const rapel_arrays *arrays,
                        const rapel_team *team) {
    const rapel_product *spec = &stage->spec;
    const int across = 1 - spec->axis;
    const int64_t n = spec->view.n[spec->axis];
    const int64_t size = rapel_real_size(stage->precision);
    const int64_t panels = rapel_ceil_div(spec->view.n[across], RAPEL_PANEL_LINES);
    const rapel_range share = rapel_team_share(team, panels * spec->view.n[2]);
    char *result = team->own + rapel_panel_points(spec) * size;
    for (int64_t i = share.begin; i < share.end; i++) {
        const int64_t layer = i / panels;
        rapel_view part = spec->view;
        part.origin +=
            layer * part.stride[2] + i % panels * RAPEL_PANEL_LINES * part.stride[across];
        part.n[across] =
            rapel_min(RAPEL_PANEL_LINES, part.n[across] - i % panels * RAPEL_PANEL_LINES);
        move_panel(&part, arrays->array[part.array], stage->precision, team->own, stage->precision,
                   true);
        multiply_panel(
            stage, (const char *)stage->matrices + (spec->one_per_layer ? layer * n * n * size : 0),
            &part, team->own, result);
        move_panel(&part, arrays->array[part.array], stage->precision, result, stage->precision,
                   false);
    }
}

/* In double whatever the precision, and on one thread, apart from BLAS's own. */
void rapel_cpu_solve_sylvester(const rapel_sylvester *stage, const rapel_arrays *arrays,
                               rapel_precision precision, const rapel_team *team) {
    if (team->rank != 0) return;
    const int rows = (int)stage->view.n[0];
    const int columns = (int)stage->view.n[1];
    const double *x = stage->matrices[0];
    const double *y = stage->matrices[1];
    double *g = (double *)team->shared;
    double *other = g + rapel_view_points(&stage->view);
    move_panel(&stage->view, arrays->array[stage->view.array], precision, g, RAPEL_F64, true);
    for (int step = 0; step < stage->steps;
         step++, x += (size_t)rows * rows, y += (size_t)columns * columns) {
        const double last = step == stage->steps - 1 ? -0.5 : 1;
        rapel_multiply((rapel_gemm){.c = other,
                                    .a = x,
                                    .b = g,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = rows,
                                    .scale = 1});
        rapel_multiply((rapel_gemm){.c = g,
                                    .a = other,
                                    .b = y,
                                    .transposes_b = true,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = columns,
                                    .scale = last * stage->weights[2 * step + 1],
                                    .keep = last * stage->weights[2 * step]});
    }
    if (stage->steps == 0) {
        double shrunk = 1;
        int info = 0;
        rapel_multiply((rapel_gemm){.c = other,
                                    .a = x,
                                    .transposes_a = true,
                                    .b = g,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = rows,
                                    .scale = 1});
        rapel_multiply((rapel_gemm){.c = g,
                                    .a = other,
                                    .b = y,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = columns,
                                    .scale = 1});
        dtrsyl_("N", "T", &(int){1}, &rows, &columns, x + (size_t)rows * rows, &rows,
                y + (size_t)columns * columns, &columns, g, &rows, &shrunk, &info, 1, 1);
        rapel_multiply((rapel_gemm){.c = other,
                                    .a = x,
                                    .b = g,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = rows,
                                    .scale = 1 / shrunk});
        rapel_multiply((rapel_gemm){.c = g,
                                    .a = other,
                                    .b = y,
                                    .transposes_b = true,
                                    .rows = rows,
                                    .columns = columns,
                                    .inner = columns,
                                    .scale = 1});
    }
    move_panel(&stage->view, arrays->array[stage->view.array], precision, g, RAPEL_F64, false);
}
