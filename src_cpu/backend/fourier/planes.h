/* The tables of matrix decomposition in 3-D.
 *
 * The kernels take an axis's modes in the order in which its transform gives them: first those of
 * each closing butterfly, and then the others as they are numbered. A mode's position in that order
 * is its place. */
#pragma once

#include "backend/fft/transform.h"

enum {
    RAPEL_CLOSED_MODES = 2 * RAPEL_CLOSING_RADIX,       /* of one butterfly */
    RAPEL_SCALED_FACTORS = 3 * RAPEL_CLOSING_RADIX - 2, /* its twiddles and tangents */
    RAPEL_MOST_PIVOT_VECTORS = 4                        /* in a group */
};

/* The place of a part of a butterfly's output. Neighbours have similar eigenvalues, so that their
 * pivots converge together. */
static inline int rapel_closed_place(int output, int part, bool is_real, bool is_periodic) {
    const int last = RAPEL_CLOSED_MODES - 1;
    const int k = is_real ? rapel_pair_frequency(output, RAPEL_CLOSING_RADIX) : 2 * output;
    const int mirrored = last + is_real - k;
    if (is_real && output == 0) return part * (is_periodic ? last : RAPEL_CLOSING_RADIX);
    if (!is_periodic) return part == 0 ? mirrored : k;
    return part + 2 * (k < mirrored ? k : mirrored) - is_real;
}

typedef struct {
    int32_t slot, coefficients; /* the first of each */
} rapel_closing_butterfly;

typedef struct {
    int64_t closed;   /* the places that a closing pass gives */
    bool is_folded;   /* it is the folds of type I, and has no butterflies */
    bool starts_real; /* its first butterfly is a real one */
    bool is_periodic; /* so its complex butterflies have no turns */
    const rapel_closing_butterfly *butterflies;
    /* For each place, padded to whole vectors with modes beyond the grid. */
    const int32_t *mode_at;
    const ptrdiff_t *offset_at; /* of its slot */
} rapel_mode_order;

/* Where a fallback mode lies in its panel. */
typedef struct {
    int32_t line; /* among the stage's fallback modes */
    int32_t slot, lane;
} rapel_panel_fallback;

/* As many places of axis 1 as there are lanes, with all of axis 0. */
typedef struct {
    int32_t first_fallback, fallback_count;
    bool is_closed; /* in the sweep; otherwise a fallback mode has to be reached in its slot */
    bool is_plain;  /* before the last layer, no multiplier is stored as a distance */
} rapel_mode_panel;

typedef struct {
    rapel_mode_order order[2];
    /* The complex butterflies that close axis 1 turn by tangents, which takes half the work. These
     * are their coefficients, and for each place the factor that they leave out, on each way. */
    const void *scaled_coefficients, *scales;
    rapel_mode_panel *panels;
    const rapel_panel_fallback *fallback;
    int64_t last_column;            /* where the last strip starts; it may overlap the one before */
    const ptrdiff_t *point_offsets; /* in a panel, for each lane of each strip */
    const int32_t *row_in_slot;     /* of a strip */
    rapel_slot_list copied_slots;   /* those of the rows that no opening pass reads */
    int32_t residues;               /* the longest period of the passes of axis 1 */
    int64_t strips_in_cache;        /* with one residue of each */
    bool keeps_order; /* a panel's rows of the target are one run, and hold its places in order */
    bool outgrows_cache; /* between the two sweeps */
    int64_t strip_pitch, panel_pitch;
    int64_t fetch_step; /* bytes, for a prefetcher that crosses one plane during the work on one */

    int64_t strips_at, wall_rows_at; /* in the thread's own workspace */
} rapel_cpu_planes;
