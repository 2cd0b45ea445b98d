#include "backend/fft/builder.h"

#include <inttypes.h>

/* Keeps slot numbers within 32 bits. */
static const int64_t longest_line = INT64_C(1) << 27;

static rapel_status pad_ports(const rapel_fft_builder *builder, const int32_t *ports, int64_t n,
                              rapel_arena *arena, const int32_t **padded) {
    const int64_t length = rapel_round_up(n, builder->target->lanes);
    int32_t *slots = NULL;
    RAPEL_NEW(slots, arena, length);
    for (int64_t j = 0; j < length; j++)
        slots[j] = j < n ? ports[j] : (int32_t)builder->slot_count - 1;
    *padded = slots;
    return RAPEL_OK;
}

static rapel_status list_other_slots(const rapel_fft_builder *builder, const int32_t *ports,
                                     int64_t n, rapel_arena *arena, rapel_slot_list *list) {
    bool *taken = NULL;
    int32_t *others = NULL;
    RAPEL_NEW(taken, builder->arena, builder->slot_count);
    RAPEL_NEW(others, arena, builder->slot_count - n);
    for (int64_t j = 0; j < n; j++) taken[ports[j]] = true;
    *list = (rapel_slot_list){.slots = others};
    for (int32_t slot = 0; slot < builder->slot_count; slot++)
        if (!taken[slot]) others[list->count++] = slot;
    return RAPEL_OK;
}

static rapel_status list_half_weights(const rapel_line *line, const int32_t *points,
                                      rapel_arena *arena, rapel_slot_list *list) {
    int32_t *slots = NULL;
    RAPEL_NEW(slots, arena, 2);
    *list = (rapel_slot_list){.slots = slots};
    if (line->end[0] == RAPEL_END_NEUMANN_NODE) slots[list->count++] = points[0];
    if (line->end[1] == RAPEL_END_NEUMANN_NODE) slots[list->count++] = points[line->n - 1];
    return RAPEL_OK;
}

rapel_status rapel_slot_offsets(const int32_t *slots, int64_t count, int64_t vector_bytes,
                                rapel_arena *arena, const ptrdiff_t **offsets) {
    ptrdiff_t *scaled = NULL;
    RAPEL_NEW(scaled, arena, count);
    for (int64_t i = 0; i < count; i++) scaled[i] = slots[i] * vector_bytes;
    *offsets = scaled;
    return RAPEL_OK;
}

static rapel_status keep_program(const rapel_fft_builder *builder, rapel_arena *arena,
                                 rapel_transform *transform) {
    const rapel_precision precision = builder->target->precision;
    const double *exact = builder->coefficients.items;
    void *rounded =
        rapel_arena_allocate(arena, builder->coefficients.count, rapel_real_size(precision));
    transform->ops = rapel_list_keep(&builder->ops, arena);
    transform->op_count = (int32_t)builder->ops.count;
    RAPEL_TRY(rapel_slot_offsets(builder->listed.items, builder->listed.count,
                                 builder->target->lanes * rapel_real_size(precision), arena,
                                 &transform->listed));
    transform->coefficients = rounded;
    transform->exact_coefficients = exact;
    RAPEL_TRY(rapel_arena_status(arena));
    for (int64_t i = 0; i < builder->coefficients.count; i++)
        rapel_real_set(rounded, i, precision, exact[i]);
    return RAPEL_OK;
}

static rapel_status add_identity(rapel_fft_builder *builder, int64_t n, rapel_fft_ports *ports) {
    RAPEL_NEW(ports->points, builder->arena, n);
    ports->modes = ports->points;
    for (int64_t j = 0; j < n; j++) ports->points[j] = rapel_fft_take_slots(builder, 1);
    return RAPEL_OK;
}

rapel_status rapel_transform_create(rapel_transform *transform, const rapel_line *line, bool passed,
                                    const rapel_transform_target *target, rapel_arena *arena,
                                    rapel_arena *scratch) {
    const int64_t n = line->n;
    if (n > longest_line)
        return RAPEL_FAIL(RAPEL_ERROR_MEMORY,
                          "n: a transform of %" PRId64 " points is too long; the most is %" PRId64,
                          n, longest_line);
    rapel_fft_builder builder = {.arena = scratch,
                                 .target = target,
                                 .ops = RAPEL_LIST(rapel_op, scratch),
                                 .listed = RAPEL_LIST(int32_t, scratch),
                                 .coefficients = RAPEL_LIST(double, scratch)};
    const double length = (double)rapel_line_half_steps(line) / 2;
    *transform = (rapel_transform){.n = n,
                                   .is_periodic = rapel_line_is_periodic(line),
                                   .round_trip_gain = passed ? 1 : length / 2,
                                   .constant_gain = passed ? 1 : length * RAPEL_SQRT_HALF};
    rapel_fft_ports ports;
    RAPEL_TRY(passed ? add_identity(&builder, n, &ports)
                     : rapel_fft_add_line(&builder, line, &ports));
    RAPEL_TRY(rapel_arena_status(scratch));
    transform->slot_count = rapel_fft_take_slots(&builder, 1) + 1;
    const int64_t vector = target->lanes * rapel_real_size(target->precision);
    transform->panels_in_cache =
        (int32_t)rapel_ceil_div(RAPEL_FFT_BLOCK_BYTES, transform->slot_count * vector);

    RAPEL_TRY(pad_ports(&builder, ports.points, n, arena, &transform->point_slots));
    RAPEL_TRY(pad_ports(&builder, ports.modes, n, arena, &transform->mode_slots));
    RAPEL_TRY(list_other_slots(&builder, ports.points, n, arena, &transform->without_point));
    RAPEL_TRY(list_other_slots(&builder, ports.modes, n, arena, &transform->without_mode));
    if (!passed) RAPEL_TRY(list_half_weights(line, ports.points, arena, &transform->half_weight));
    return keep_program(&builder, arena, transform);
}
