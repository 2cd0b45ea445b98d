/* Writes a row program. Jobs can be added to any step at any time. A failed allocation marks the
 * arena, and shows when the program is finished. */
#pragma once

#include "base/arena.h"
#include "stages/reduction.h"

typedef struct {
    rapel_arena *arena;
    rapel_list jobs, job_steps, sums, terms, fractions;
    int64_t rows, spare_rows;
} rapel_row_writer;

rapel_row_writer rapel_row_writer_for(int64_t rows, rapel_arena *arena);

/* Returns the first of `count` new rows. */
int64_t rapel_take_spare_rows(rapel_row_writer *writer, int64_t count);

int rapel_add_fraction(rapel_row_writer *writer, const rapel_fraction *fraction);

/* Terms go to the latest source or target, and those to the latest job. */
void rapel_begin_job(rapel_row_writer *writer, int step, int fraction);
void rapel_begin_source(rapel_row_writer *writer);
void rapel_begin_target(rapel_row_writer *writer, int64_t row);
void rapel_add_term(rapel_row_writer *writer, int64_t row, double weight);

/* Orders the jobs by step and drops empty steps, which also renumbers *turning_step. */
rapel_status rapel_finish_rows(const rapel_row_writer *writer, rapel_row_program *program,
                               int *turning_step);
