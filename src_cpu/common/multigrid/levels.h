/* Multigrid for the assembled operator of a region, in its symmetric positive form
 *
 *     sink[p] x[p] + sum over neighbours q of link[p, q] (x[p] - x[q]) = b[p].
 *
 * A level keeps links and row sums, and never a diagonal, so constants are exact null vectors in
 * any precision. Each level drops points along one axis. They are interpolated with weights from
 * the operator, and the coarse operator is Galerkin's, as in Dendy's black box multigrid. The
 * stencil grows from 7 points to 15 and then 27.
 *
 * region/hierarchy.c lays out the levels, and region/cycle.c puts the steps in order.
 * setup.inl and cycle.inl say what a step does to one row, and a back end supplies the loop. */
#pragma once

#include "passes/pass.h"

/* Of each pair of opposite links, a point holds the one that leads to a later point. Link e leads
 * to the offset whose digits in base 3, each plus one, make 14 + e. */
enum {
    RAPEL_LINKS = 13,
    RAPEL_STAR_2D = 0x5,
    RAPEL_STAR_3D = 0x105,
    RAPEL_BOX_2D = 0xf,
    RAPEL_BOX_3D = 0x1fff
};

RAPEL_ALWAYS_INLINE int rapel_link_offset(int link, int axis) {
    return (14 + link) / (axis == 0 ? 1 : axis == 1 ? 3 : 9) % 3 - 1;
}

/* Negative for the centre and for offsets that lead backwards. */
RAPEL_ALWAYS_INLINE int rapel_link_to(int di, int dj, int dk) {
    return di + 3 * dj + 9 * dk - 1;
}

/* How many of the links are before this one. */
RAPEL_ALWAYS_INLINE int rapel_links_before(unsigned links, int link) {
    unsigned bits = links & ((1U << link) - 1);
    bits -= bits >> 1 & 0x5555U;
    bits = (bits & 0x3333U) + (bits >> 2 & 0x3333U);
    bits = (bits + (bits >> 4)) & 0x0f0fU;
    return (int)((bits + (bits >> 8)) & 0x1fU);
}

/* A row holds its even points and then its odd ones, so each colour of Gauss-Seidel has unit
 * stride. Both halves are padded with zeros to whole vectors of this many, and by one vector more.
 * On a periodic axis 0, points -1 and n are copies in that padding. */
enum { RAPEL_HALF_PADDING = 8 };

/* Places in a row are counted in an int. */
enum { RAPEL_LONGEST_LEVEL = 1 << 29 };

typedef struct {
    int n[3];
    bool periodic[3];
    bool is_smoothed; /* if not, it only passes residuals down and corrections up */
    unsigned links;   /* a bit for each that it holds */
    int half;         /* from a row's even points to its odd ones */
    int64_t size;     /* from one of its arrays to the next */
    /* In the matrices: the sink and then the links; one over the diagonal, or zero where there is
     * no equation; and the weights of points c and c + 1 in the dropped point between them. */
    int64_t sink_at, inverse_at, weights_at;
    int64_t vectors_at; /* x, b and, if it is smoothed, the residual */
    int axis;           /* along which it drops points of the level before it */
    int64_t kept_at;    /* in the table of kept points, which has entries from -1 to n */
} rapel_level;

RAPEL_INLINE int64_t rapel_level_points(const rapel_level *level) {
    return (int64_t)level->n[0] * level->n[1] * level->n[2];
}

typedef enum {
    /* The cycle. These four stay on one level, and reach only a point's neighbours. */
    RAPEL_LOAD_RESIDUAL,
    RAPEL_RELAX,
    RAPEL_FORM_RESIDUAL,
    RAPEL_STORE_CORRECTION,
    RAPEL_RESTRICT, /* to the step's level */
    RAPEL_PROLONG,  /* from it */
    /* The set-up. */
    RAPEL_LOAD_OPERATOR,
    RAPEL_FORM_DIAGONAL,
    RAPEL_FORM_WEIGHTS,
    RAPEL_FORM_LINKS,
    RAPEL_FORM_DEFECT,
    RAPEL_FORM_SINK
} rapel_step_kind;

/* Its rows are independent. They have first <= index < end along axes 1 and 2, in strides. */
typedef struct {
    rapel_step_kind kind;
    int level;
    int first[2], end[2], stride[2];
    bool is_checkered; /* the first row of a plane alternates between 0 and 1 */
    bool odd_first;    /* of a relaxation: which of a row's points come first */
    bool backward;
} rapel_level_step;

RAPEL_INLINE int rapel_step_count(const rapel_level_step *step, int axis) {
    const int first = axis == 0 && step->is_checkered ? 0 : step->first[axis];
    return (int)rapel_ceil_div(step->end[axis] - first, step->stride[axis]);
}

RAPEL_INLINE int rapel_first_row(const rapel_level_step *step, int plane) {
    return step->is_checkered ? (step->first[0] + plane) % 2 : step->first[0];
}

/* All pointers are in the back end's memory. */
typedef struct {
    rapel_precision precision; /* of the levels */
    const rapel_level *levels;
    const int *kept;
    void *matrices; /* which begin with a row of zeros */
    void *vectors;
    int64_t vector_pitch; /* from one member's to the next one's */

    /* The problem, whose arrays have their own precision. */
    rapel_precision outer_precision;
    const double *mass[3];
    rapel_assembled outer;
    double lambda, least_sink; /* per volume */
    double root_volume;        /* of the region */
    const void *residual;
    void *correction;
    rapel_group group;
} rapel_hierarchy;

typedef struct {
    rapel_hierarchy hierarchy;
    int count;
    const rapel_level_step *steps;
    const rapel_level_step *host_steps; /* this and the levels are the same in host memory */
    const rapel_level *host_levels;
} rapel_multigrid_job;
