/* The operations that move values between the caller's arrays and the domain's. */
#pragma once

#include "passes/item.h"

RAPEL_VISIT(clear, clear) {
    return rapel_set(item, op->to, 0);
}

RAPEL_VISIT(load, load) {
    const double value = op->factor * (op->is_rhs ? rapel_item_fraction(item) : 1) *
                         rapel_get_at(item, op->from.data, rapel_item_offset(item, &op->from));
    rapel_set(item, op->to, value);
    return rapel_sums_of(rapel_item_volume(item) * value, 0, 0);
}

RAPEL_VISIT(store, store) {
    const double factor = op->is_rhs ? op->factor / rapel_item_fraction(item) : op->factor;
    return rapel_set_strided(item, &op->to,
                             factor * (rapel_get(item, op->from) - item->segment->constant));
}

RAPEL_VISIT(copy, copy) {
    const rapel_point point = rapel_item_point(item);
    return rapel_set_strided(item, &op->to, rapel_strided_get(&op->from, &point, item->precision));
}

/* Its segments are all rows of the domain. */
RAPEL_VISIT(copy_box, copy) {
    return rapel_visit_copy(op, item);
}

RAPEL_VISIT(interpolate, interpolate) {
    const rapel_strided wall = {
        NULL, {op->wall_stride[0], op->wall_stride[1], op->wall_stride[2]}, 0};
    const int64_t from = rapel_item_offset(item, &wall);
    const double lo = op->walls[0] ? rapel_get_at(item, op->walls[0], from) : 0;
    const double hi = op->walls[1] ? rapel_get_at(item, op->walls[1], from) : 0;
    const double share = op->shares[item->place];
    return rapel_set_strided(item, &op->to, lo == hi ? lo : (1 - share) * lo + share * hi);
}
