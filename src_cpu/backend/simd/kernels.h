/* The table of vector kernels. kernel_set.c builds one for each precision and instruction set. */
#pragma once

#include "backend/buneman/plan.h"
#include "backend/fourier/plan.h"
#include "backend/runtime/tuning.h"
#include "multigrid/levels.h"
#include "passes/pass.h"
#include "stages/rhs_stencil.h"
#include "stages/scaling.h"

typedef struct rapel_kernels {
    rapel_isa isa; /* that the compiler was given */
    int lanes;
    void (*decompose)(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                      const rapel_team *team);
    void (*decompose_interleaved)(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                                  const rapel_member_strides *strides, int64_t remaining,
                                  const rapel_team *team);
    void (*reduce)(const rapel_cpu_reduction *stage, const rapel_arrays *arrays,
                   const rapel_team *team);
    void (*transform)(const rapel_axis_transform *spec, const rapel_transform *transform,
                      const rapel_arrays *arrays, const rapel_team *team);
    void (*apply_rhs_stencil)(const rapel_rhs_stencil *stage, const rapel_arrays *arrays,
                              const rapel_team *team);
    void (*scale)(const rapel_scaling *spec, const void *rounded, const rapel_arrays *arrays,
                  const rapel_team *team);
    /* `share` counts the segments of all members. */
    void (*run_pass)(const rapel_pass *pass, rapel_range share);
    void (*run_multigrid)(const rapel_multigrid_job *job, const rapel_team *team);
} rapel_kernels;

#ifdef KERNEL_SET
#define RAPEL_JOINED(set, name) set##_##name
#define RAPEL_IN_SET(set, name) RAPEL_JOINED(set, name)
void RAPEL_IN_SET(KERNEL_SET, run_pass)(const rapel_pass *pass, rapel_range share);
void RAPEL_IN_SET(KERNEL_SET, run_multigrid)(const rapel_multigrid_job *job,
                                             const rapel_team *team);
#endif

/* NULL if this build or this processor lacks the instruction set. */
const rapel_kernels *rapel_kernels_for(rapel_isa isa, rapel_precision precision);
RAPEL_INTERNAL rapel_isa rapel_widest_isa(void);
