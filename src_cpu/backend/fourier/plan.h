/* Matrix decomposition on the CPU, in two sweeps over memory. Going up axis 2, each block of rows
 * (with two transforms, each plane) is transformed and eliminated while it is in cache. Coming
 * down, it is back-substituted and transformed back. In between, the modes wait in the target
 * itself.
 *
 * A pivot group is one vector of modes, or with two transforms a few of them. Each thread
 * takes a partition of axis 2 and starts it from zero; partitions.inl joins them. */
#pragma once

#include "backend/facr/plan.h"
#include "backend/fft/transform.h"
#include "backend/fourier/interleaved.h"
#include "backend/fourier/planes.h"
#include "backend/fourier/short_rows.h"
#include "backend/runtime/compiler.h"
#include "stages/decomposition.h"
#include "tridiagonal/pivots.h"

/* Which kernels run the stage. plan.c chooses, and decompose.inl dispatches. */
typedef enum {
    RAPEL_PATH_LINE,       /* 1-D: a single tridiagonal solve */
    RAPEL_PATH_ROWS,       /* 2-D: rows.inl */
    RAPEL_PATH_SHORT_ROWS, /* by matrix products: short_rows.inl */
    RAPEL_PATH_FACR2,      /* 2-D, transforming every fourth row: facr/facr2.inl */
    RAPEL_PATH_PLANES,     /* 3-D: planes.inl */
    RAPEL_PATH_INTERLEAVED /* a batch of small grids, one to a lane: interleaved.inl */
} rapel_decomposition_path;

typedef struct {
    rapel_decomposition spec;
    rapel_decomposition_path path;
    rapel_transform transform[2];
    rapel_pivot_table pivots;
    rapel_cpu_planes planes;
    rapel_cpu_facr2 facr2;
    rapel_cpu_interleaved interleaved;
    rapel_cpu_short_rows short_rows;
    int64_t row_vectors;   /* modes along axis 0, in vectors */
    int64_t row_blocks;    /* along axis 1: panels of a plane, or its short rows; else 1 */
    int64_t layer_vectors; /* all modes at one place on axis 2 */
    int64_t plane_count;   /* independent ones, with a single transform */
    int partitions;
    bool stays_in_cache; /* from one solve to the next */

    /* A row keeps its first modes in the target, and the rest in the overflow workspace. */
    int64_t least_vectors_in_target;
    int64_t overflow_layer_vectors;

    double gain_in, gain_out; /* of the two recurrences */
    double offset_gain;       /* from the mean of mode (0, 0) to that of f */
    const void *mode_gains;   /* laid out like one row of all pivot groups, or NULL */
    const rapel_fallback_mode *fallback;
    const int64_t *fallback_start; /* per plane, and one past the last */

    /* Offsets into the team's workspace. */
    int64_t carries_at, overflow_at, fallback_values_at;
    /* Offsets into the thread's own. */
    int64_t slots_at, join_at, line_at;
} rapel_cpu_decomposition;

/* Only long rows of 2-D have their modes aligned, which can cost a row all but one element of a
 * vector. */
static inline bool rapel_aligns_modes(const rapel_cpu_decomposition *stage) {
    return stage->path == RAPEL_PATH_ROWS || stage->path == RAPEL_PATH_FACR2;
}

rapel_status rapel_cpu_compile_decomposition(const rapel_cpu_compiler *compiler,
                                             const rapel_decomposition *spec,
                                             rapel_cpu_decomposition *stage,
                                             rapel_workspace_size *size);

/* The tables of the paths that have their own. */
rapel_status rapel_cpu_compile_planes(const rapel_cpu_compiler *compiler,
                                      rapel_cpu_decomposition *stage, rapel_workspace_size *size);
rapel_status rapel_cpu_compile_short_rows(const rapel_cpu_compiler *compiler,
                                          rapel_cpu_decomposition *stage,
                                          rapel_workspace_size *size);
rapel_status rapel_cpu_compile_facr2(const rapel_cpu_compiler *compiler,
                                     rapel_cpu_decomposition *stage, rapel_workspace_size *size);
rapel_status rapel_cpu_compile_interleaved(const rapel_cpu_compiler *compiler,
                                           rapel_cpu_decomposition *stage,
                                           rapel_workspace_size *size);

/* Once the pivots are known. */
void rapel_cpu_find_plain_panels(rapel_cpu_decomposition *stage);
