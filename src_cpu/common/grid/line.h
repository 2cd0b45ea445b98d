/* A line of equally spaced unknowns between two walls, and the modes of its second difference.
 *
 * Every end is a mirror: odd for Dirichlet, even for Neumann. So mode k is a sine or cosine of
 * theta_k times the distance from the low wall, with theta_k = pi (k + d/2) / length for d
 * Dirichlet walls, and its eigenvalue is -4 sin^2(theta_k / 2). Modes are numbered by rising
 * theta; on a periodic axis they run 1, cos, sin, cos, sin, ... */
#pragma once

#include "base/numbers.h"

typedef enum {
    RAPEL_END_DIRICHLET_NODE, /* the wall is one step beyond the last unknown */
    RAPEL_END_DIRICHLET_FACE, /* half a step */
    RAPEL_END_NEUMANN_FACE,   /* half a step */
    RAPEL_END_NEUMANN_NODE,   /* on the last unknown, which owns half a cell */
    RAPEL_END_PERIODIC
} rapel_end;

typedef struct {
    int64_t n;
    rapel_end end[2];
} rapel_line;

RAPEL_INLINE bool rapel_end_is_dirichlet(rapel_end end) {
    return end == RAPEL_END_DIRICHLET_NODE || end == RAPEL_END_DIRICHLET_FACE;
}

/* From the last unknown to the wall. */
RAPEL_INLINE int64_t rapel_end_half_steps(rapel_end end) {
    if (end == RAPEL_END_DIRICHLET_NODE) return 2;
    return end == RAPEL_END_NEUMANN_NODE ? 0 : 1;
}

RAPEL_INLINE bool rapel_line_is_periodic(const rapel_line *line) {
    return line->end[0] == RAPEL_END_PERIODIC;
}

RAPEL_INLINE int rapel_line_dirichlet_ends(const rapel_line *line) {
    return (int)rapel_end_is_dirichlet(line->end[0]) + (int)rapel_end_is_dirichlet(line->end[1]);
}

/* From wall to wall. */
RAPEL_INLINE int64_t rapel_line_half_steps(const rapel_line *line) {
    return 2 * (line->n - 1) + rapel_end_half_steps(line->end[0]) +
           rapel_end_half_steps(line->end[1]);
}

/* The volume that unknown j owns, in cells. */
RAPEL_INLINE double rapel_line_weight(const rapel_line *line, int64_t j) {
    const bool halved = (j == 0 && line->end[0] == RAPEL_END_NEUMANN_NODE) ||
                        (j == line->n - 1 && line->end[1] == RAPEL_END_NEUMANN_NODE);
    return halved ? 0.5 : 1;
}

double rapel_line_angle(const rapel_line *line, int64_t k);

/* 4 sin^2(theta_k / 2): minus the eigenvalue at unit spacing. */
double rapel_line_eigenvalue(const rapel_line *line, int64_t k);

/* Mode k at unknown j, normalised so that its weighted squares sum to one. */
double rapel_line_mode(const rapel_line *line, int64_t k, int64_t j);

/* The mode whose eigenvalue is nearest to `value`. */
int64_t rapel_line_nearest_mode(const rapel_line *line, double value);

/* The smallest even number at or above n with no prime factor above 5. */
int64_t rapel_smooth_length(int64_t n);
