/* The CPU's loop for the steps of common/multigrid. Lanes take the points of a row.
 *
 * Consecutive steps on one level reach only a point's neighbours. So they pass through the level
 * together as a wavefront, each one layer behind the step before it, and read memory once. A thread
 * takes a trapezoid of layers and steps, and after a barrier the wedge between it and the next. */
#include "backend/simd/kernels.h"
#include "backend/simd/vector.inl"

#ifdef __clang__
#pragma clang diagnostic ignored "-Wpass-failed"
#endif

#define RAPEL_ROW_FUNCTION SPECIALISED
#define RAPEL_ROW_BARRIER() ((void)0)
// NOLINTBEGIN(bugprone-macro-parentheses): m is a name
#define RAPEL_EACH_POINT(row, m, end)                                                              \
    for (int count_of_##m = (end), once = 1; once; once = 0)                                       \
    _Pragma("omp simd") for (int m = 0; m < count_of_##m; m++)
// NOLINTEND(bugprone-macro-parentheses)

#include "multigrid/rows.inl"

#include "multigrid/cycle.inl"
#include "multigrid/setup.inl"

/* Layers are planes, or in two dimensions rows. */
static int layers_of(const rapel_level *level) {
    return level->n[level->n[2] > 1 ? 2 : 1];
}

/* Fetches the rows that a wavefront reaches next, a few cache lines with each of the present ones.
 */
typedef struct {
    const char *arrays[RAPEL_LINKS + 4];
    int array, array_count;
    int64_t at, begin, end; /* bytes */
    int lines;              /* with each row */
} fetcher;

SPECIALISED void fetch_some(fetcher *ahead) {
    for (int64_t left = INT64_C(64) * ahead->lines;
         left > 0 && ahead->array < ahead->array_count;) {
        const char *array = ahead->arrays[ahead->array];
        const int64_t end = rapel_min(ahead->at + left, ahead->end);
        for (int64_t at = ahead->at; at < end; at += 64) __builtin_prefetch(array + at, 0, 1);
        left -= end - ahead->at;
        ahead->array += end == ahead->end;
        ahead->at = end == ahead->end ? ahead->begin : end;
    }
}

typedef struct {
    const rapel_hierarchy *hierarchy;
    int64_t member;
    const rapel_team *team;
    fetcher ahead;
} runner;

/* The copies tell the compiler that no store changes the levels. */
SPECIALISED void run_layers_of(runner *run, const rapel_level_step *shared,
                               const rapel_step_kind kind, rapel_range layers) {
    const rapel_hierarchy *hierarchy = run->hierarchy;
    const rapel_level_step step = *shared;
    const rapel_level levels[2] = {hierarchy->levels[rapel_max(step.level - 1, 0)],
                                   hierarchy->levels[step.level]};
    const rapel_range planes = levels[1].n[2] > 1 ? layers : (rapel_range){0, 1};
    const rapel_range rows = levels[1].n[2] > 1 ? (rapel_range){0, levels[1].n[1]} : layers;
    level_row row = {hierarchy, &levels[1], hierarchy->matrices,
                     (real *)hierarchy->vectors + run->member * hierarchy->vector_pitch,
                     run->member};
    for (row.k = (int)planes.begin; row.k < rapel_min(planes.end, step.end[1]); row.k++) {
        if (row.k < step.first[1] || ((row.k - step.first[1]) & (step.stride[1] - 1)) != 0)
            continue;
        const int first = rapel_first_row(&step, row.k);
        row.j = (int)rapel_max(first, rows.begin + ((rows.begin - first) & (step.stride[0] - 1)));
        for (; row.j < rapel_min(rows.end, step.end[0]); row.j += step.stride[0]) {
            if (kind == RAPEL_RELAX || kind == RAPEL_FORM_RESIDUAL) fetch_some(&run->ahead);
            if (kind < RAPEL_LOAD_OPERATOR)
                run_cycle_step(&row, &step, kind);
            else
                run_setup_step(&row, kind);
        }
    }
}

// clang-format off
#define EACH_STEP_KIND(each)                                                                       \
    each(RAPEL_LOAD_RESIDUAL) each(RAPEL_RELAX) each(RAPEL_FORM_RESIDUAL)                          \
    each(RAPEL_STORE_CORRECTION) each(RAPEL_RESTRICT) each(RAPEL_PROLONG)                          \
    each(RAPEL_LOAD_OPERATOR) each(RAPEL_FORM_DIAGONAL) each(RAPEL_FORM_WEIGHTS)                   \
    each(RAPEL_FORM_LINKS) each(RAPEL_FORM_DEFECT) each(RAPEL_FORM_SINK)
// clang-format on

#define STEP_FUNCTION(kind)                                                                        \
    static void run_##kind(runner *run, const rapel_level_step *step, rapel_range layers) {        \
        run_layers_of(run, step, kind, layers);                                                    \
    }
EACH_STEP_KIND(STEP_FUNCTION)

static void run_layers(runner *run, const rapel_level_step *step, int64_t begin, int64_t end) {
#define STEP_ENTRY(kind) [kind] = run_##kind,
    static void (*const functions[])(runner *, const rapel_level_step *,
                                     rapel_range) = {EACH_STEP_KIND(STEP_ENTRY)};
    if (begin < end) functions[step->kind](run, step, (rapel_range){begin, end});
}

/* Consecutive steps on one level. */
typedef struct {
    const rapel_level *level;
    const rapel_level_step *steps;
    int count;
    rapel_range layers; /* of this thread */
} wavefront;

static void list_arrays(runner *run, const wavefront *wave) {
    const rapel_hierarchy *hierarchy = run->hierarchy;
    const rapel_level *level = wave->level;
    const real *vectors = (real *)hierarchy->vectors + run->member * hierarchy->vector_pitch;
    fetcher *ahead = &run->ahead;
    int64_t rows = 1;
    ahead->array_count = 0;
    for (int64_t at = level->sink_at; at <= level->inverse_at; at += level->size)
        ahead->arrays[ahead->array_count++] = (const char *)((real *)hierarchy->matrices + at);
    for (int vector = 0; vector < 2; vector++)
        ahead->arrays[ahead->array_count++] =
            (const char *)(vectors + level->vectors_at + vector * level->size);
    for (const rapel_level_step *step = wave->steps; step < wave->steps + wave->count; step++)
        if (step->kind == RAPEL_RELAX || step->kind == RAPEL_FORM_RESIDUAL)
            rows += (int64_t)rapel_step_count(step, 0) * rapel_step_count(step, 1);
    ahead->lines = (int)(1 + ahead->array_count * level->size * (int64_t)sizeof(real) / 64 / rows);
}

static void run_wavefront(runner *run, const wavefront *wave) {
    const rapel_level *level = wave->level;
    const rapel_range own = wave->layers;
    const int64_t layer_points = rapel_level_points(level) / layers_of(level);
    const int64_t layer_bytes =
        layer_points / level->n[0] * 2 * level->half * (int64_t)sizeof(real);
    const int64_t thickness = 1 + RAPEL_WAVEFRONT_POINTS / layer_points;
    fetcher *ahead = &run->ahead;
    list_arrays(run, wave);
    for (int64_t front = own.begin; front < own.end; front += thickness) {
        const int64_t end = rapel_min(front + thickness, own.end);
        ahead->array = end < own.end ? 0 : ahead->array_count;
        ahead->at = ahead->begin = end * layer_bytes;
        ahead->end = rapel_min(end + thickness, own.end) * layer_bytes;
        for (int lag = 0; lag < wave->count; lag++)
            run_layers(run, &wave->steps[lag], rapel_max(front - lag, own.begin + lag), end - lag);
    }
    rapel_team_wait(run->team);
    for (int lag = 1; lag < wave->count; lag++) {
        const int64_t next = own.end % layers_of(level);
        run_layers(run, &wave->steps[lag], own.end - lag, own.end);
        run_layers(run, &wave->steps[lag], next, next + lag);
    }
}

static wavefront next_wavefront(const runner *run, const rapel_level_step *steps,
                                const rapel_level_step *end) {
    const rapel_level *level = &run->hierarchy->levels[steps->level];
    const int64_t most = rapel_min(end - steps, layers_of(level) / run->team->size / 2);
    wavefront wave = {level, steps, 0, rapel_team_share(run->team, layers_of(level))};
    while (wave.count < most && steps[wave.count].level == steps->level &&
           steps[wave.count].kind <= RAPEL_STORE_CORRECTION)
        wave.count++;
    return wave;
}

static bool is_small(const runner *run, const rapel_level_step *step) {
    return rapel_level_points(&run->hierarchy->levels[step->level]) < RAPEL_SHARED_LEVEL_POINTS;
}

static void run_steps(runner *run, const rapel_level_step *step, const rapel_level_step *end) {
    for (; step < end; rapel_team_wait(run->team)) {
        if (is_small(run, step)) {
            for (; step < end && is_small(run, step); step++)
                if (run->team->rank == 0) run_layers(run, step, 0, INT32_MAX);
            continue;
        }
        const wavefront wave = next_wavefront(run, step, end);
        if (wave.count > 1)
            run_wavefront(run, &wave);
        else
            run_layers(run, step, wave.layers.begin, wave.layers.end);
        step += rapel_max(wave.count, 1);
    }
}

/* Threads share a lone member, and otherwise take whole ones. */
void RAPEL_IN_SET(KERNEL_SET, run_multigrid)(const rapel_multigrid_job *job,
                                             const rapel_team *team) {
    const rapel_team alone = {.size = 1};
    const int64_t members = rapel_group_size(&job->hierarchy.group);
    const rapel_range share = members > 1 ? rapel_team_share(team, members) : (rapel_range){0, 1};
    for (int64_t member = share.begin; member < share.end; member++)
        if (rapel_takes_part(&job->hierarchy.group, member))
            run_steps(&(runner){&job->hierarchy, member, members > 1 ? &alone : team}, job->steps,
                      job->steps + job->count);
}
