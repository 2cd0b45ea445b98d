/* Tabulates the modes of short rows. */
#include "backend/runtime/stages.h"

rapel_status rapel_cpu_compile_short_rows(const rapel_cpu_compiler *compiler,
                                          rapel_cpu_decomposition *stage,
                                          rapel_workspace_size *size) {
    const rapel_line *line = &stage->spec.line[0];
    const int64_t pitch = stage->row_vectors * compiler->kernels->lanes;
    const int64_t chunk = RAPEL_SHORT_ROW_CHUNK * pitch * rapel_real_size(compiler->precision);
    rapel_cpu_short_rows *rows = &stage->short_rows;
    rows->points_at = rapel_workspace_take(&size->own, chunk);
    rows->modes_at = rapel_workspace_take(&size->own, chunk);
    double *analysis = NULL;
    double *synthesis = NULL;
    RAPEL_NEW(analysis, compiler->scratch, line->n * pitch);
    RAPEL_NEW(synthesis, compiler->scratch, line->n * pitch);
    for (int64_t k = 0; k < line->n; k++)
        for (int64_t j = 0; j < line->n; j++) {
            synthesis[k * pitch + j] = rapel_line_mode(line, k, j);
            analysis[j * pitch + k] = rapel_line_weight(line, j) * synthesis[k * pitch + j];
        }
    RAPEL_TRY(rapel_cpu_keep_rounded(compiler, analysis, line->n * pitch, &rows->analysis));
    return rapel_cpu_keep_rounded(compiler, synthesis, line->n * pitch, &rows->synthesis);
}
