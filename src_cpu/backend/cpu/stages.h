/* The CPU's compiled form of each stage. */
#pragma once

#include "backend/backend.h"
#include "kernels/kernels.h"

typedef struct {
    const rapel_kernels *kernels;
    rapel_precision precision;
    int team_size;
    rapel_arena *arena, *scratch;
} rapel_cpu_compiler;

rapel_status rapel_cpu_compile_decomposition(const rapel_cpu_compiler *compiler,
                                             const rapel_decomposition *spec,
                                             rapel_cpu_decomposition *stage,
                                             rapel_workspace_size *workspace);

rapel_status rapel_cpu_compile_reduction(const rapel_cpu_compiler *whole_team,
                                         const rapel_reduction *spec, rapel_cpu_reduction *stage,
                                         rapel_workspace_size *size);

static inline rapel_status rapel_cpu_plan_transform(const rapel_cpu_compiler *compiler,
                                                    const rapel_line *line,
                                                    rapel_transform *transform) {
    const rapel_transform_target target = {compiler->precision, compiler->kernels->lanes,
                                           compiler->kernels->widest_radix};
    return rapel_transform_create(transform, line, &target, compiler->arena, compiler->scratch);
}

double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target);

/* Passes over single points, which need no tables. They serve one member. */
void rapel_cpu_write_walls(const rapel_walls *walls, const rapel_arrays *arrays,
                           rapel_precision precision, const rapel_team *team);
void rapel_cpu_apply(const rapel_stencil *stencil, const rapel_arrays *arrays,
                     rapel_precision precision, const rapel_team *team);
rapel_residual_sums rapel_cpu_measure(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, double offset);
int64_t rapel_cpu_find_not_finite(const rapel_view *view, const void *data,
                                  rapel_precision precision);
