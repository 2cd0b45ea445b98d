/* The scalars of one batch member's iteration. They live in the back end's memory, where the
 * operations of decisions.h update them, so the host need not wait for a device between steps.
 * region/iteration.c has the recurrence. */
#pragma once

#include "base/numbers.h"

/* A pass names some of these, and leaves out the members that have none of them. */
typedef enum {
    RAPEL_ALWAYS = 0,
    RAPEL_GUESSING = 1,   /* its first residual is to be formed */
    RAPEL_STARTING = 2,   /* a cycle */
    RAPEL_SCALING = 4,    /* its vectors, before a cycle's first step */
    RAPEL_STEPPING = 8,   /* within a cycle */
    RAPEL_MEASURING = 16, /* its error too, at each step */
    RAPEL_OWING = 32,     /* its solution a step along the direction, as the cycle ends */
    RAPEL_ENDING = 64     /* a cycle, with the true residual */
} rapel_activity;

typedef enum {
    RAPEL_REACHED_GOAL,
    RAPEL_RAN_OUT,
    RAPEL_BROKE_DOWN,
    RAPEL_DIVERGED,
    RAPEL_F_NOT_FINITE,
    RAPEL_GUESS_NOT_FINITE
} rapel_ending;

typedef struct {
    unsigned activities; /* none once it has finished */
    int iterations, cycles;
    rapel_ending ended; /* the latest cycle */
    bool converged;
    bool is_noise; /* the latest true residual was no more than `noise` */

    double unit;             /* of the norms */
    double raw, rhs;         /* the right-hand side's, with and without its means */
    double norm;             /* of the residual */
    double noise;            /* of the residual that rounding the solution may leave */
    double least_eigenvalue; /* of M A: the least of a guess and the Rayleigh quotients so far */

    /* Of the latest cycle. */
    double gain; /* of its vectors, a power of two that keeps them in range */
    double first_norm, least_norm;
    double moved, size; /* bounds on the change in the solution, and on its largest value */
    double earlier_move;
    double rho, beta, alpha;
    double step;   /* along the direction, which is not yet added to the solution */
    double length; /* of the direction, squared, in the norm of M's inverse */
} rapel_iteration_state;

static inline double rapel_relative_residual(const rapel_iteration_state *state) {
    return state->raw == 0 ? 0 : state->norm / state->rhs;
}

/* The same for all members. */
typedef struct {
    double tolerance; /* of the relative residual */
    double accuracy;  /* the relative error that is wanted; zero: only the residual counts */
    double epsilon;
    double least_eigenvalue; /* a guess */
    double log_size; /* log2 of the residual's norm at which it and z are equally far from one */
    int limit;
    bool has_guess;
} rapel_iteration_goal;

/* The members of a batch that a pass takes together. Each has its own vectors and sums. */
typedef struct {
    int64_t members;               /* zero stands for one */
    int64_t pitch;                 /* from one's vectors to the next one's */
    rapel_iteration_state *states; /* NULL outside an iteration */
    unsigned activities;
} rapel_group;

RAPEL_INLINE int64_t rapel_group_size(const rapel_group *group) {
    return rapel_max(group->members, 1);
}

RAPEL_INLINE bool rapel_takes_part(const rapel_group *group, int64_t member) {
    return group->activities == RAPEL_ALWAYS ||
           (group->states[member].activities & group->activities) != 0;
}
