/* Block cyclic reduction on the CPU, for Buneman's method and for FACR(l): the row program of
 * stages/reduction.h, split into tasks, with the pivots of every shift in every plane. */
#pragma once

#include "backend/buneman/tasks.h"
#include "backend/fourier/plan.h"
#include "backend/pointwise/matrices.h"

typedef struct {
    rapel_reduction spec;
    rapel_task_list halves[2]; /* before and after the turning step */
    const rapel_task_sum *sums;
    const rapel_task_term *terms;
    rapel_pivot_table pivots; /* a group holds one task's systems */
    int64_t groups_per_plane;
    int64_t shift_groups; /* the most that a task solves together */
    const void *weights;  /* of the partial fractions, by groups */
    const void *mass_band;
    rapel_cpu_decomposition analysis;
    rapel_cpu_product analysis_products[2];
    rapel_transform plane_transform;
    bool planes_in_parallel;
    int64_t spare_pitch;

    /* Offsets into the workspace of a plane, then into the thread's own. */
    int64_t spare_at, means_at;
    int64_t plane_at, forward_at, lanes_at;
} rapel_cpu_reduction;

rapel_status rapel_cpu_compile_reduction(const rapel_cpu_compiler *whole_team,
                                         const rapel_reduction *spec, rapel_cpu_reduction *stage,
                                         rapel_workspace_size *size);
