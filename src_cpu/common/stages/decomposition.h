/* Matrix decomposition (Buzbee, Golub and Nielson, section 2), as a back end is asked for it:
 * transform the first axes, solve one tridiagonal system per mode along axis 2, transform back. */
#pragma once

#include "grid/chain.h"
#include "grid/gaps.h"
#include "common/grid/view.h"

/* The careful modes of a cut decomposition, in the back end's memory, one line after another. */
typedef struct {
    double *values;
    double gain;         /* of their right sides */
    double offset_gain;  /* from the singular line's mean to that of f */
    const void *plateau; /* that was taken off f, or NULL */
} rapel_cut_lines;

/* For a decomposition whose chain is a piece of a longer one. Between its two sweeps, it puts each
 * mode's last y and first x in `planes`, as they are if nothing enters, and calls `exchange`. That
 * replaces them by the y and the x that do enter, and solves the careful modes. */
typedef struct {
    rapel_chain whole;
    bool has_before;     /* otherwise no y enters, and the first x is not needed */
    const double *leaks; /* of each mode, k[0] fastest */
    void *planes;        /* a pair for each mode, in the back end's memory */
    void (*exchange)(void *context, const rapel_cut_lines *lines);
    void *context;
} rapel_cut;

typedef struct {
    rapel_source source;
    rapel_view target;
    /* 2: axes 0 and 1. 1: axis 0, and axis 1 counts independent planes. 0: a single line. */
    int transforms;
    rapel_line line[2];
    bool passed[2];    /* the axis already holds modes, and is left as it is */
    rapel_chain chain; /* symmetric, with unit links unless its rows differ */
    double spacing;    /* the right side is multiplied by its square */
    /* The system of the mode or plane k[0], k[1]. */
    rapel_chain_terms (*system)(const void *context, int64_t k0, int64_t k1);
    const void *context;
    bool has_gains;       /* other than one, in the systems' terms */
    bool singular;        /* system (0, 0): take off and report the offset, and return zero mean */
    bool lifts_drifting;  /* the lowest modes of a long chain are careful; the back end's choice */
    const rapel_cut *cut; /* NULL if the chain is whole */
    /* With gaps, the target and the chain have the kept rows, and the source has them all. */
    bool has_gaps;
    rapel_gaps gaps;
} rapel_decomposition;

/* Whether a constant in the source ends up in mode (0, 0) alone. */
static inline bool rapel_takes_plateau(const rapel_decomposition *spec) {
    return spec->singular && !spec->passed[0] && !spec->passed[1];
}

/* A mode that stored pivots cannot take. It is lifted out and solved by itself, in double. */
typedef struct {
    int64_t k[2];
    rapel_chain_terms terms;
} rapel_careful_mode;

/* Gives a mode's terms, and returns false if it is careful or beyond the grid. */
bool rapel_swept_mode(const rapel_decomposition *spec, int64_t k0, int64_t k1,
                      rapel_chain_terms *terms);

/* In the order of k[1], then k[0]. */
rapel_status rapel_list_careful_modes(const rapel_decomposition *spec, bool all,
                                      rapel_arena *scratch, rapel_list *modes);

/* Refuses a system that is singular but for rounding, unless it is the singular one. */
rapel_status rapel_check_mode_resonance(const rapel_decomposition *spec, const rapel_line *swept,
                                        double lambda, rapel_arena *scratch);
rapel_status rapel_refuse_resonance(double lambda);
