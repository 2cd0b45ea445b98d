/* The two sweeps for a batch of small grids. Each lane is a member, so the grids are transposed
 * only on their way in and out, and a pivot is one number for all lanes. */
#pragma once

#include "backend/fourier/decompose.inl"

typedef struct {
    const rapel_cpu_decomposition *stage;
    const rapel_team *team;
    const rapel_arrays *arrays; /* of the first member */
    const rapel_member_strides *strides;
    int count;
    int64_t lines; /* of a layer with two transforms */
    lookahead *ahead;
    vec plateau;
} member_sweep;

static inline vec *layer_at(const member_sweep *s, int64_t layer) {
    const rapel_cpu_members *members = &s->stage->members;
    return (vec *)(s->team->own + members->layers_at) + layer * members->layer_slots;
}

/* With two transforms, line k0 of a layer holds that mode of axis 0 along axis 1. */
static inline vec *mode_in(const member_sweep *s, vec *layer, const int64_t k[2]) {
    const rapel_transform *transform = s->stage->transform;
    if (s->stage->spec.transforms == 1) return layer + transform[0].mode_slots[k[0]];
    return layer + k[0] * s->stage->members.line_slots + transform[1].mode_slots[k[1]];
}

/* One row of all members, as a box whose axis 1 runs across them. */
static inline rapel_view row_of_members(const member_sweep *s, const rapel_view *view, int64_t row,
                                        int64_t layer) {
    return (rapel_view){view->array,
                        rapel_view_offset(view, (int64_t[]){0, row, layer}),
                        {view->n[0], s->count, 1},
                        {view->stride[0], s->strides->array[view->array]}};
}

static void add_members_faces(const member_sweep *s, int64_t row, int64_t layer, vec *slots) {
    const rapel_source *source = &s->stage->spec.source;
    const rapel_transform *transform = &s->stage->transform[0];
    for (int lane = 0; lane < s->count; lane++) {
        const rapel_arrays arrays = rapel_member_arrays(s->arrays, s->strides, lane, PRECISION);
        bundle line = bundle_at(&source->view, 0, 1, (int64_t[]){0, row, layer}, transform, NULL);
        line.lanes = 1;
        add_faces(&line, source, &arrays, (real *)slots + lane);
    }
}

static void load_row(const member_sweep *s, int64_t row, int64_t layer, vec *slots) {
    const rapel_transform *transform = &s->stage->transform[0];
    const rapel_view view = row_of_members(s, &s->stage->spec.source.view, row, layer);
    const bundle lines = bundle_at(&view, 0, 1, (int64_t[3]){0}, transform, s->ahead);
    move_bundle(&lines, &view, s->arrays, slots, true);
    bool has_plateau = false;
    bool has_data = false;
    for (int lane = 0; lane < LANES; lane++) has_plateau |= s->plateau[lane] != 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        has_data |= s->arrays->boundary[side] != NULL;
    for (int64_t i = 0; i < view.n[0] && has_plateau; i++)
        slots[transform->point_slots[i]] -= s->plateau;
    if (has_data) add_members_faces(s, row, layer, slots);
    analyse(transform, slots, s->ahead);
}

static void store_row(const member_sweep *s, int64_t row, int64_t layer, vec *slots) {
    const rapel_transform *transform = &s->stage->transform[0];
    const rapel_view view = row_of_members(s, &s->stage->spec.target, row, layer);
    const bundle lines = bundle_at(&view, 0, 1, (int64_t[3]){0}, transform, s->ahead);
    synthesise(transform, slots, s->ahead);
    store_bundle(&lines, &view, s->arrays, slots);
}

SPECIALISED void transform_layer(const member_sweep *s, int64_t layer, const bool forward) {
    const rapel_transform *transform = s->stage->transform;
    const int64_t pitch = s->stage->members.line_slots;
    vec *modes = layer_at(s, layer);
    if (s->stage->spec.transforms == 1) {
        (forward ? load_row : store_row)(s, 0, layer, modes);
        return;
    }
    vec *slots = (vec *)(s->team->own + s->stage->slots_at);
    for (int64_t k = 0; k < s->lines && !forward; k++)
        synthesise(&transform[1], modes + k * pitch, s->ahead);
    for (int64_t row = 0; row < transform[1].n; row++) {
        const real sign = transform[1].alternating && row % 2 == 1 ? -1 : 1;
        vec *points = modes + transform[1].point_slots[row];
        if (forward) load_row(s, row, layer, slots);
        for (int64_t k = 0; k < s->lines; k++) {
            if (forward)
                points[k * pitch] = sign * slots[transform[0].mode_slots[k]];
            else
                slots[transform[0].mode_slots[k]] = sign * points[k * pitch];
        }
        if (!forward) store_row(s, row, layer, slots);
    }
    for (int64_t k = 0; k < s->lines && forward; k++)
        analyse(&transform[1], modes + k * pitch, s->ahead);
}

static inline const real *multipliers_at(const member_sweep *s, int64_t layer) {
    return (const real *)s->stage->members.multipliers + 2 * layer * s->stage->members.layer_slots;
}

SPECIALISED vec times_pair(vec value, const real multiplier[2]) {
    return multiplier[0] * value + multiplier[1] * value;
}

/* Slots without a swept mode have multipliers of zero. */
SPECIALISED void sweep_layer(const member_sweep *s, int64_t layer, vec *restrict carries,
                             const bool upward) {
    const real gain = upward ? gain_in_at(s->stage, layer) : gain_out_at(s->stage, layer);
    const real *restrict multipliers = multipliers_at(s, layer);
    const int64_t count = s->stage->members.layer_slots;
    vec *restrict modes = layer_at(s, layer);
    lookahead ahead = *s->ahead;
    for (int64_t i = 0; i < count; i++) {
        if (upward)
            modes[i] = carries[i] = times_pair(gain * modes[i] + carries[i], multipliers + 2 * i);
        else
            modes[i] = carries[i] = gain * modes[i] + times_pair(carries[i], multipliers + 2 * i);
        fetch_ahead(&ahead, 1);
    }
    *s->ahead = ahead;
}

/* Adds the y that comes around, and leaves the x that does in the carries. */
static void close_members_rings(const member_sweep *s, vec *carries) {
    const int64_t n = s->stage->spec.chain.n;
    for (int64_t i = 0; i < s->stage->members.layer_slots; i++) {
        const real closure = multipliers_at(s, n)[2 * i];
        vec entering = closure * carries[i];
        vec gain = splat(closure);
        carries[i] = splat(0);
        for (int64_t layer = 0; layer < n; layer++) {
            entering = times_pair(entering, multipliers_at(s, layer) + 2 * i);
            carries[i] +=
                gain * (gain_out_at(s->stage, layer) * (layer_at(s, layer)[i] += entering));
            gain = times_pair(gain, multipliers_at(s, layer) + 2 * i);
        }
    }
}

static void exchange_careful_members(const member_sweep *s, int64_t layer, const bool outward) {
    const int64_t n = s->stage->spec.chain.n;
    const int64_t careful = s->stage->careful_start[1];
    double *values = (double *)(s->team->shared + s->stage->careful_values_at) + layer;
    for (int64_t i = 0; i < careful; i++) {
        real *mode = (real *)mode_in(s, layer_at(s, layer), s->stage->careful[i].k);
        for (int lane = 0; lane < s->count; lane++) {
            if (outward)
                values[(lane * careful + i) * n] = mode[lane];
            else
                mode[lane] = (real)values[(lane * careful + i) * n];
        }
    }
}

static void solve_careful_members(const member_sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int64_t careful = stage->careful_start[1];
    double *values = (double *)(s->team->shared + stage->careful_values_at);
    for (int lane = 0; lane < s->count && careful > 0; lane++) {
        const rapel_arrays arrays = rapel_member_arrays(s->arrays, s->strides, lane, PRECISION);
        solve_careful(&(sweep){.stage = stage,
                               .arrays = &arrays,
                               .team = s->team,
                               .plateau = s->plateau[lane],
                               .careful = stage->careful,
                               .careful_values = values + lane * careful * stage->spec.chain.n},
                      (rapel_range){0, careful});
    }
}

/* Members that lie side by side, as one stream. */
static void add_members(itinerary *coming, const member_sweep *s, const rapel_view *view,
                        int64_t first, int64_t count) {
    const int64_t stride = s->strides->array[view->array];
    const int64_t length =
        rapel_view_offset(view, (int64_t[]){view->n[0], view->n[1] - 1, view->n[2] - 1}) -
        view->origin;
    if (view->stride[0] == 1 && length > 0 && length < 2 * rapel_view_points(view) &&
        !s->stage->stays_in_cache)
        add_stream(coming,
                   (const real *)s->arrays->array[view->array] + view->origin + first * stride,
                   length, stride, count);
}

/* Solves as many members as there are lanes, of the `remaining` ones. */
static void decompose_members(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                              const rapel_member_strides *strides, int64_t remaining,
                              const rapel_team *team) {
    const rapel_decomposition *spec = &stage->spec;
    const rapel_view *f = &spec->source.view;
    itinerary coming;
    lookahead ahead;
    member_sweep s = {stage,
                      team,
                      arrays,
                      strides,
                      (int)rapel_min(LANES, remaining),
                      .lines = spec->target.n[0],
                      .ahead = &ahead};
    clear_itinerary(&coming);
    if (!rapel_is_in_place(arrays)) add_members(&coming, &s, &spec->target, 0, s.count);
    add_members(&coming, &s, f, LANES, rapel_min(LANES, remaining - LANES));
    ahead = look_ahead(&coming);
    for (int lane = 0; lane < s.count && rapel_takes_plateau(spec); lane++)
        s.plateau[lane] = (real)rapel_plateau_of(
            f, (const real *)arrays->array[f->array] + lane * strides->array[f->array], PRECISION);
    vec *carries = (vec *)(team->own + stage->members.carries_at);
    const size_t layer_bytes = (size_t)stage->members.layer_slots * sizeof(vec);
    memset(carries, 0, layer_bytes);
    for (int64_t layer = 0; layer < spec->chain.n; layer++) {
        transform_layer(&s, layer, true);
        exchange_careful_members(&s, layer, true);
        sweep_layer(&s, layer, carries, true);
    }
    solve_careful_members(&s);
    if (spec->chain.ring)
        close_members_rings(&s, carries);
    else
        memset(carries, 0, layer_bytes);
    for (int64_t layer = spec->chain.n - 1; layer >= 0; layer--) {
        sweep_layer(&s, layer, carries, false);
        exchange_careful_members(&s, layer, false);
        transform_layer(&s, layer, false);
    }
}
