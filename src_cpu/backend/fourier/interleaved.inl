/* Matrix decomposition for a batch of small grids, interleaved with one batch member to a lane. The
 * grids are transposed only on their way in and out. In the Thomas algorithm,
 *
 *     y[j] = m[j] (gain b[j] + y[j-1]),    x[j] = m[j] x[j+1] + gain' y[j],
 *
 * each multiplier is then one number for all lanes. methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fourier/decompose.inl"

enum { SLOTS_TOGETHER = 8, MOST_LAYERS_TOGETHER = 16 };

typedef struct {
    const rapel_cpu_decomposition *stage;
    const rapel_team *team;
    const rapel_arrays *arrays; /* of the first member */
    const rapel_member_strides *strides;
    int count;
    int64_t lines; /* of a layer with two transforms */
    prefetcher *ahead;
    bool has_bias, has_data;
    vec bias;
} interleaved_sweep;

static inline vec *layer_at(const interleaved_sweep *s, int64_t layer) {
    const rapel_cpu_interleaved *interleaved = &s->stage->interleaved;
    return (vec *)(s->team->own + interleaved->layers_at) + layer * interleaved->layer_slots;
}

/* With two transforms, line k0 of a layer holds that mode of axis 0 along axis 1. */
static inline vec *mode_in(const interleaved_sweep *s, vec *layer, const int64_t k[2]) {
    const rapel_transform *transform = s->stage->transform;
    if (s->stage->spec.transforms == 1) return layer + transform[0].mode_slots[k[0]];
    return layer + k[0] * s->stage->interleaved.line_slots + transform[1].mode_slots[k[1]];
}

/* Rows of all members, as a box whose axis 1 runs across those. Axis 2 is the view's `axis`. */
static inline rapel_view rows_of_members(const interleaved_sweep *s, const rapel_view *view,
                                         int axis, const int64_t first[3]) {
    return (rapel_view){view->array,
                        rapel_view_offset(view, first),
                        {view->n[0], s->count, view->n[axis] - first[axis]},
                        {view->stride[0], s->strides->array[view->array], view->stride[axis]}};
}

static void add_members_faces(const interleaved_sweep *s, const int64_t at[3], vec *slots) {
    const rapel_source *source = &s->stage->spec.source;
    const rapel_transform *transform = &s->stage->transform[0];
    for (int lane = 0; lane < s->count; lane++) {
        const rapel_arrays arrays = rapel_member_arrays(s->arrays, s->strides, lane, PRECISION);
        panel line = panel_at(&source->view, 0, 1, at, transform, NULL);
        line.lanes = 1;
        add_faces(&line, source, &arrays, (real *)slots + lane);
    }
}

/* Between the panels and as many rows, which follow each other along `axis`. */
SPECIALISED void move_members(const interleaved_sweep *s, int axis, const int64_t first[3],
                              panel_slots panels, const bool inward) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_view view =
        rows_of_members(s, inward ? &spec->source.view : &spec->target, axis, first);
    panel lines = panel_at(&view, 0, 1, (int64_t[3]){0}, &s->stage->transform[0], s->ahead);
    real *row = (real *)s->arrays->array[view.array] + view.origin;
    if (view.stride[0] == 1 && view.n[0] >= LANES) {
        for (int64_t i = 0; i < panels.count; i++)
            move_rows(&lines, row + i * view.stride[2], &view, panels.slots + i * panels.pitch,
                      inward, false);
        return;
    }
    for (; lines.at[2] < panels.count; lines.at[2]++)
        move_panel(&lines, &view, s->arrays, panels.slots + lines.at[2] * panels.pitch, inward);
}

static void load_rows_of_members(const interleaved_sweep *s, int axis, const int64_t first[3],
                                 panel_slots panels) {
    const rapel_transform *transform = &s->stage->transform[0];
    move_members(s, axis, first, panels, true);
    int64_t at[3] = {0, first[1], first[2]};
    for (int64_t row = 0; row < panels.count && (s->has_bias || s->has_data); row++, at[axis]++) {
        vec *slots = panels.slots + row * panels.pitch;
        for (int64_t i = 0; i < transform->n && s->has_bias; i++)
            slots[transform->point_slots[i]] -= s->bias;
        if (s->has_data) add_members_faces(s, at, slots);
    }
    analyse(transform, panels, s->ahead);
}

static void store_rows_of_members(const interleaved_sweep *s, int axis, const int64_t first[3],
                                  panel_slots panels) {
    synthesise(&s->stage->transform[0], panels, s->ahead);
    move_members(s, axis, first, panels, false);
}

SPECIALISED void transform_plane(const interleaved_sweep *s, int64_t layer, const bool forward) {
    const rapel_transform *transform = s->stage->transform;
    const int64_t pitch = s->stage->interleaved.line_slots;
    const panel_slots lines = {layer_at(s, layer), s->lines, pitch};
    const panel_slots rows = {(vec *)(s->team->own + s->stage->slots_at), transform[1].n,
                              transform[0].slot_count};
    const int64_t first[3] = {0, 0, layer};
    if (forward)
        load_rows_of_members(s, 1, first, rows);
    else
        synthesise(&transform[1], lines, s->ahead);
    for (int64_t row = 0; row < rows.count; row++) {
        vec *points = lines.slots + transform[1].point_slots[row];
        vec *modes = rows.slots + row * rows.pitch;
        for (int64_t k = 0; k < lines.count; k++) {
            if (forward)
                points[k * pitch] = modes[transform[0].mode_slots[k]];
            else
                modes[transform[0].mode_slots[k]] = points[k * pitch];
        }
    }
    if (forward)
        analyse(&transform[1], lines, s->ahead);
    else
        store_rows_of_members(s, 1, first, rows);
}

SPECIALISED void transform_layers(const interleaved_sweep *s, rapel_range layers,
                                  const bool forward) {
    const panel_slots rows = {layer_at(s, layers.begin), layers.end - layers.begin,
                              s->stage->interleaved.layer_slots};
    if (s->stage->spec.transforms == 2)
        transform_plane(s, layers.begin, forward);
    else
        (forward ? load_rows_of_members
                 : store_rows_of_members)(s, 2, (int64_t[]){0, 0, layers.begin}, rows);
}

static inline const real *multipliers_at(const interleaved_sweep *s, int64_t layer) {
    return (const real *)s->stage->interleaved.multipliers +
           2 * layer * s->stage->interleaved.layer_slots;
}

SPECIALISED vec times_pair(vec value, const real multiplier[2]) {
    return multiplier[0] * value + multiplier[1] * value;
}

/* Slots without a swept mode have multipliers of zero. A few slots go through all the layers at a
 * time, with their carries in registers. */
SPECIALISED void sweep_slots(const interleaved_sweep *s, rapel_range layers, const real *gains,
                             int64_t first, vec *carries, const int count, const bool upward) {
    const ptrdiff_t step =
        upward ? s->stage->interleaved.layer_slots : -s->stage->interleaved.layer_slots;
    const int64_t start = upward ? layers.begin : layers.end - 1;
    const real *multipliers = multipliers_at(s, start) + 2 * first;
    vec *modes = layer_at(s, start) + first;
    vec carry[SLOTS_TOGETHER];
    prefetcher ahead = *s->ahead;
    UNROLLED
    for (int i = 0; i < count; i++) carry[i] = carries[first + i];
    for (int64_t done = 0; done < layers.end - layers.begin; done++) {
        const ptrdiff_t at = done * step;
        const real gain = gains[done];
        UNROLLED
        for (int i = 0; i < count; i++) {
            const real *m = multipliers + 2 * (at + i);
            if (upward)
                carry[i] = times_pair(gain * modes[at + i] + carry[i], m);
            else
                carry[i] =
                    multiply_add(splat(m[0]), carry[i], gain * modes[at + i]) + m[1] * carry[i];
            modes[at + i] = carry[i];
        }
        fetch_ahead(&ahead, (count + 1) / 2);
    }
    UNROLLED
    for (int i = 0; i < count; i++) carries[first + i] = carry[i];
    *s->ahead = ahead;
}

SPECIALISED void sweep_layers(const interleaved_sweep *s, rapel_range layers, vec *carries,
                              const bool upward) {
    const int64_t count = s->stage->interleaved.layer_slots;
    real gains[MOST_LAYERS_TOGETHER];
    for (int64_t done = 0; done < layers.end - layers.begin; done++)
        gains[done] = upward ? gain_in_at(s->stage, layers.begin + done)
                             : gain_out_at(s->stage, layers.end - 1 - done);
    int64_t first = 0;
    for (; first + SLOTS_TOGETHER <= count; first += SLOTS_TOGETHER)
        sweep_slots(s, layers, gains, first, carries, SLOTS_TOGETHER, upward);
    for (; first < count - 1; first++)
        sweep_slots(s, layers, gains, first, carries, 1, upward); /* the last is spare */
}

/* Adds the y that comes around, and leaves the x that does in the carries. */
static void close_interleaved_periodic(const interleaved_sweep *s, vec *carries) {
    const int64_t n = s->stage->spec.family.n;
    for (int64_t i = 0; i < s->stage->interleaved.layer_slots; i++) {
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

static void exchange_fallback_interleaved(const interleaved_sweep *s, rapel_range layers,
                                          const bool outward) {
    const int64_t n = s->stage->spec.family.n;
    const int64_t fallback = s->stage->fallback_start[1];
    double *values = (double *)(s->team->shared + s->stage->fallback_values_at);
    const int64_t pitch = s->stage->interleaved.layer_slots * LANES;
    for (int64_t i = 0; i < fallback; i++)
        for (int lane = 0; lane < s->count; lane++) {
            real *mode = (real *)mode_in(s, layer_at(s, 0), s->stage->fallback[i].k) + lane;
            double *line = values + (lane * fallback + i) * n;
            for (int64_t layer = layers.begin; layer < layers.end; layer++) {
                if (outward)
                    line[layer] = mode[layer * pitch];
                else
                    mode[layer * pitch] = (real)line[layer];
            }
        }
}

static void solve_fallback_interleaved(const interleaved_sweep *s) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int64_t fallback = stage->fallback_start[1];
    double *values = (double *)(s->team->shared + stage->fallback_values_at);
    for (int lane = 0; lane < s->count && fallback > 0; lane++) {
        const rapel_arrays arrays = rapel_member_arrays(s->arrays, s->strides, lane, PRECISION);
        solve_fallback(&(sweep){.stage = stage,
                                .arrays = &arrays,
                                .team = s->team,
                                .bias = s->bias[lane],
                                .fallback = stage->fallback,
                                .fallback_values = values + lane * fallback * stage->spec.family.n},
                       (rapel_range){0, fallback});
    }
}

/* Members that lie side by side, as one stream. */
static void add_members(prefetch_list *coming, const interleaved_sweep *s, const rapel_view *view,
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
static void decompose_interleaved(const rapel_cpu_decomposition *stage, const rapel_arrays *arrays,
                                  const rapel_member_strides *strides, int64_t remaining,
                                  const rapel_team *team) {
    const rapel_decomposition *spec = &stage->spec;
    const rapel_view *f = &spec->source.view;
    prefetch_list coming;
    prefetcher ahead;
    interleaved_sweep s = {stage,
                           team,
                           arrays,
                           strides,
                           (int)rapel_min(LANES, remaining),
                           .lines = spec->target.n[0],
                           .ahead = &ahead};
    clear_prefetches(&coming);
    if (!rapel_is_in_place(arrays)) add_members(&coming, &s, &spec->target, 0, s.count);
    add_members(&coming, &s, f, LANES, rapel_min(LANES, remaining - LANES));
    ahead = start_prefetcher(&coming);
    for (int lane = 0; lane < s.count && rapel_takes_bias(spec); lane++)
        s.bias[lane] = (real)rapel_bias_of(
            f, (const real *)arrays->array[f->array] + lane * strides->array[f->array], PRECISION);
    vec *carries = (vec *)(team->own + stage->interleaved.carries_at);
    const size_t layer_bytes = (size_t)stage->interleaved.layer_slots * sizeof(vec);
    memset(carries, 0, layer_bytes);
    for (int lane = 0; lane < LANES; lane++) s.has_bias |= s.bias[lane] != 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        s.has_data |= arrays->boundary[side] != NULL;
    const int64_t n = spec->family.n;
    const int64_t together = spec->transforms == 2 ? 1
                                                   : rapel_min(stage->transform[0].panels_in_cache,
                                                               MOST_LAYERS_TOGETHER);
    for (int64_t first = 0; first < n; first += together) {
        const rapel_range layers = {first, rapel_min(first + together, n)};
        transform_layers(&s, layers, true);
        exchange_fallback_interleaved(&s, layers, true);
        sweep_layers(&s, layers, carries, true);
    }
    solve_fallback_interleaved(&s);
    if (spec->family.periodic)
        close_interleaved_periodic(&s, carries);
    else
        memset(carries, 0, layer_bytes);
    for (int64_t end = n; end > 0; end -= together) {
        const rapel_range layers = {rapel_max(0, end - together), end};
        sweep_layers(&s, layers, carries, false);
        exchange_fallback_interleaved(&s, layers, false);
        transform_layers(&s, layers, false);
    }
}
