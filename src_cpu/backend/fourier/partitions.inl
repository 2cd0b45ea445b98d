/* Joins the partitions of the Thomas algorithm, which threads or MPI ranks eliminated from zero,
 * and closes a periodic axis. Both recurrences are linear, so a y that enters a partition at row s
 * adds
 *
 *     m[s] m[s+1] ... m[j] y
 *
 * to row j. That decays, so only the rows within its reach are touched. The same rows give the
 * partition's first x as head + gain (the x after its last row), from which each partition learns
 * where its back-substitution starts. methods/fourier.c writes the schedule. */
#pragma once

#include "backend/fourier/thomas.inl"
#include "backend/simd/prefetch.inl"

/* One group of the pivot table, through all layers. */
typedef struct {
    int64_t group, width; /* in vectors */
    int64_t index;        /* of its first in a layer */
    struct {
        int64_t row, vector;
    } kept[PLANE_GROUP_VECTORS];
} mode_column;

typedef struct {
    vec of[PLANE_GROUP_VECTORS];
} column_values;

/* x at a partition's first row is head + gain times x after its last. */
typedef struct {
    column_values head, gain;
} partition_response;

static inline const vec *column_multipliers(const sweep *s, const mode_column *column,
                                            int64_t layer) {
    return pivot_vectors(s->stage, rapel_any_pivot_entry(&s->stage->pivots, column->group, layer));
}

static inline int64_t column_reach(const sweep *s, const mode_column *column) {
    return s->stage->pivots.groups[column->group].reach;
}

static inline void add_carries(const sweep *s, const mode_column *column, int partition,
                               column_values *y) {
    for (int64_t i = 0; i < column->width; i++)
        y->of[i] += partition_carries(s, partition)[column->index + i];
}

static void carry_around(const sweep *s, const mode_column *column, column_values *y) {
    for (int partition = 1; partition < s->stage->partitions; partition++) {
        const rapel_range layers = partition_layers(s->stage, partition);
        const bool survives = layers.end - layers.begin <= column_reach(s, column);
        if (!survives) *y = (column_values){0};
        for (int64_t layer = layers.begin; layer < layers.end && survives; layer++) {
            const vec *multipliers = column_multipliers(s, column, layer);
            for (int64_t i = 0; i < column->width; i++)
                y->of[i] = times_multiplier(y->of[i], multipliers[i]);
        }
        add_carries(s, column, partition, y);
    }
}

SPECIALISED bool has_vanished(const column_values *gain, const int width) {
    bool vanished = true;
    for (int i = 0; i < width * LANES; i++)
        vanished =
            vanished && gain->of[i / LANES][i % LANES] < (real)(rapel_real_epsilon(PRECISION) / 4);
    return vanished;
}

SPECIALISED unaligned_vec *kept_y(const sweep *s, const mode_column *column, int i, int64_t layer) {
    return mode_vector(s, mode_row_at(s, column->kept[i].row, layer), column->kept[i].vector);
}

SPECIALISED void correct_vectors(const sweep *s, const mode_column *column, int partition,
                                 column_values *y, partition_response *response, bool enters,
                                 const int width) {
    const rapel_range layers = partition_layers(s->stage, partition);
    int64_t end = rapel_min(layers.end, layers.begin + column_reach(s, column));
    /* The y's lie evenly spaced, unless each row is aligned by a different amount. */
    const bool is_even =
        width > 1 || !rapel_aligns_modes(s->stage) || s->stage->spec.target.stride[2] % LANES == 0;
    char *kept[PLANE_GROUP_VECTORS];
    ptrdiff_t strides[PLANE_GROUP_VECTORS];
    column_values entering = *y;
    column_values head = {0};
    column_values gain = {0};
    UNROLLED
    for (int i = 0; i < width; i++) {
        kept[i] = (char *)kept_y(s, column, i, layers.begin);
        strides[i] = (char *)kept_y(s, column, i, rapel_min(layers.begin + 1, end - 1)) - kept[i];
        gain.of[i] = splat(1);
    }
    for (int64_t layer = layers.begin; layer < end; layer++) {
        const vec *multipliers = column_multipliers(s, column, layer);
        const real gain_out = gain_out_at(s->stage, layer);
        UNROLLED
        for (int i = 0; i < width; i++) {
            unaligned_vec *at =
                is_even ? (unaligned_vec *)(kept[i] + (layer - layers.begin) * strides[i])
                        : kept_y(s, column, i, layer);
            /* Layers lie too far apart for the processor to foresee, so fetch for a later column
             * that reaches as far. */
            if (i * sizeof(vec) % CACHE_LINE == 0)
                __builtin_prefetch(
                    (const char *)at + (width > 1 ? RAPEL_CLOSED_MODES * sizeof(vec) : 128), 0, 2);
            entering.of[i] = times_multiplier(entering.of[i], multipliers[i]);
            const vec value = *at + entering.of[i];
            if (enters) *at = value;
            head.of[i] += gain.of[i] * (gain_out * value);
            gain.of[i] = times_multiplier(gain.of[i], multipliers[i]);
        }
        /* The reach of an uneven family is not known in advance. */
        if (s->stage->spec.family.rows && layer % 8 == 7 && has_vanished(&gain, width)) end = layer;
    }
    const real survives = end == layers.end ? 1 : 0;
    UNROLLED
    for (int i = 0; i < width; i++) {
        response->head.of[i] = head.of[i];
        response->gain.of[i] = survives * gain.of[i];
        y->of[i] = survives * entering.of[i];
    }
}

/* Adds the y that enters a partition to its rows, and leaves what remains of it at the end. */
static void correct_partition(const sweep *s, const mode_column *column, int partition,
                              column_values *y, partition_response *response, bool enters) {
    if (column->width == 1)
        correct_vectors(s, column, partition, y, response, enters, 1);
    else
        correct_vectors(s, column, partition, y, response, enters, PLANE_GROUP_VECTORS);
}

static partition_response *responses_of(const sweep *s) {
    return (partition_response *)(s->team->own + s->stage->join_at);
}

/* Passes y up through the partitions from `first` on, to what leaves the last. */
static void pass_up(const sweep *s, const mode_column *column, int first, column_values *y,
                    bool with_carries) {
    responses_of(s)[0] = (partition_response){0};
    for (int partition = first; partition < s->stage->partitions; partition++) {
        correct_partition(s, column, partition, y, &responses_of(s)[partition], true);
        if (with_carries) add_carries(s, column, partition, y);
    }
}

/* Passes x down, to the first. With `keeps`, each partition gets what it starts from. */
static void pass_down(const sweep *s, const mode_column *column, column_values *x, bool keeps) {
    for (int partition = s->stage->partitions - 1; partition >= 0; partition--) {
        const partition_response *response = &responses_of(s)[partition];
        for (int64_t i = 0; i < column->width; i++) {
            if (keeps) partition_carries(s, partition)[column->index + i] = x->of[i];
            x->of[i] = response->head.of[i] + response->gain.of[i] * x->of[i];
        }
    }
}

static void close_column(const sweep *s, const mode_column *column, column_values *values) {
    const vec *closures =
        pivot_vectors(s->stage, rapel_closure_entry(&s->stage->pivots, column->group));
    for (int64_t i = 0; i < column->width; i++) values->of[i] *= closures[i];
}

static void join_column(const sweep *s, const mode_column *column) {
    const bool periodic = s->stage->spec.family.periodic;
    column_values y = {0};
    column_values x = {0};
    add_carries(s, column, 0, &y);
    if (periodic) {
        carry_around(s, column, &y);
        close_column(s, column, &y);
    }
    pass_up(s, column, periodic ? 0 : 1, &y, true);
    if (periodic) {
        pass_down(s, column, &x, false);
        close_column(s, column, &x);
    }
    pass_down(s, column, &x, true);
}

/* The pair of one lane's mode in the planes that ranks exchange, or NULL if the lane is idle. */
static real *pair_of(const sweep *s, int64_t index, int lane) {
    const rapel_decomposition *spec = &s->stage->spec;
    const rapel_mode_order *order = s->stage->planes.order;
    const int64_t places = s->stage->row_vectors * LANES;
    const bool in_plane = spec->transforms == 2;
    const int64_t k0 = in_plane ? order[0].mode_at[index % places] : index * LANES + lane;
    const int64_t k1 = in_plane ? order[1].mode_at[index / places * LANES + lane] : 0;
    if (k0 >= spec->target.n[0] || k1 >= spec->target.n[1]) return NULL;
    return (real *)spec->across_ranks->planes + 2 * (k0 + k1 * spec->target.n[0]);
}

static void exchange_pairs(const sweep *s, const mode_column *column, column_values *y,
                           column_values *x, bool outward) {
    for (int64_t i = 0; i < column->width; i++)
        for (int lane = 0; lane < LANES; lane++) {
            real *pair = pair_of(s, column->index + i, lane);
            if (pair && outward) pair[0] = y->of[i][lane], pair[1] = x->of[i][lane];
            if (pair && !outward) y->of[i][lane] = pair[0], x->of[i][lane] = pair[1];
        }
}

static void probe_rank_column(const sweep *s, const mode_column *column) {
    column_values y = {0};
    column_values x = {0};
    add_carries(s, column, 0, &y);
    pass_up(s, column, 1, &y, true);
    if (s->stage->spec.across_ranks->has_before)
        correct_partition(s, column, 0, &(column_values){0}, responses_of(s), false);
    pass_down(s, column, &x, false);
    exchange_pairs(s, column, &y, &x, true);
}

static void join_rank_column(const sweep *s, const mode_column *column) {
    column_values y = {0};
    column_values x = {0};
    exchange_pairs(s, column, &y, &x, false);
    pass_up(s, column, s->stage->spec.across_ranks->has_before ? 0 : 1, &y, false);
    pass_down(s, column, &x, true);
}

/* In a plane, the places of a tile fill the panel's rows one after another. */
static mode_column column_at(const sweep *s, int64_t group) {
    const rapel_cpu_decomposition *stage = s->stage;
    const int64_t width = group_vectors(stage);
    mode_column column = {.group = s->first_group + group,
                          .width = width,
                          .index = group * width,
                          .kept = {{group / stage->row_vectors, group % stage->row_vectors}}};
    if (stage->path != RAPEL_PATH_PLANES) return column;
    const int64_t number = column.index / (stage->row_vectors * LANES);
    const int64_t first = column.index % (stage->row_vectors * LANES);
    const int64_t wide = stage->spec.target.n[0] / RAPEL_CLOSED_MODES * RAPEL_CLOSED_MODES;
    const int64_t tile = first < wide ? RAPEL_CLOSED_MODES : LANES;
    const int64_t in_row = stage->planes.keeps_order ? stage->row_vectors : tile / LANES;
    for (int64_t i = 0; i < width; i++) {
        const int64_t run = (first + i) / in_row;
        column.kept[i].row = number * LANES + run % LANES;
        column.kept[i].vector = run / LANES * in_row + (first + i) % in_row;
    }
    return column;
}

/* Low modes reach furthest, so groups are dealt out in turn: several at a time, since neighbours
 * share cache lines and fetch for each other. */
static void for_each_column(const sweep *s, void (*visit)(const sweep *, const mode_column *)) {
    const int64_t groups = s->stage->layer_vectors / group_vectors(s->stage);
    /* An odd count, so that no thread keeps getting the panels with the lowest modes. */
    const int64_t dealt = rapel_min(97, rapel_ceil_div(groups, 4 * (int64_t)s->team->size));
    for (int64_t first = dealt * s->team->rank; first < groups; first += dealt * s->team->size)
        for (int64_t group = first; group < rapel_min(first + dealt, groups); group++) {
            const mode_column column = column_at(s, group);
            visit(s, &column);
        }
}
