/* The vector kernels, built once per precision and instruction set, and the stages they run. */
#pragma once

#include "backend/fft/transform.h"
#include "common/stages/decomposition.h"
#include "common/tridiagonal/pivots.h"
#include "grid/run_pass.h"
#include "backend/facr/plan.h"
#include "backend/pointwise/matrices.h"
#include "backend/fourier/interleaved.h"
#include "backend/buneman/tasks.h"
#include "kernels/short_row_tables.h"
#include "backend/runtime/team.h"

/* Matrix decomposition in two sweeps over memory. Going up axis 2, each block of rows (with two
 * transforms, each plane) is transformed and eliminated while in cache; coming down, it is
 * back-substituted and transformed back. In between, the modes wait in the target itself.
 *
 * A pivot group is one vector of modes, or with two transforms a square tile of them. Axis 2 is cut
 * into segments that start from zero and are joined afterwards. */
typedef struct {
    rapel_decomposition spec;
    rapel_transform transform[2];
    rapel_pivot_table pivots;
    rapel_cpu_gaps gaps;
    rapel_cpu_members members;
    rapel_cpu_short_rows short_rows;
    int64_t row_vectors;   /* modes along axis 0, in vectors */
    int64_t row_blocks;    /* modes along axis 1, in vectors; 1 with a single transform */
    int64_t layer_vectors; /* all modes at one place on axis 2 */
    int64_t planes;
    int segments;
    bool stays_in_cache; /* from one solve to the next */

    /* A row keeps its first modes in the target, and the rest in the overflow workspace. */
    int64_t least_vectors_in_target;
    int64_t overflow_layer_vectors;

    double gain_in, gain_out; /* of the two recurrences */
    double offset_gain;       /* from the mean of mode (0, 0) to that of f */
    const void *mode_gains;   /* laid out like one row of all pivot groups, or NULL */
    const rapel_careful_mode *careful;
    const int64_t *careful_start; /* per plane, and one past the last */

    /* Offsets into the team's workspace. */
    int64_t carries_at, overflow_at, careful_values_at;
    /* Offsets into the thread's own. */
    int64_t slots_at, strips_at, join_at, line_at;
} rapel_cpu_decomposition;

typedef struct {
    rapel_reduction spec;
    rapel_task_list halves[2]; /* before and after the turning step */
    const rapel_task_sum *sums;
    const rapel_task_term *terms;
    rapel_pivot_table pivots; /* a group holds one task's systems */
    int64_t groups_per_plane;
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

typedef struct {
    rapel_isa isa; /* that the compiler was given */
    int lanes, widest_radix;
    void (*decompose)(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                      const rapel_team *team);
    void (*decompose_members)(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                              const rapel_member_strides *strides, int64_t remaining,
                              const rapel_team *team);
    void (*reduce)(const rapel_cpu_reduction *stage, const rapel_arrays *arrays,
                   const rapel_team *team);
    void (*transform)(const rapel_axis_transform *spec, const rapel_transform *transform,
                      const rapel_arrays *arrays, const rapel_team *team);
    void (*sum_taps)(const rapel_taps *stage, const rapel_arrays *arrays, const rapel_team *team);
    void (*scale)(const rapel_scaling *spec, const void *rounded, const rapel_arrays *arrays,
                  const rapel_team *team);
    void (*run_pass)(const rapel_pass *pass, rapel_range segments);
} rapel_kernels;

#ifdef KERNEL_SET
#define RAPEL_JOINED(set, name) set##_##name
#define RAPEL_IN_SET(set, name) RAPEL_JOINED(set, name)
void RAPEL_IN_SET(KERNEL_SET, run_pass)(const rapel_pass *pass, rapel_range share);
#endif

/* NULL if this build or this processor lacks the instruction set. */
const rapel_kernels *rapel_kernels_for(rapel_isa isa, rapel_precision precision);
RAPEL_INTERNAL rapel_isa rapel_widest_isa(void);
