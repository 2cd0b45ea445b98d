#include "methods/row_writer.h"

rapel_row_writer rapel_row_writer_for(int64_t rows, rapel_arena *arena) {
    return (rapel_row_writer){.arena = arena,
                              .jobs = RAPEL_LIST(rapel_job, arena),
                              .job_steps = RAPEL_LIST(int, arena),
                              .sums = RAPEL_LIST(rapel_sum, arena),
                              .terms = RAPEL_LIST(rapel_term, arena),
                              .fractions = RAPEL_LIST(rapel_fraction, arena),
                              .rows = rows};
}

int64_t rapel_take_spare_rows(rapel_row_writer *writer, int64_t count) {
    writer->spare_rows += count;
    return writer->rows + writer->spare_rows - count;
}

int rapel_add_fraction(rapel_row_writer *writer, const rapel_fraction *fraction) {
    rapel_list_push(&writer->fractions, fraction);
    return (int)writer->fractions.count - 1;
}

void rapel_begin_job(rapel_row_writer *writer, int step, int fraction) {
    rapel_list_push(&writer->jobs,
                    &(rapel_job){.fraction = fraction, .first_sum = writer->sums.count});
    rapel_list_push(&writer->job_steps, &step);
}

void rapel_begin_source(rapel_row_writer *writer) {
    rapel_list_push(&writer->sums, &(rapel_sum){.first_term = writer->terms.count});
}

void rapel_begin_target(rapel_row_writer *writer, int64_t row) {
    rapel_list_push(&writer->sums, &(rapel_sum){.first_term = writer->terms.count, .target = row});
    if (!writer->arena->failed)
        ((rapel_job *)writer->jobs.items)[writer->jobs.count - 1].target_count++;
}

void rapel_add_term(rapel_row_writer *writer, int64_t row, double weight) {
    if (writer->arena->failed) return;
    rapel_sum *sum = (rapel_sum *)writer->sums.items + writer->sums.count - 1;
    rapel_term *terms = writer->terms.items;
    for (int64_t i = sum->first_term; i < writer->terms.count; i++)
        if (terms[i].row == row) {
            terms[i].weight += weight;
            return;
        }
    rapel_list_push(&writer->terms, &(rapel_term){row, weight});
    sum->term_count++;
}

rapel_status rapel_finish_rows(const rapel_row_writer *writer, rapel_row_program *program,
                               int *turning_step) {
    RAPEL_TRY(rapel_arena_status(writer->arena));
    const int *job_steps = writer->job_steps.items;
    const int64_t job_count = writer->jobs.count;
    int64_t numbered = *turning_step + 1;
    for (int64_t i = 0; i < job_count; i++) numbered = rapel_max(numbered, job_steps[i] + 1);
    int64_t *next_place = NULL;
    rapel_step *steps = NULL;
    rapel_job *jobs = NULL;
    RAPEL_NEW(next_place, writer->arena, numbered);
    RAPEL_NEW(steps, writer->arena, numbered);
    RAPEL_NEW(jobs, writer->arena, job_count);

    for (int64_t i = 0; i < job_count; i++) next_place[job_steps[i]]++;
    const int turning_number = *turning_step;
    int step_count = 0;
    for (int64_t number = 0, placed = 0; number < numbered; number++) {
        const int64_t count = next_place[number];
        if (number == turning_number) *turning_step = step_count;
        if (count > 0) steps[step_count++] = (rapel_step){placed, count};
        next_place[number] = placed;
        placed += count;
    }
    for (int64_t i = 0; i < job_count; i++)
        jobs[next_place[job_steps[i]]++] = ((rapel_job *)writer->jobs.items)[i];
    *program = (rapel_row_program){.steps = steps,
                                   .jobs = jobs,
                                   .sums = writer->sums.items,
                                   .terms = writer->terms.items,
                                   .fractions = writer->fractions.items,
                                   .step_count = step_count,
                                   .fraction_count = (int)writer->fractions.count,
                                   .job_count = job_count,
                                   .sum_count = writer->sums.count,
                                   .term_count = writer->terms.count,
                                   .spare_rows = writer->spare_rows};
    return RAPEL_OK;
}
