/* Tests over MPI. A failed requirement ends the rank, and with it the run. */
#pragma once

#include "support/trial.h"

#include <rapel_mpi.h>

extern int rank, ranks;

typedef enum { SLABS, PENCILS, BLOCKS, SUGGESTED, SPLITS } split;

/* The same seed gives every rank its own part of one random split, which may be empty. */
rapel_mpi_part random_part(const rapel_problem *problem, split kind, uint64_t *seed);

/* A plan with this rank's part of the fields. */
typedef struct {
    rapel_mpi_part part;
    fields own;
    trial run;
    bool is_empty;
} part_trial;

void begin_part(part_trial *local, const fields *whole, rapel_mpi_part part, usage how);
void end_part(part_trial *local);
rapel_status solve_part(part_trial *local);

/* Solves, and compares with the serial solver and, if the grid is small, the assembled matrix. */
void check_part(part_trial *local, const fields *whole);

/* What MPI was given since the last reset. It stands in for a CUDA-aware one if asked to. */
typedef struct {
    int64_t bytes, bytes_to[8], device_buffers;
} traffic;
extern traffic sent;
extern bool takes_device_memory;

void run_equal_to_serial(void);
void run_traffic(void);
void run_mistakes(void);
