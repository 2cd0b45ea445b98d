/* rapel_mpi: one problem over the ranks of a communicator, each of which owns a box of its points.
 *
 * The plan is an ordinary rapel_plan. rapel_solve, rapel_plan_set_lambda, rapel_plan_set_layouts
 * and rapel_plan_destroy are collective on it, and fail on all ranks alike or on none.
 * SPDX-License-Identifier: BSD-3-Clause */
#ifndef RAPEL_MPI_H
#define RAPEL_MPI_H

#include "rapel.h"

#include <mpi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* A rank's share. The boxes of all ranks must cover the grid exactly once. */
typedef struct {
    int64_t first[3];   /* the global index of its first point on each axis, from zero */
    int64_t n[3];       /* its points; zero on any axis for a rank that owns none */
    int64_t cuda_aware; /* nonzero: MPI takes device memory; otherwise it goes through the host */
} rapel_mpi_part;

RAPEL_API rapel_status rapel_mpi_plan_create_sized(rapel_plan **plan, MPI_Comm communicator,
                                                   const rapel_mpi_part *part, size_t part_size,
                                                   const rapel_problem *problem,
                                                   size_t problem_size, size_t axis_size,
                                                   const rapel_options *options,
                                                   size_t options_size);
RAPEL_API rapel_status rapel_mpi_suggest_part_sized(rapel_mpi_part *part, size_t part_size,
                                                    const rapel_problem *problem,
                                                    size_t problem_size, size_t axis_size,
                                                    int ranks, int rank);
/* The first with a handle from Fortran. */
RAPEL_API rapel_status rapel_mpi_plan_create_fortran(rapel_plan **plan, int communicator,
                                                     const rapel_mpi_part *part, size_t part_size,
                                                     const rapel_problem *problem,
                                                     size_t problem_size, size_t axis_size,
                                                     const rapel_options *options,
                                                     size_t options_size);

/* Collective. `problem` is the global one. The layouts in the options, and later f, u and the
 * sides' data, are those of the part alone; data is read only for the sides that it touches. */
static inline rapel_status rapel_mpi_plan_create(rapel_plan **plan, MPI_Comm communicator,
                                                 const rapel_mpi_part *part,
                                                 const rapel_problem *problem,
                                                 const rapel_options *options) {
    return rapel_mpi_plan_create_sized(plan, communicator, part, sizeof(rapel_mpi_part), problem,
                                       sizeof(rapel_problem), sizeof(rapel_axis), options,
                                       sizeof(rapel_options));
}

/* The part for `rank` that moves the least data: a slab, while there are enough planes. */
static inline rapel_status
rapel_mpi_suggest_part(rapel_mpi_part *part, const rapel_problem *problem, int ranks, int rank) {
    return rapel_mpi_suggest_part_sized(part, sizeof(rapel_mpi_part), problem,
                                        sizeof(rapel_problem), sizeof(rapel_axis), ranks, rank);
}

#ifdef __cplusplus
}
#endif
#endif
