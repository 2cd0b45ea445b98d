/* Compiles and runs one stage of any kind. */
#include "backend/runtime/stages.h"

rapel_status rapel_cpu_keep_rounded(const rapel_cpu_compiler *compiler, const double *values,
                                    int64_t count, const void **kept) {
    void *rounded = NULL;
    RAPEL_TRY(
        rapel_arena_bulk(compiler->arena, count, rapel_real_size(compiler->precision), &rounded));
    for (int64_t i = 0; i < count && rounded && values; i++)
        rapel_real_set(rounded, i, compiler->precision, values[i]);
    *kept = rounded;
    return RAPEL_OK;
}

rapel_status rapel_cpu_compile_product(const rapel_cpu_compiler *compiler,
                                       const rapel_product *spec, rapel_cpu_product *stage,
                                       rapel_workspace_size *size) {
    const int64_t n = spec->view.n[spec->axis];
    *stage = (rapel_cpu_product){.spec = *spec, .precision = compiler->precision};
    size->own = rapel_max(size->own, rapel_round_up(2 * rapel_panel_points(spec) *
                                                        rapel_real_size(compiler->precision),
                                                    RAPEL_ALIGNMENT));
    return rapel_cpu_keep_rounded(compiler, spec->matrices,
                                  n * n * (spec->one_per_layer ? spec->view.n[2] : 1),
                                  &stage->matrices);
}

static rapel_status compile_sylvester(const rapel_cpu_compiler *compiler,
                                      const rapel_sylvester *spec, rapel_sylvester *stage,
                                      rapel_workspace_size *size) {
    *stage = *spec;
    for (int axis = 0; axis < 2; axis++) {
        const int64_t count =
            spec->view.n[axis] * spec->view.n[axis] * (spec->steps > 0 ? spec->steps : 2);
        RAPEL_KEEP(stage->matrices[axis], compiler->arena, count);
    }
    RAPEL_KEEP(stage->weights, compiler->arena, 2 * spec->steps);
    rapel_workspace_take(&size->shared,
                         2 * rapel_view_points(&spec->view) * (int64_t)sizeof(double));
    return RAPEL_OK;
}

static rapel_status compile_transform(const rapel_cpu_compiler *compiler, rapel_cpu_stage *stage,
                                      rapel_workspace_size *size) {
    RAPEL_TRY(rapel_cpu_plan_transform(compiler, &stage->spec.transform.line, false, false,
                                       &stage->transform));
    rapel_workspace_take(&size->own, stage->transform.slot_count *
                                         rapel_real_size(compiler->precision) *
                                         compiler->kernels->lanes);
    return RAPEL_OK;
}

static rapel_status keep_rhs_stencil(rapel_rhs_stencil *stencil, rapel_arena *arena) {
    RAPEL_KEEP(stencil->entries, arena, stencil->first_entry[rapel_all_classes(stencil)]);
    RAPEL_KEEP(stencil->first_entry, arena, rapel_all_classes(stencil) + 1);
    return RAPEL_OK;
}

rapel_status rapel_cpu_compile_stage(const rapel_cpu_compiler *compiler, const rapel_stage *spec,
                                     rapel_cpu_stage *stage, rapel_workspace_size *size) {
    stage->spec = *spec;
    switch (spec->kind) {
    case RAPEL_STAGE_DECOMPOSE:
        return rapel_cpu_compile_decomposition(compiler, &spec->decomposition,
                                               &stage->decomposition, size);
    case RAPEL_STAGE_REDUCE:
        return rapel_cpu_compile_reduction(compiler, &spec->reduction, &stage->reduction, size);
    case RAPEL_STAGE_TRANSFORM: return compile_transform(compiler, stage, size);
    case RAPEL_STAGE_PRODUCT:
        return rapel_cpu_compile_product(compiler, &spec->product, &stage->product, size);
    case RAPEL_STAGE_SCALE:
        return rapel_cpu_keep_rounded(compiler, spec->scaling.factors,
                                      rapel_factor_count(&spec->scaling), &stage->factors);
    case RAPEL_STAGE_RHS_STENCIL:
        return keep_rhs_stencil(&stage->spec.rhs_stencil, compiler->arena);
    case RAPEL_STAGE_SYLVESTER:
        return compile_sylvester(compiler, &spec->sylvester, &stage->spec.sylvester, size);
    case RAPEL_STAGE_LOAD:
    case RAPEL_STAGE_WALLS: break;
    }
    return RAPEL_OK;
}

void rapel_cpu_run_stage(const rapel_cpu_stage *stage, const rapel_kernels *kernels,
                         rapel_precision precision, const rapel_arrays *arrays,
                         const rapel_team *team) {
    const rapel_stage *spec = &stage->spec;
    switch (spec->kind) {
    case RAPEL_STAGE_DECOMPOSE: kernels->decompose(&stage->decomposition, arrays, team); break;
    case RAPEL_STAGE_REDUCE: kernels->reduce(&stage->reduction, arrays, team); break;
    case RAPEL_STAGE_TRANSFORM:
        kernels->transform(&spec->transform, &stage->transform, arrays, team);
        break;
    case RAPEL_STAGE_PRODUCT: rapel_cpu_multiply(&stage->product, arrays, team); break;
    case RAPEL_STAGE_SCALE: kernels->scale(&spec->scaling, stage->factors, arrays, team); break;
    case RAPEL_STAGE_RHS_STENCIL:
        kernels->apply_rhs_stencil(&spec->rhs_stencil, arrays, team);
        break;
    case RAPEL_STAGE_SYLVESTER:
        rapel_cpu_solve_sylvester(&spec->sylvester, arrays, precision, team);
        break;
    case RAPEL_STAGE_LOAD: rapel_cpu_load(&spec->load, arrays, precision, team); break;
    case RAPEL_STAGE_WALLS: rapel_cpu_write_walls(&spec->walls, arrays, precision, team); break;
    }
}
