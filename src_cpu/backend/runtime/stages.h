/* The CPU's compiled form of each stage. */
#pragma once

#include "backend/simd/kernels.h"
#include "stages/backend.h"

extern const rapel_executor_table rapel_cpu_executor;

typedef struct {
    rapel_stage spec;
    union {
        rapel_cpu_decomposition decomposition;
        rapel_cpu_reduction reduction;
        rapel_transform transform;
        rapel_cpu_product product;
        const void *factors;
    };
} rapel_cpu_stage;

rapel_status rapel_cpu_compile_stage(const rapel_cpu_compiler *compiler, const rapel_stage *spec,
                                     rapel_cpu_stage *stage, rapel_workspace_size *size);
void rapel_cpu_run_stage(const rapel_cpu_stage *stage, const rapel_kernels *kernels,
                         rapel_precision precision, const rapel_arrays *arrays,
                         const rapel_team *team);

/* A product works at the start of each thread's own workspace. */
rapel_status rapel_cpu_compile_product(const rapel_cpu_compiler *compiler,
                                       const rapel_product *spec, rapel_cpu_product *stage,
                                       rapel_workspace_size *size);

static inline rapel_status rapel_cpu_plan_transform(const rapel_cpu_compiler *compiler,
                                                    const rapel_line *line, bool passed, bool opens,
                                                    rapel_transform *transform) {
    const rapel_transform_target target = {compiler->precision, compiler->kernels->lanes, opens};
    return rapel_transform_create(transform, line, passed, &target, compiler->arena,
                                  compiler->scratch);
}

/* Passes over single points, which need no tables. They serve one member. */
void rapel_cpu_load(const rapel_load *stage, const rapel_arrays *arrays, rapel_precision precision,
                    const rapel_team *team);
void rapel_cpu_write_walls(const rapel_walls *walls, const rapel_arrays *arrays,
                           rapel_precision precision, const rapel_team *team);
void rapel_cpu_apply(const rapel_stencil *stencil, const rapel_arrays *arrays,
                     rapel_precision precision, const rapel_team *team);
rapel_residual_sums rapel_cpu_measure(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, rapel_residual_scale scale);
int64_t rapel_cpu_find_not_finite(const rapel_view *view, const void *data,
                                  rapel_precision precision);
