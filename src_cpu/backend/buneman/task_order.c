/* Step by step, each level of a reduction would be a pass over memory. Running a task only when a
 * later one needs it makes a wave through the rows instead, with all low levels in cache at once.
 * A task that needs another thread's work moves to a later phase. */
#include "backend/buneman/task_writer.h"
#include "backend/runtime/tuning.h"

typedef struct {
    int64_t task, next; /* in a family of the readers of one row; counted from 1 */
} reader;

typedef struct {
    int64_t writer, latest_reader; /* counted from 1 */
} row_history;

typedef struct {
    const rapel_task_writer *source;
    rapel_task *tasks;
    row_history *rows;
    rapel_list readers, needs;
    int64_t *first_need; /* of each task, and one past the last */
    int64_t *needed_by;  /* the latest task, from 1, that lists each one */
} graph;

static void need(graph *g, int64_t task, int64_t earlier_from_one) {
    const int64_t earlier = earlier_from_one - 1;
    if (earlier < 0 || earlier == task || g->needed_by[earlier] == task + 1) return;
    g->needed_by[earlier] = task + 1;
    rapel_list_push(&g->needs, &earlier);
}

static void touch(graph *g, int64_t task, rapel_row_ref ref, bool writes) {
    if (ref.home == RAPEL_IN_LANE || g->source->scratch->failed) return;
    row_history *row =
        &g->rows[ref.row + (ref.home == RAPEL_IN_SPARE ? g->source->spec->rows.n[2] : 0)];
    need(g, task, row->writer);
    const reader *readers = g->readers.items;
    if (writes) {
        for (int64_t i = row->latest_reader; readers && i > 0; i = readers[i - 1].next)
            need(g, task, readers[i - 1].task);
        *row = (row_history){.writer = task + 1};
    } else if (!readers || row->latest_reader == 0 ||
               readers[row->latest_reader - 1].task != task + 1) {
        rapel_list_push(&g->readers, &(reader){task + 1, row->latest_reader});
        row->latest_reader = g->readers.count;
    }
}

static void link_task(graph *g, int64_t i) {
    const rapel_task *task = &g->tasks[i];
    for (int64_t j = 0; j < task->count; j++)
        touch(g, i, (rapel_row_ref){(int32_t)(task->first + j), RAPEL_IN_GRID}, true);
    if (task->kind == RAPEL_TASK_WEIGH)
        touch(g, i, (rapel_row_ref){(int32_t)task->first, RAPEL_IN_SPARE}, true);
    for (int64_t s = 0; s < task->sources + task->targets; s++) {
        const rapel_task_sum *sum = (const rapel_task_sum *)g->source->sums.items + task->first + s;
        const rapel_task_term *terms = g->source->terms.items;
        for (int32_t t = 0; t < sum->term_count; t++)
            touch(g, i, terms[sum->first_term + t].from, false);
        touch(g, i, sum->to, true);
    }
    g->first_need[i + 1] = g->needs.count;
}

/* Returns the number of phases. */
static int32_t set_phases(graph *g, int64_t count) {
    const int64_t *needs = g->needs.items;
    int32_t earliest = 0;
    int32_t latest = 0;
    for (int32_t i = 0, stretch = 0; i < count; i++) {
        rapel_task *task = &g->tasks[i];
        if (task->phase != stretch) earliest = latest + 1;
        stretch = task->phase;
        task->phase = earliest;
        for (int64_t k = g->first_need[i]; needs && k < g->first_need[i + 1]; k++) {
            const rapel_task *needed = &g->tasks[needs[k]];
            task->phase =
                (int32_t)rapel_max(task->phase, needed->phase + (needed->thread != task->thread));
        }
        latest = (int32_t)rapel_max(latest, task->phase);
    }
    return latest + 1;
}

typedef struct {
    int64_t *next_place; /* of each phase */
    int64_t *stack, *next_need;
    bool *reached;
    rapel_task *ordered;
} walk;

/* Depth first: a task is placed once all that it needs has been. */
static void place_from(const graph *g, const walk *w, int64_t shift) {
    const int64_t *needs = g->needs.items;
    int64_t depth = 0;
    w->stack[depth++] = shift;
    while (depth > 0) {
        const int64_t task = w->stack[depth - 1];
        const int64_t k = g->first_need[task] + w->next_need[task]++;
        if (!needs || k >= g->first_need[task + 1]) {
            w->ordered[w->next_place[g->tasks[task].phase]++] = g->tasks[task];
            depth--;
        } else if (!w->reached[needs[k]]) {
            w->reached[needs[k]] = true;
            w->stack[depth++] = needs[k];
        }
    }
}

static int64_t highest_row(const rapel_task_writer *source, const rapel_task *task) {
    const rapel_task_term *terms = source->terms.items;
    int64_t highest = task->count > 0 ? task->first + task->count - 1 : -1;
    for (int64_t s = 0; s < task->sources + task->targets; s++) {
        const rapel_task_sum *sum = (const rapel_task_sum *)source->sums.items + task->first + s;
        for (int64_t t = sum->first_term; t < sum->first_term + sum->term_count; t++)
            if (terms[t].from.home == RAPEL_IN_GRID)
                highest = rapel_max(highest, terms[t].from.row);
    }
    return highest;
}

/* How many rows a task has time to fetch. */
static double fetch_capacity(const rapel_task_writer *source, const rapel_task *task) {
    if (task->kind == RAPEL_TASK_FRACTIONS) return 2;
    return (double)((task->sources + task->targets) * RAPEL_FETCHES_PER_SUM) / RAPEL_CHUNK_VECTORS +
           (task->kind == RAPEL_TASK_SOLVE ? source->task_lanes : 0);
}

/* The wave runs up the rows, so each task fetches a few of those just beyond its front. */
static rapel_status plan_fetches(const rapel_task_writer *source, rapel_task *tasks,
                                 int64_t count) {
    const int64_t lanes = source->task_lanes;
    const int64_t rows = source->spec->rows.n[2];
    /* A wave that loads the rows fetches each from the source too. */
    const double streams = count > 0 && tasks[0].kind == RAPEL_TASK_LOAD ? 2 : 1;
    struct {
        int64_t used, fetched;
    } *fronts = NULL;
    RAPEL_NEW(fronts, source->scratch, source->threads);
    for (int64_t i = 0; i < count; i++) {
        rapel_task *task = &tasks[i];
        int64_t *used = &fronts[task->thread].used;
        int64_t *fetched = &fronts[task->thread].fetched;
        const int64_t end = highest_row(source, task) + 1;
        /* A jump is a coarse level or a margin, and no part of the wave. */
        if (rapel_abs(end - *used) > 16 * lanes) *fetched = *used = end;
        *used = rapel_max(*used, end);
        const int64_t first = rapel_max(*fetched, *used);
        const int64_t most = (int64_t)(fetch_capacity(source, task) / streams + 0.25);
        *fetched = rapel_max(first, rapel_min(rows, rapel_min(first + most, *used + 2 * lanes)));
        task->fetch_first = (int32_t)first;
        task->fetch_count = (int32_t)(*fetched - first);
    }
    return RAPEL_OK;
}

rapel_status rapel_order_tasks(const rapel_task_writer *writer, const rapel_list *tasks,
                               rapel_arena *arena, rapel_task_list *ordered) {
    rapel_arena *scratch = writer->scratch;
    const int64_t count = tasks->count;
    graph g = {.source = writer,
               .tasks = tasks->items,
               .readers = RAPEL_LIST(reader, scratch),
               .needs = RAPEL_LIST(int64_t, scratch)};
    RAPEL_NEW(g.rows, scratch, writer->spec->rows.n[2] + writer->spare_rows);
    RAPEL_NEW(g.first_need, scratch, count + 1);
    RAPEL_NEW(g.needed_by, scratch, count);
    for (int64_t i = 0; i < count; i++) link_task(&g, i);
    RAPEL_TRY(rapel_arena_status(scratch));
    const int32_t phases = set_phases(&g, count);

    walk w;
    RAPEL_NEW(w.next_place, scratch, phases + 1);
    RAPEL_NEW(w.stack, scratch, count);
    RAPEL_NEW(w.next_need, scratch, count);
    RAPEL_NEW(w.reached, scratch, count);
    RAPEL_NEW(w.ordered, arena, count);
    for (int64_t i = 0; i < count; i++) w.next_place[g.tasks[i].phase + 1]++;
    for (int32_t phase = 0; phase < phases; phase++) w.next_place[phase + 1] += w.next_place[phase];
    for (int64_t i = 0; i < count; i++)
        if (g.needed_by[i] == 0) place_from(&g, &w, i);
    *ordered = (rapel_task_list){w.ordered, count};
    return plan_fetches(writer, w.ordered, count);
}
