/* The CPU's compiled form of each stage. */
#pragma once

#include "common/stages/backend.h"
#include "backend/simd/kernels.h"

extern const rapel_store_table rapel_cpu_store;

typedef struct {
    const rapel_kernels *kernels;
    rapel_precision precision;
    int team_size;
    int64_t points;  /* of the whole batch */
    int64_t members; /* that a thread could solve side by side */
    rapel_arena *arena, *scratch;
} rapel_cpu_compiler;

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

rapel_status rapel_cpu_keep_rounded(const rapel_cpu_compiler *compiler, const double *values,
                                    int64_t count, const void **kept);

/* A product works at the start of each thread's own workspace. */
rapel_status rapel_cpu_compile_product(const rapel_cpu_compiler *compiler,
                                       const rapel_product *spec, rapel_cpu_product *stage,
                                       rapel_workspace_size *size);

rapel_status rapel_cpu_compile_decomposition(const rapel_cpu_compiler *compiler,
                                             const rapel_decomposition *spec,
                                             rapel_cpu_decomposition *stage,
                                             rapel_workspace_size *workspace);

rapel_status rapel_cpu_compile_short_rows(const rapel_cpu_compiler *compiler,
                                          rapel_cpu_decomposition *stage,
                                          rapel_workspace_size *size);
bool rapel_cpu_takes_members(int64_t points, int64_t members, int lanes, rapel_precision precision);
rapel_status rapel_cpu_compile_members(const rapel_cpu_compiler *compiler,
                                       rapel_cpu_decomposition *stage, rapel_workspace_size *size);
rapel_status rapel_cpu_compile_gaps(const rapel_cpu_compiler *compiler,
                                    rapel_cpu_decomposition *stage, rapel_workspace_size *size);

rapel_status rapel_cpu_compile_reduction(const rapel_cpu_compiler *whole_team,
                                         const rapel_reduction *spec, rapel_cpu_reduction *stage,
                                         rapel_workspace_size *size);

static inline rapel_status rapel_cpu_plan_transform(const rapel_cpu_compiler *compiler,
                                                    const rapel_line *line, bool passed,
                                                    rapel_transform *transform) {
    const rapel_transform_target target = {compiler->precision, compiler->kernels->lanes,
                                           compiler->kernels->widest_radix};
    return rapel_transform_create(transform, line, passed, &target, compiler->arena,
                                  compiler->scratch);
}

double rapel_cpu_cost(const rapel_workload *work, const rapel_target *target);
bool rapel_cpu_has_short_rows(const rapel_line *line, int64_t lanes);

/* Passes over single points, which need no tables. They serve one member. */
void rapel_cpu_load(const rapel_load *stage, const rapel_arrays *arrays, rapel_precision precision,
                    const rapel_team *team);
void rapel_cpu_write_walls(const rapel_walls *walls, const rapel_arrays *arrays,
                           rapel_precision precision, const rapel_team *team);
void rapel_cpu_apply(const rapel_stencil *stencil, const rapel_arrays *arrays,
                     rapel_precision precision, const rapel_team *team);
rapel_residual_sums rapel_cpu_measure(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, double offset);
int64_t rapel_cpu_find_not_finite(const rapel_view *view, const void *data,
                                  rapel_precision precision);
