/* Plans matrix decomposition in 3-D: the order of the modes, and the buffers of a plane. */
#include "backend/runtime/stages.h"

#include <math.h>

static int64_t vector_bytes(const rapel_cpu_compiler *compiler) {
    return compiler->kernels->lanes * rapel_real_size(compiler->precision);
}

static void place_butterflies(const rapel_op *op, rapel_mode_order *order,
                              rapel_closing_butterfly *butterflies, int32_t *slot_at) {
    const bool is_real = op->kind == RAPEL_OP_REAL;
    const int factors = RAPEL_CLOSED_MODES - 2 + (op->turned ? RAPEL_CLOSED_MODES : 0);
    order->starts_real |= is_real;
    for (int32_t block = 0; block < op->count; block++, order->closed += RAPEL_CLOSED_MODES) {
        const int32_t first = op->first + block * RAPEL_CLOSED_MODES;
        butterflies[order->closed / RAPEL_CLOSED_MODES] =
            (rapel_closing_butterfly){first, (int32_t)op->coefficients + block * factors};
        for (int i = 0; i < RAPEL_CLOSED_MODES; i++)
            slot_at[order->closed + rapel_closed_place(i / 2, i % 2, is_real, order->is_periodic)] =
                first + i;
    }
}

/* Sixteen places take four threes of folds: all their a's, then the b's, the c's and the d's. */
static void place_folds(const ptrdiff_t *listed, int64_t threes, int64_t vector,
                        rapel_mode_order *order, int32_t *slot_at) {
    static const int in_list[4] = {0, 1, 3, 5};
    order->is_folded = true;
    order->closed = 4 * threes;
    for (int64_t place = 0; place < order->closed; place++) {
        const int64_t three = place / RAPEL_CLOSED_MODES * 4 + place % 4;
        slot_at[place] = (int32_t)(listed[6 * three + in_list[place / 4 % 4]] / vector);
    }
}

static rapel_status order_modes(const rapel_cpu_compiler *compiler,
                                const rapel_transform *transform, rapel_mode_order *order) {
    const int64_t n = transform->n;
    const int64_t places = rapel_round_up(n, compiler->kernels->lanes);
    rapel_closing_butterfly *butterflies = NULL;
    int32_t *mode_at = NULL;
    int32_t *slot_at = NULL;
    int32_t *mode_in = NULL;
    bool *is_closed = NULL;
    RAPEL_NEW(butterflies, compiler->arena, n / RAPEL_CLOSED_MODES);
    RAPEL_NEW(mode_at, compiler->arena, places);
    RAPEL_NEW(slot_at, compiler->scratch, places);
    RAPEL_NEW(mode_in, compiler->scratch, transform->slot_count);
    RAPEL_NEW(is_closed, compiler->scratch, transform->slot_count);
    *order = (rapel_mode_order){
        .is_periodic = transform->is_periodic, .butterflies = butterflies, .mode_at = mode_at};
    for (const rapel_op *op = transform->ops; op < transform->ops + transform->op_count; op++) {
        if (op->closes && op->kind == RAPEL_OP_FOLD)
            place_folds(transform->listed + op->listed, op->count / 3, vector_bytes(compiler),
                        order, slot_at);
        else if (op->closes)
            place_butterflies(op, order, butterflies, slot_at);
    }
    for (int64_t place = 0; place < order->closed; place++) is_closed[slot_at[place]] = true;
    for (int64_t k = 0, place = order->closed; k < places; k++) {
        const int32_t slot = transform->mode_slots[k];
        mode_in[slot] = (int32_t)k;
        if (!is_closed[slot]) slot_at[place++] = slot;
    }
    for (int64_t place = 0; place < places; place++) mode_at[place] = mode_in[slot_at[place]];
    return rapel_slot_offsets(slot_at, places, vector_bytes(compiler), compiler->arena,
                              &order->offset_at);
}

static rapel_status scale_turns(const rapel_cpu_compiler *compiler,
                                const rapel_transform *transform, rapel_cpu_planes *planes) {
    const rapel_mode_order *order = &planes->order[1];
    const int64_t places = rapel_round_up(transform->n, compiler->kernels->lanes);
    const int twiddles = RAPEL_CLOSED_MODES - 2;
    double *coefficients = NULL;
    double *scales = NULL;
    RAPEL_NEW(coefficients, compiler->scratch,
              order->closed / RAPEL_CLOSED_MODES * RAPEL_SCALED_FACTORS);
    RAPEL_NEW(scales, compiler->scratch, places);
    for (int64_t place = 0; place < places; place++) scales[place] = 1;
    for (int64_t b = order->starts_real;
         b < order->closed / RAPEL_CLOSED_MODES && !order->is_periodic && !order->is_folded; b++) {
        const double *exact = transform->exact_coefficients + order->butterflies[b].coefficients;
        double *own = coefficients + b * RAPEL_SCALED_FACTORS;
        for (int i = 0; i < twiddles; i++) own[i] = exact[i];
        for (int t = 0; t < RAPEL_CLOSING_RADIX; t++) {
            const double *turn = &exact[twiddles + 2 * t];
            const double larger = turn[rapel_turns_by_sine(t)];
            own[twiddles + t] = turn[!rapel_turns_by_sine(t)] / larger;
            for (int part = 0; part < 2; part++)
                scales[b * RAPEL_CLOSED_MODES + rapel_closed_place(t, part, false, false)] = larger;
        }
    }
    RAPEL_TRY(rapel_cpu_keep_rounded(compiler, coefficients,
                                     order->closed / RAPEL_CLOSED_MODES * RAPEL_SCALED_FACTORS,
                                     &planes->scaled_coefficients));
    return rapel_cpu_keep_rounded(compiler, scales, places, &planes->scales);
}

static rapel_status list_rows(const rapel_cpu_compiler *compiler, const rapel_transform *transform,
                              rapel_cpu_planes *planes) {
    int32_t *row_in_slot = NULL;
    bool *is_opened = NULL;
    RAPEL_NEW(row_in_slot, compiler->arena, transform->slot_count);
    RAPEL_NEW(is_opened, compiler->scratch, transform->slot_count);
    for (const rapel_op *op = transform->ops; op < transform->ops + transform->op_count; op++)
        for (int32_t i = 0; op->opens && i < 2 * op->radix * op->span; i++)
            is_opened[op->first + i] = true;
    rapel_list copied = RAPEL_LIST(int32_t, compiler->scratch);
    for (int32_t row = 0; row < transform->n; row++) {
        const int32_t slot = transform->point_slots[row];
        row_in_slot[slot] = row;
        if (!is_opened[slot]) rapel_list_push(&copied, &slot);
    }
    RAPEL_TRY(rapel_arena_status(compiler->scratch));
    planes->row_in_slot = row_in_slot;
    planes->copied_slots =
        (rapel_slot_list){rapel_list_keep(&copied, compiler->arena), (int32_t)copied.count};
    return rapel_arena_status(compiler->arena);
}

static rapel_status list_columns(const rapel_cpu_compiler *compiler,
                                 rapel_cpu_decomposition *stage) {
    const int lanes = compiler->kernels->lanes;
    const int64_t count = stage->row_vectors * lanes;
    rapel_cpu_planes *planes = &stage->planes;
    int32_t *slots = NULL;
    RAPEL_NEW(slots, compiler->scratch, count);
    planes->last_column = rapel_max(0, stage->transform[0].n - lanes);
    for (int64_t i = 0; i < count; i++)
        slots[i] = stage->transform[0]
                       .point_slots[rapel_min(i - i % lanes, planes->last_column) + i % lanes];
    return rapel_slot_offsets(slots, count, vector_bytes(compiler), compiler->arena,
                              &planes->point_offsets);
}

static rapel_status invert_order(const rapel_mode_order *order, int64_t n, rapel_arena *scratch,
                                 int32_t **place_of) {
    RAPEL_NEW(*place_of, scratch, n);
    for (int32_t place = 0; place < n; place++) (*place_of)[order->mode_at[place]] = place;
    return RAPEL_OK;
}

static rapel_status list_panels(const rapel_cpu_compiler *compiler,
                                rapel_cpu_decomposition *stage) {
    rapel_cpu_planes *planes = &stage->planes;
    const int lanes = compiler->kernels->lanes;
    const int64_t count = stage->fallback_start[1];
    rapel_panel_fallback *fallback = NULL;
    int32_t *place_of[2];
    for (int axis = 0; axis < 2; axis++)
        RAPEL_TRY(invert_order(&planes->order[axis], stage->transform[axis].n, compiler->scratch,
                               &place_of[axis]));
    RAPEL_NEW(planes->panels, compiler->arena, stage->row_blocks);
    RAPEL_NEW(fallback, compiler->arena, count);
    rapel_mode_panel *panels = planes->panels;
    for (int64_t i = 0; i < count; i++)
        panels[place_of[1][stage->fallback[i].k[1]] / lanes].fallback_count++;
    for (int32_t panel = 0, first = 0; panel < stage->row_blocks; panel++) {
        const int32_t own = panels[panel].fallback_count;
        panels[panel] = (rapel_mode_panel){.first_fallback = first, .is_closed = true};
        first += own;
    }
    for (int32_t i = 0; i < count; i++) {
        const int64_t *k = stage->fallback[i].k;
        const int32_t panel = place_of[1][k[1]] / lanes;
        fallback[panels[panel].first_fallback + panels[panel].fallback_count++] =
            (rapel_panel_fallback){i, stage->transform[0].mode_slots[k[0]],
                                   place_of[1][k[1]] % lanes};
        if (place_of[0][k[0]] < planes->order[0].closed) panels[panel].is_closed = false;
    }
    planes->fallback = fallback;
    return RAPEL_OK;
}

/* An odd number of cache lines keeps neighbours out of each other's cache sets. */
static int64_t pitch_of(const rapel_transform *transform, int64_t vector) {
    return (rapel_ceil_div(transform->slot_count * vector, RAPEL_ALIGNMENT) | 1) * RAPEL_ALIGNMENT /
           vector;
}

/* The slots that go through a pass of butterflies, each of which fetches a quarter of a vector. */
static int64_t passed_slots(const rapel_transform *transform) {
    int64_t slots = 0;
    for (const rapel_op *op = transform->ops; op < transform->ops + transform->op_count; op++)
        if (!rapel_is_large_radix(op->radix))
            slots += 2 * (int64_t)op->radix * op->span * op->count;
    return slots;
}

/* How the kernels use the caches. */
static void pace_planes(const rapel_cpu_compiler *compiler, rapel_cpu_decomposition *stage) {
    const rapel_transform *transform = stage->transform;
    const int64_t vector = vector_bytes(compiler);
    rapel_cpu_planes *planes = &stage->planes;
    double passes = 0;
    for (int axis = 0; axis < 2; axis++)
        passes += (double)passed_slots(&transform[axis]) / (double)transform[axis].n +
                  (planes->order[axis].closed == 0);
    planes->fetch_step = (int64_t)ceil((double)vector * fmin(1, 4 / passes));
    planes->outgrows_cache =
        compiler->points >= RAPEL_STREAMED_BYTES / rapel_real_size(compiler->precision);
    planes->residues = 1;
    for (int32_t i = 0; i < transform[1].op_count; i++)
        planes->residues = (int32_t)rapel_max(planes->residues, transform[1].ops[i].period);
    const int64_t bytes = stage->row_vectors * vector * transform[1].n / planes->residues;
    planes->strips_in_cache =
        rapel_max(RAPEL_LEAST_RUN_BYTES / vector,
                  rapel_ceil_div(stage->row_vectors, rapel_ceil_div(bytes, RAPEL_FFT_BLOCK_BYTES)));
}

static void lay_out_buffers(const rapel_cpu_compiler *compiler, rapel_cpu_decomposition *stage,
                            rapel_workspace_size *size) {
    const rapel_view *target = &stage->spec.target;
    const int lanes = compiler->kernels->lanes;
    const int64_t vector = vector_bytes(compiler);
    rapel_cpu_planes *planes = &stage->planes;
    planes->keeps_order = target->stride[0] == 1 && target->stride[1] == target->n[0] &&
                          target->n[0] % lanes == 0 && target->n[1] % lanes == 0;
    planes->panel_pitch = pitch_of(&stage->transform[0], vector);
    planes->strip_pitch = pitch_of(&stage->transform[1], vector);
    const int64_t panels = rapel_min(stage->row_blocks, RAPEL_CLOSED_MODES / lanes);
    stage->slots_at = rapel_workspace_take(&size->own, panels * planes->panel_pitch * vector);
    planes->strips_at =
        rapel_workspace_take(&size->own, stage->row_vectors * planes->strip_pitch * vector);
    planes->wall_rows_at = rapel_workspace_take(&size->own, 2 * stage->row_vectors * vector);
}

rapel_status rapel_cpu_compile_planes(const rapel_cpu_compiler *compiler,
                                      rapel_cpu_decomposition *stage, rapel_workspace_size *size) {
    const rapel_transform *transform = stage->transform;
    rapel_cpu_planes *planes = &stage->planes;
    for (int axis = 0; axis < 2; axis++)
        RAPEL_TRY(order_modes(compiler, &transform[axis], &planes->order[axis]));
    pace_planes(compiler, stage);
    lay_out_buffers(compiler, stage, size);
    RAPEL_TRY(scale_turns(compiler, &transform[1], planes));
    RAPEL_TRY(list_columns(compiler, stage));
    RAPEL_TRY(list_rows(compiler, &transform[1], planes));
    return list_panels(compiler, stage);
}

void rapel_cpu_find_plain_panels(rapel_cpu_decomposition *stage) {
    const int64_t groups = stage->pivots.group_count / stage->row_blocks;
    for (int64_t panel = 0; panel < stage->row_blocks; panel++) {
        bool is_plain = !stage->spec.has_gains;
        for (int64_t group = panel * groups; group < (panel + 1) * groups; group++)
            is_plain = is_plain && stage->pivots.groups[group].starts_plain;
        stage->planes.panels[panel].is_plain = is_plain;
    }
}
