/* Jobs with fewer shifts than lanes share a task. Any other job has its sources summed into spare
 * rows, and its partial fractions spread over one task or several, and perhaps over several
 * threads.
 */
#include "backend/buneman/task_writer.h"

typedef struct {
    rapel_task_writer *out;
    const rapel_row_program *program;
    rapel_list *tasks;
    int thread, stretch;
    int64_t done, total; /* tasks of the step, which decide the thread */
    int64_t pool_rows;   /* spare rows that each thread has for the job in hand */
    int64_t next_partial_row;
} splitter;

static rapel_row_ref row_ref(const splitter *c, int64_t row) {
    const int64_t rows = c->out->spec->rows.n[2];
    return row < rows ? (rapel_row_ref){(int32_t)row, RAPEL_IN_GRID}
                      : (rapel_row_ref){(int32_t)(row - rows), RAPEL_IN_SPARE};
}

static rapel_row_ref spare(int64_t row) {
    return (rapel_row_ref){(int32_t)row, RAPEL_IN_SPARE};
}

static rapel_row_ref lane(int64_t number) {
    return (rapel_row_ref){(int32_t)number, RAPEL_IN_LANE};
}

static void add_task(const splitter *c, rapel_task task) {
    task.thread = c->thread;
    task.phase = c->stretch;
    rapel_list_push(c->tasks, &task);
}

static void begin_sum(const splitter *c, rapel_row_ref to) {
    rapel_list_push(&c->out->sums, &(rapel_task_sum){.to = to, .first_term = c->out->terms.count});
}

static void add_term(const splitter *c, rapel_row_ref from, double weight) {
    rapel_list_push(&c->out->terms,
                    &(rapel_task_term){from, weight, from.row * c->out->pitch[from.home]});
    if (!c->out->scratch->failed)
        ((rapel_task_sum *)c->out->sums.items)[c->out->sums.count - 1].term_count++;
}

/* Where a job's results are: in the lanes from `first`, or in sets of spare rows to be added up. */
typedef struct {
    const rapel_fraction *in_lanes;
    int64_t first;
    const int64_t *row_sets;
    int set_count;
} results;

static void copy_sum(const splitter *c, const rapel_sum *sum, rapel_row_ref to, results from) {
    begin_sum(c, to);
    for (int32_t i = 0; i < sum->term_count; i++) {
        const rapel_term term = c->program->terms[sum->first_term + i];
        const int64_t output = RAPEL_RESULT_ROW(term.row);
        if (term.row >= 0) add_term(c, row_ref(c, term.row), term.weight);
        /* The highest shifts give the smallest parts, so they go first. */
        for (int64_t k = from.in_lanes && term.row < 0 ? from.in_lanes->shift_count - 1 : -1;
             k >= 0; k--)
            add_term(c, lane(from.first + k),
                     term.weight * from.in_lanes->out[k * from.in_lanes->outputs + output]);
        for (int set = 0; set < from.set_count && term.row < 0; set++)
            add_term(c, spare(from.row_sets[set] + output), term.weight);
    }
}

static int copy_targets(const splitter *c, const rapel_job *job, results from) {
    const int inputs =
        job->fraction == RAPEL_NO_FRACTION ? 0 : c->program->fractions[job->fraction].inputs;
    const rapel_sum *sums = c->program->sums + job->first_sum + inputs;
    for (int i = 0; i < job->target_count; i++)
        copy_sum(c, &sums[i], row_ref(c, sums[i].target), from);
    return job->target_count;
}

static bool is_weighed(const splitter *c, const rapel_fraction *fraction) {
    return c->out->spec->family.has_mass_matrix && !fraction->massless;
}

static int64_t pool_start(const splitter *c) {
    return c->program->spare_rows + c->thread * c->pool_rows;
}

/* Forms a job's sources in spare rows. */
static void stage_sources(const splitter *c, const rapel_job *job, int64_t first_row) {
    const rapel_fraction *fraction = &c->program->fractions[job->fraction];
    add_task(c, (rapel_task){.kind = RAPEL_TASK_SUM,
                             .targets = fraction->inputs,
                             .first = c->out->sums.count});
    for (int i = 0; i < fraction->inputs; i++)
        copy_sum(c, &c->program->sums[job->first_sum + i], spare(first_row + i), (results){0});
    for (int i = 0; i < fraction->inputs && is_weighed(c, fraction); i++)
        add_task(c, (rapel_task){.kind = RAPEL_TASK_WEIGH, .first = first_row + i});
}

static void take_turn(splitter *c) {
    c->thread = (int)(c->done++ * c->out->threads / c->total);
}

static bool is_narrow(const splitter *c, const rapel_fraction *fraction) {
    return !fraction->in && fraction->shift_count < c->out->task_lanes;
}

/* The vectors of shifts that the task takes which starts at `group`. One that mixes several rows
 * takes one vector or the most. */
static int32_t groups_together(const splitter *c, const rapel_fraction *fraction, int64_t group) {
    const int64_t left = rapel_ceil_div(fraction->shift_count, c->out->task_lanes) - group;
    return (int32_t)(left >= RAPEL_MOST_SHIFT_GROUPS ? RAPEL_MOST_SHIFT_GROUPS
                     : fraction->in                  ? 1
                                                     : left);
}

static int64_t tasks_of(const splitter *c, const rapel_fraction *fraction) {
    const int64_t groups = rapel_ceil_div(fraction->shift_count, c->out->task_lanes);
    return fraction->in ? groups / RAPEL_MOST_SHIFT_GROUPS + groups % RAPEL_MOST_SHIFT_GROUPS
                        : rapel_ceil_div(groups, RAPEL_MOST_SHIFT_GROUPS);
}

/* How many of these jobs, from the first, share a task. */
static int64_t jobs_together(const splitter *c, const rapel_job *jobs, int64_t available) {
    const rapel_fraction *fraction =
        jobs->fraction == RAPEL_NO_FRACTION ? NULL : &c->program->fractions[jobs->fraction];
    const int64_t most = !fraction                ? 2
                         : is_narrow(c, fraction) ? c->out->task_lanes / fraction->shift_count
                                                  : 1;
    int64_t count = 1;
    while (count < rapel_min(most, available) && jobs[count].fraction == jobs->fraction) count++;
    return count;
}

static void split_sums(splitter *c, const rapel_job *jobs, int64_t count) {
    take_turn(c);
    rapel_task task = {.kind = RAPEL_TASK_SUM, .first = c->out->sums.count};
    for (int64_t i = 0; i < count; i++) task.targets += copy_targets(c, &jobs[i], (results){0});
    add_task(c, task);
}

static void split_narrow(splitter *c, const rapel_job *jobs, int64_t count) {
    const rapel_fraction *fraction = &c->program->fractions[jobs->fraction];
    take_turn(c);
    for (int64_t i = 0; i < count && is_weighed(c, fraction); i++)
        stage_sources(c, &jobs[i], pool_start(c) + i);
    rapel_task task = {.kind = RAPEL_TASK_SOLVE,
                       .sources = (int32_t)count,
                       .lanes_per_source = (int32_t)fraction->shift_count,
                       .group = c->out->first_group[jobs->fraction],
                       .first = c->out->sums.count};
    for (int64_t i = 0; i < count; i++) {
        if (is_weighed(c, fraction)) {
            begin_sum(c, lane(i));
            add_term(c, spare(pool_start(c) + i), 1);
        } else {
            copy_sum(c, &c->program->sums[jobs[i].first_sum], lane(i), (results){0});
        }
    }
    for (int64_t i = 0; i < count; i++)
        task.targets += copy_targets(
            c, &jobs[i], (results){.in_lanes = fraction, .first = i * fraction->shift_count});
    add_task(c, task);
}

/* One task's worth of a job's shifts, from staged sources into a set of result rows. */
static void split_fractions(const splitter *c, const rapel_job *job, int64_t part,
                            int64_t result_rows, bool accumulates) {
    const rapel_fraction *fraction = &c->program->fractions[job->fraction];
    const int64_t full =
        rapel_ceil_div(fraction->shift_count, c->out->task_lanes) / RAPEL_MOST_SHIFT_GROUPS;
    const int64_t group = part + rapel_min(part, full) * (RAPEL_MOST_SHIFT_GROUPS - 1);
    const int32_t groups = groups_together(c, fraction, group);
    const int32_t inputs = fraction->in ? fraction->inputs : 0;
    add_task(c, (rapel_task){.kind = RAPEL_TASK_FRACTIONS,
                             .targets = fraction->outputs,
                             .group = c->out->first_group[job->fraction] + (int32_t)group,
                             .first = c->out->sums.count,
                             .fractions = {.groups = groups,
                                           .inputs = inputs,
                                           .weights = c->out->first_weight[job->fraction] +
                                                      (int32_t)group * (inputs + fraction->outputs),
                                           .accumulates = accumulates}});
    for (int output = 0; output < fraction->outputs; output++) {
        begin_sum(c, spare(result_rows + output));
        for (int i = 0; i < fraction->inputs && output == 0; i++)
            add_term(c, spare(pool_start(c) + i), 1);
    }
    c->out->shift_groups = (int32_t)rapel_max(c->out->shift_groups, groups);
}

static void split_wide(splitter *c, const rapel_job *job, int64_t *row_sets) {
    const rapel_fraction *fraction = &c->program->fractions[job->fraction];
    const int64_t groups = tasks_of(c, fraction);
    const int last_thread = (int)((c->done + groups - 1) * c->out->threads / c->total);
    int sets = 0;
    for (int64_t group = groups - 1; group >= 0; group--) {
        const int previous = sets > 0 ? c->thread : -1;
        take_turn(c);
        if (c->thread != previous) {
            stage_sources(c, job, pool_start(c));
            /* Results that wait for other threads must outlast this thread's next job. */
            const bool waits = sets > 0 || c->thread != last_thread;
            row_sets[sets++] = waits ? c->next_partial_row : pool_start(c) + fraction->inputs;
            if (waits) c->next_partial_row += fraction->outputs;
        }
        split_fractions(c, job, group, row_sets[sets - 1], c->thread == previous);
    }
    rapel_task task = {.kind = RAPEL_TASK_SUM, .first = c->out->sums.count};
    task.targets = copy_targets(c, job, (results){.row_sets = row_sets, .set_count = sets});
    add_task(c, task);
    c->out->spare_rows = rapel_max(c->out->spare_rows, c->next_partial_row);
}

/* Returns whether the step has a job too long for one task. */
static bool count_tasks(splitter *c, const rapel_job *jobs, int64_t count) {
    bool long_job = false;
    c->done = c->total = 0;
    for (int64_t i = 0; i < count; i += jobs_together(c, jobs + i, count - i)) {
        const int64_t tasks = jobs[i].fraction == RAPEL_NO_FRACTION
                                  ? 1
                                  : tasks_of(c, &c->program->fractions[jobs[i].fraction]);
        c->total += tasks;
        long_job = long_job || tasks > 1;
    }
    return long_job;
}

static void split_step(splitter *c, const rapel_step *step, int64_t *row_sets) {
    const rapel_job *jobs = c->program->jobs + step->first_job;
    /* Such a step reaches far, so there is nothing to gain from interleaving it with others. */
    const bool apart = count_tasks(c, jobs, step->job_count);
    c->stretch += apart;
    c->next_partial_row = c->program->spare_rows + c->out->threads * c->pool_rows;
    for (int64_t i = 0, count = 0; i < step->job_count; i += count) {
        count = jobs_together(c, jobs + i, step->job_count - i);
        if (jobs[i].fraction == RAPEL_NO_FRACTION)
            split_sums(c, jobs + i, count);
        else if (is_narrow(c, &c->program->fractions[jobs[i].fraction]))
            split_narrow(c, jobs + i, count);
        else
            split_wide(c, jobs + i, row_sets);
    }
    c->stretch += apart;
}

static void split_rows(splitter *c, rapel_task_kind kind) {
    const int64_t rows = c->out->spec->rows.n[2];
    const int64_t together = 4;
    c->done = 0;
    c->total = rapel_ceil_div(rows, together);
    for (int64_t first = 0; first < rows; first += together) {
        take_turn(c);
        add_task(c, (rapel_task){
                        .kind = kind, .first = first, .count = rapel_min(together, rows - first)});
    }
}

rapel_status rapel_write_tasks(rapel_task_writer *writer, int half, rapel_list *tasks) {
    const rapel_reduction *spec = writer->spec;
    splitter c = {.out = writer, .program = &spec->program, .tasks = tasks};
    if (spec->family.has_mass_matrix) c.pool_rows = writer->task_lanes;
    for (int i = 0; i < c.program->fraction_count; i++) {
        const rapel_fraction *fraction = &c.program->fractions[i];
        if (!is_narrow(&c, fraction))
            c.pool_rows = rapel_max(c.pool_rows, fraction->inputs + fraction->outputs);
    }
    writer->spare_rows =
        rapel_max(writer->spare_rows, c.program->spare_rows + writer->threads * c.pool_rows);
    int64_t *row_sets = NULL;
    RAPEL_NEW(row_sets, writer->scratch, writer->threads);

    if (half == 0) split_rows(&c, RAPEL_TASK_LOAD);
    for (int step = half == 0 ? 0 : spec->turning_step;
         step < (half == 0 ? spec->turning_step : c.program->step_count); step++)
        split_step(&c, &c.program->steps[step], row_sets);
    if (half == 1 && spec->singular) split_rows(&c, RAPEL_TASK_RESTORE);
    return rapel_arena_status(writer->scratch);
}
