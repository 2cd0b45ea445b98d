/* Matrix decomposition in 2-D. A block of LANES rows is transformed with one row to a lane. Its
 * modes b are then transposed, so that lanes run across modes, and go through the Thomas algorithm:
 *
 *     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j].
 *
 * methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fft/run_transform.inl"
#include "backend/fourier/thomas.inl"
#include "backend/simd/panels.inl"

typedef struct {
    int64_t first;
    int count;
    bool inner;                           /* full, and all its rows are alike */
    unaligned_vec *rows[2][LANES];        /* heads and tails */
    real gain_in[LANES], gain_out[LANES]; /* unless inner */
} row_block;

static inline row_block row_block_at(const sweep *s, int64_t first) {
    row_block block;
    block.first = first;
    block.inner =
        !s->stage->spec.family.rows && first > 0 && first + LANES < s->stage->spec.family.n;
    block.count = (int)rapel_min(LANES, s->stage->spec.family.n - first);
    UNROLLED
    for (int r = 0; r < LANES; r++) {
        const mode_row row = mode_row_at(s, 0, first + rapel_min(r, block.count - 1));
        block.rows[0][r] = row.head;
        block.rows[1][r] = row.tail;
    }
    for (int r = 0; r < block.count && !block.inner; r++) {
        block.gain_in[r] = gain_in_at(s->stage, first + r);
        block.gain_out[r] = gain_out_at(s->stage, first + r);
    }
    return block;
}

static inline int64_t last_block(rapel_range partition) {
    return (partition.end - 1) / LANES * LANES;
}

static inline void add_block(prefetch_list *coming, const sweep *s, const rapel_view *view,
                             int64_t first, rapel_range partition) {
    if (first < partition.begin || first >= partition.end || !is_worth_fetching(s, view)) return;
    add_stream(coming, place_in(s, view, 0, s->plane, first), view->n[0], view->stride[2],
               rapel_min(LANES, partition.end - first));
}

/* Vectors of modes that are swept alike, with all that the loop reads copied out of the stage. */
typedef struct {
    int64_t begin, end;
    unaligned_vec *const *rows;
    const int32_t *slot_of;
    vec *slots, *carries;
    const vec *gains; /* or NULL */
} mode_run;

/* The bulk of a large grid: full blocks of rows whose multipliers have converged, far from one. */
SPECIALISED void sweep_converged(const mode_run run, const vec *limits, real gain,
                                 prefetcher *shared_ahead, const bool upward) {
    prefetcher ahead = *shared_ahead;
    for (int64_t v = run.begin; v < run.end; v++) {
        const vec multiplier = limits[v];
        vec scale = splat(gain);
        if (upward) scale *= multiplier * mode_gain(run.gains, v);
        vec carry = run.carries[v];
        vec tile[LANES];
        if (upward) gather_tile(tile, run.slots, run.slot_of + v * LANES);
        UNROLLED
        for (int step = 0; step < LANES; step++) {
            if (upward)
                run.rows[step][v] = carry = multiply_add(multiplier, carry, scale * tile[step]);
            else
                tile[LANES - 1 - step] = carry =
                    multiply_add(multiplier, carry, scale * run.rows[LANES - 1 - step][v]);
        }
        run.carries[v] = carry;
        if (!upward) scatter_tile(tile, run.slots, run.slot_of + v * LANES);
        fetch_ahead(&ahead, (LANES + 3) / 4);
    }
    *shared_ahead = ahead;
}

SPECIALISED void sweep_any(const mode_run run, const sweep *s, const row_block *block,
                           const bool upward, const bool inner) {
    const rapel_pivot_table table = s->stage->pivots;
    const vec *pivots = table.values;
    const int64_t first_group = s->first_group;
    const int64_t first = block->first;
    const int count = inner ? LANES : block->count;
    const real gain = (real)(upward ? s->stage->gain_in : s->stage->gain_out);
    for (int64_t v = run.begin; v < run.end; v++) {
        const int64_t group = first_group + v;
        const int64_t early_rows = table.groups[group].depth - first;
        const vec *early =
            pivots + (early_rows > 0 ? table.groups[group].start + first * table.early_stride : 0);
        const vec limit = pivots[group];
        const vec own_gain = mode_gain(run.gains, v);
        vec carry = run.carries[v];
        vec tile[LANES];
        if (upward) gather_tile(tile, run.slots, run.slot_of + v * LANES);
        UNROLLED
        for (int step = 0; step < LANES; step++) {
            const int r = upward ? step : LANES - 1 - step;
            if (r >= count) {
                tile[r] = splat(0);
                continue;
            }
            vec multiplier = limit;
            if (r < early_rows) multiplier = early[inner ? r : r * table.early_stride];
            if (!inner && first + r == table.n - 1) multiplier = pivots[table.group_count + group];
            if (upward)
                run.rows[r][v] = carry = eliminated(
                    tile[r], carry, own_gain * (inner ? gain : block->gain_in[r]), multiplier);
            else
                tile[r] = carry = substituted(run.rows[r][v], carry,
                                              inner ? gain : block->gain_out[r], multiplier);
        }
        run.carries[v] = carry;
        if (!upward) scatter_tile(tile, run.slots, run.slot_of + v * LANES);
    }
}

static __attribute__((noinline)) void sweep_run(const mode_run *run, const sweep *s,
                                                const row_block *block, bool upward) {
    if (upward && block->inner) sweep_any(*run, s, block, true, true);
    if (upward && !block->inner) sweep_any(*run, s, block, true, false);
    if (!upward && block->inner) sweep_any(*run, s, block, false, true);
    if (!upward && !block->inner) sweep_any(*run, s, block, false, false);
}

static __attribute__((noinline)) void sweep_converged_run(const mode_run *run, const sweep *s,
                                                          prefetcher *ahead, bool upward) {
    const vec *limits = (const vec *)s->stage->pivots.values + s->first_group;
    if (upward)
        sweep_converged(*run, limits, (real)s->stage->gain_in, ahead, true);
    else
        sweep_converged(*run, limits, (real)s->stage->gain_out, ahead, false);
}

/* The pivots of higher modes converge sooner, so the vectors that can use the limit come last. */
static void sweep_block(const sweep *s, const row_block *block, vec *slots, vec *carries,
                        prefetcher *ahead, bool upward) {
    const rapel_pivot_group *groups = s->stage->pivots.groups + s->first_group;
    const int64_t last_fallback =
        s->fallback_count > 0 ? s->fallback[s->fallback_count - 1].k[0] : -1;
    const int64_t bounds[] = {0, s->vectors_in_target, s->stage->row_vectors};
    for (int part = 0; part < 2; part++) {
        int64_t split = block->inner ? bounds[part] : bounds[part + 1];
        while (split < bounds[part + 1] &&
               (split * LANES <= last_fallback || !groups[split].plain ||
                groups[split].depth > block->first))
            split++;
        mode_run run = {.begin = bounds[part],
                        .end = split,
                        .rows = block->rows[part],
                        .slot_of = s->stage->transform[0].mode_slots,
                        .slots = slots,
                        .carries = carries,
                        .gains = s->stage->mode_gains};
        if (run.begin < run.end) sweep_run(&run, s, block, upward);
        run.begin = split;
        run.end = bounds[part + 1];
        if (run.begin < run.end) sweep_converged_run(&run, s, ahead, upward);
    }
}

static inline void exchange_fallback_rows(const sweep *s, const row_block *block, vec *slots,
                                          const bool outward) {
    for (int64_t i = 0; i < s->fallback_count; i++) {
        real *slot = (real *)&slots[s->stage->transform[0].mode_slots[s->fallback[i].k[0]]];
        double *values = s->fallback_values + i * s->stage->spec.family.n + block->first;
        for (int r = 0; r < block->count; r++) {
            if (outward)
                values[r] = slot[r];
            else
                slot[r] = (real)values[r];
        }
    }
}

/* From the points in the slots to the eliminated modes in the target, and back. */
static void analyse_block(const sweep *s, int64_t partition, int64_t first, prefetcher *ahead) {
    const row_block block = row_block_at(s, first);
    vec *slots = own_slots(s);
    analyse(&s->stage->transform[0], one_panel(slots), ahead);
    exchange_fallback_rows(s, &block, slots, true);
    sweep_block(s, &block, slots, partition_carries(s, partition), ahead, true);
}

static void finish_block(const sweep *s, int64_t partition, int64_t first, prefetcher *ahead) {
    const rapel_view *target = &s->stage->spec.target;
    const rapel_transform *transform = &s->stage->transform[0];
    const row_block block = row_block_at(s, first);
    const panel lines = panel_at(target, 0, 2, (int64_t[]){0, s->plane, first}, transform, ahead);
    vec *slots = own_slots(s);
    sweep_block(s, &block, slots, partition_carries(s, partition), ahead, false);
    exchange_fallback_rows(s, &block, slots, false);
    synthesise(transform, one_panel(slots), ahead);
    store_panel(&lines, target, s->arrays, slots);
}

static void sweep_rows_up(const sweep *s, int64_t partition) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_range layers = partition_layers(s->stage, partition);
    prefetch_list coming;
    for (int64_t first = layers.begin; first < layers.end; first += LANES) {
        clear_prefetches(&coming);
        if (!s->in_place) add_block(&coming, s, &spec->target, first, layers);
        add_block(&coming, s, &spec->source.view, first + LANES, layers);
        prefetcher ahead = start_prefetcher(&coming);
        panel lines = panel_at(&spec->target, 0, 2, (int64_t[]){0, s->plane, first},
                               &s->stage->transform[0], &ahead);
        lines.bias = s->bias;
        load_panel(&lines, &spec->source, s->arrays, own_slots(s));
        analyse_block(s, partition, first, &ahead);
    }
}

static void sweep_rows_down(const sweep *s, int64_t partition) {
    const rapel_range layers = partition_layers(s->stage, partition);
    prefetch_list coming;
    for (int64_t first = last_block(layers); first >= layers.begin; first -= LANES) {
        clear_prefetches(&coming);
        add_block(&coming, s, &s->stage->spec.target, first - LANES, layers);
        prefetcher ahead = start_prefetcher(&coming);
        finish_block(s, partition, first, &ahead);
    }
}
