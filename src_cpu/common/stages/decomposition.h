/* Matrix decomposition (Buzbee, Golub and Nielson, section 2), as a back end is asked for it:
 * transform the first axes, solve one tridiagonal system per mode along axis 2, transform back. */
#pragma once

#include "grid/view.h"
#include "stages/facr2.h"
#include "tridiagonal/family.h"

/* One rank's part of the fallback modes, in the back end's memory, one line after another. */
typedef struct {
    double *values;
    double gain;        /* of their right-hand sides */
    double offset_gain; /* from the singular line's mean to that of f */
    const void *bias;   /* that was taken off f, or NULL */
} rapel_fallback_lines;

/* For a decomposition whose family is a partition of a longer one. Between its two sweeps, it puts
 * each mode's last y and first x in `planes`, as they are if nothing enters, and calls `exchange`.
 * That replaces them by the y and the x that do enter, and solves the fallback modes. */
typedef struct {
    rapel_family whole;
    bool has_before;            /* otherwise no y enters, and the first x is not needed */
    const double *end_excesses; /* of each mode, k[0] fastest */
    void *planes;               /* a pair for each mode, in the back end's memory */
    void (*exchange)(void *context, const rapel_fallback_lines *lines);
    void *context;
} rapel_rank_partition;

typedef struct {
    rapel_source source;
    rapel_view target;
    /* 2: axes 0 and 1. 1: axis 0, and axis 1 counts independent planes. 0: a single line. */
    int transforms;
    rapel_line line[2];
    bool passed[2];      /* the axis already holds modes, and is left as it is */
    rapel_family family; /* symmetric, with unit links unless its rows differ */
    double spacing;      /* the right-hand side is multiplied by its square */
    /* The system of the mode or plane k[0], k[1]. */
    rapel_system_terms (*system)(const void *context, int64_t k0, int64_t k1);
    const void *context;
    bool has_gains;      /* other than one, in the systems' terms */
    bool singular;       /* system (0, 0): take off and report the offset, and return zero mean */
    bool lifts_drifting; /* a long axis's lowest modes are fallback modes; a back end's choice */
    const rapel_rank_partition *across_ranks; /* NULL unless axis 2 is partitioned over MPI */
    /* In FACR(2) the target and the family have the kept rows, and the source has them all.
     */
    bool is_facr2;
    rapel_facr2 facr2;
} rapel_decomposition;

/* Whether a constant in the source ends up in mode (0, 0) alone. */
static inline bool rapel_takes_bias(const rapel_decomposition *spec) {
    return spec->singular && !spec->passed[0] && !spec->passed[1];
}

/* A mode that stored pivots cannot take. It is lifted out and solved by itself, in double. */
typedef struct {
    int64_t k[2];
    rapel_system_terms terms;
} rapel_fallback_mode;

/* Gives a mode's terms, and returns false for a fallback mode or one beyond the grid. */
bool rapel_swept_mode(const rapel_decomposition *spec, int64_t k0, int64_t k1,
                      rapel_system_terms *terms);

/* In the order of k[1], then k[0]. */
rapel_status rapel_list_fallback_modes(const rapel_decomposition *spec, bool all,
                                       rapel_arena *scratch, rapel_list *modes);

/* Refuses a system that is singular but for rounding, unless it is the singular one. */
rapel_status rapel_check_mode_resonance(const rapel_decomposition *spec, const rapel_line *swept,
                                        double lambda, rapel_arena *scratch);
rapel_status rapel_refuse_resonance(double lambda);
