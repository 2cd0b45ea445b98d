/* Between the caller's boxes and the slabs: all points, and on the way in the sides' data too. */
#include "mpi/state.h"

enum { POINTS = -1 }; /* in place of a side */

/* Where a box's or a slab's values are. */
typedef struct {
    const rapel_extent *extent;
    char *data;
    int64_t stride[3];
} holder;

static bool takes_data(const rapel_distribution *d, int side) {
    return !rapel_line_is_periodic(&d->whole.axis[side / 2].line);
}

/* What a rank's box shares with a rank's slab. Of a side, that is one layer or nothing. */
static rapel_extent overlap_of(const rapel_distribution *d, int box, int slab, int side) {
    rapel_extent overlap = rapel_intersection(&d->boxes[box], &d->slabs[slab]);
    if (side == POINTS) return overlap;
    const int axis = side / 2;
    const bool touches = side % 2 == 0
                             ? overlap.first[axis] == 0
                             : overlap.first[axis] + overlap.n[axis] == d->whole.axis[axis].points;
    overlap.n[axis] = takes_data(d, side) && touches && overlap.n[axis] > 0;
    return overlap;
}

/* What a rank's box shares with its own slab is not sent. */
static int64_t count_of(const rapel_distribution *d, int rank, int direction, int side) {
    const rapel_extent overlap =
        direction == 0 ? overlap_of(d, d->rank, rank, side) : overlap_of(d, rank, d->rank, side);
    return rank == d->rank ? 0 : rapel_extent_points(&overlap);
}

static int64_t count_points(const rapel_slab *slab, int rank, int direction) {
    return count_of(slab->owner, rank, direction, POINTS);
}

static int64_t count_sides(const rapel_slab *slab, int rank, int direction) {
    int64_t count = 0;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        count += count_of(slab->owner, rank, direction, side);
    return count;
}

rapel_status rapel_prepare_moves(rapel_slab *slab) {
    const rapel_distribution *d = slab->owner;
    const rapel_precision precision = d->plan->options.precision;
    const int64_t size = rapel_real_size(precision);
    if (!d->anyone_moves) return RAPEL_OK;
    RAPEL_TRY(rapel_open_route(slab, d->all, precision, true, count_points, &slab->points));
    RAPEL_TRY(rapel_open_route(slab, d->all, precision, true, count_sides, &slab->sides));
    if (!d->moves || d->slab_number < 0) return RAPEL_OK;
    for (int side = 0; side < RAPEL_SIDE_COUNT; side++)
        if (takes_data(d, side) && !slab->grid.axis[side / 2].is_cut[side % 2])
            RAPEL_TRY(rapel_slab_allocate(slab,
                                          rapel_grid_side_points(&slab->grid, side / 2) * size,
                                          &slab->side_data[side]));
    return rapel_slab_allocate(slab, rapel_grid_points(&slab->grid) * size, &slab->field);
}

static holder holder_of(const rapel_extent *extent, const rapel_grid *grid,
                        const rapel_arrays *arrays, rapel_array_id array, int side) {
    holder result = {extent,
                     side == POINTS ? arrays->array[array] : (char *)arrays->boundary[side]};
    for (int64_t axis = 0, packed = 1; axis < 3; axis++) {
        if (side != POINTS && axis == side / 2) continue;
        result.stride[axis] = side == POINTS ? grid->stride[array][axis] : packed;
        packed *= extent->n[axis];
    }
    return result;
}

static rapel_strided view_of(const rapel_slab *slab, const holder *from,
                             const rapel_extent *overlap) {
    rapel_strided view = {from->data};
    for (int place = 0; place < 3 && from->data; place++) {
        const int axis = slab->owner->order.axis[place];
        view.stride[place] = from->stride[axis];
        view.data = (char *)view.data + (overlap->first[axis] - from->extent->first[axis]) *
                                            from->stride[axis] * slab->points.item_bytes;
    }
    return view;
}

static void copy(rapel_slab *slab, const rapel_extent *overlap, const holder *to,
                 const holder *from) {
    const int64_t points = rapel_extent_points(overlap);
    if (points == 0 || slab->outcome != RAPEL_OK) return;
    rapel_pass pass = {.op = RAPEL_OPERATION(copy_box, .to = view_of(slab, to, overlap),
                                             .from = view_of(slab, from, overlap)),
                       .segments = points / overlap->n[slab->owner->order.axis[0]],
                       .items = points};
    for (int place = 0; place < 3; place++)
        pass.domain.axis[place].n = overlap->n[slab->owner->order.axis[place]];
    slab->outcome = rapel_table_of(slab)->run(slab->executor, &pass);
}

/* Between one end of a route and what its values belong to: the box at end 0, the slab at end 1. */
static void pack(rapel_slab *slab, const rapel_route *route, int end, const holder *holders,
                 bool packing) {
    const rapel_distribution *d = slab->owner;
    const bool of_sides = route == &slab->sides;
    char *next = route->buffer[end];
    for (int rank = 0; rank < d->size; rank++)
        for (int side = of_sides ? 0 : POINTS;
             side < (of_sides ? RAPEL_SIDE_COUNT : 0) && route->counts[end][rank] > 0; side++) {
            const rapel_extent overlap =
                end == 0 ? overlap_of(d, d->rank, rank, side) : overlap_of(d, rank, d->rank, side);
            holder packed = {&overlap, next};
            for (int64_t place = 0, step = 1; place < 3; step *= overlap.n[d->order.axis[place++]])
                packed.stride[d->order.axis[place]] = step;
            copy(slab, &overlap, packing ? &packed : &holders[side + 1],
                 packing ? &holders[side + 1] : &packed);
            next += rapel_extent_points(&overlap) * route->item_bytes;
        }
}

/* f from end 0, or u from end 1. */
static void move(rapel_slab *slab, const rapel_arrays *member, int from) {
    const rapel_distribution *d = slab->owner;
    const rapel_arrays kept = rapel_slab_arrays(slab);
    const rapel_array_id array = from == 0 ? RAPEL_ARRAY_F : RAPEL_ARRAY_U;
    const int end = from == 0 ? RAPEL_SIDE_COUNT : 0;
    holder holders[2][1 + RAPEL_SIDE_COUNT] = {0};
    for (int side = POINTS; side < end && d->moves; side++) {
        const rapel_extent own = overlap_of(d, d->rank, d->rank, side);
        holders[0][side + 1] = holder_of(&d->boxes[d->rank], &slab->callers, member, array, side);
        holders[1][side + 1] = holder_of(&d->slabs[d->rank], &slab->grid, &kept, array, side);
        copy(slab, &own, &holders[1 - from][side + 1], &holders[from][side + 1]);
    }
    for (int i = 0; i < 2 - from; i++) {
        const rapel_route *route = i == 0 ? &slab->points : &slab->sides;
        pack(slab, route, from, holders[from], true);
        rapel_travel(slab, route, from);
        pack(slab, route, 1 - from, holders[1 - from], false);
    }
}

void rapel_move_in(rapel_slab *slab, const rapel_arrays *member) {
    if (slab->owner->anyone_moves) move(slab, member, 0);
}

void rapel_move_out(rapel_slab *slab, const rapel_arrays *member) {
    if (slab->owner->anyone_moves) move(slab, member, 1);
}
