/* Tabulates the modes of short axes. */
#include "backend/runtime/stages.h"

static rapel_status tabulate_axis(const rapel_cpu_compiler *compiler,
                                  rapel_cpu_decomposition *stage, int axis) {
    const rapel_line *line = &stage->spec.line[axis];
    const int64_t n = line->n;
    const int64_t padded =
        rapel_round_up(n, axis == 0 ? compiler->kernels->lanes : RAPEL_PRODUCT_ROWS);
    const int64_t from = axis == 0 ? padded : 1; /* the strides of what it takes and gives */
    const int64_t to = axis == 0 ? 1 : n;
    double *analysis = NULL;
    double *synthesis = NULL;
    RAPEL_NEW(analysis, compiler->scratch, n * padded);
    RAPEL_NEW(synthesis, compiler->scratch, n * padded);
    for (int64_t k = 0; k < n; k++)
        for (int64_t j = 0; j < n; j++) {
            const double mode = rapel_line_mode(line, k, j);
            synthesis[k * from + j * to] = mode;
            analysis[j * from + k * to] = rapel_line_weight(line, j) * mode;
        }
    rapel_cpu_short_rows *rows = &stage->short_rows;
    RAPEL_TRY(rapel_cpu_keep_rounded(compiler, analysis, n * padded, &rows->analysis[axis]));
    return rapel_cpu_keep_rounded(compiler, synthesis, n * padded, &rows->synthesis[axis]);
}

rapel_status rapel_cpu_compile_short_rows(const rapel_cpu_compiler *compiler,
                                          rapel_cpu_decomposition *stage,
                                          rapel_workspace_size *size) {
    const int64_t row =
        stage->row_vectors * compiler->kernels->lanes * rapel_real_size(compiler->precision);
    rapel_cpu_short_rows *rows = &stage->short_rows;
    rows->chunk_layers = rapel_min(
        RAPEL_SHORT_ROW_CHUNK, rapel_max(4, RAPEL_SHORT_CHUNK_BYTES / (stage->row_blocks * row)));
    rows->chunk_layers = rapel_min(rows->chunk_layers, stage->spec.family.n);
    const int64_t bytes = (rows->chunk_layers * stage->row_blocks + RAPEL_PRODUCT_ROWS) * row;
    rows->points_at = rapel_workspace_take(&size->own, bytes);
    rows->modes_at = rapel_workspace_take(&size->own, bytes);
    for (int axis = 0; axis < stage->spec.transforms; axis++)
        RAPEL_TRY(tabulate_axis(compiler, stage, axis));
    return RAPEL_OK;
}
