/* What an operation knows of the item that it visits. Arithmetic is in double in both precisions,
 * since the passes wait for memory. */
#pragma once

#include "grid/point_equations.h"
#include "passes/pass.h"

typedef struct {
    double first, second, third, fourth;
} rapel_sums;

typedef struct {
    int64_t member;
    int64_t shift; /* from the first member's vectors to this one's */
    double unit;   /* of its iteration's vectors, in sums of their products */
    double gain, alpha, beta, step;
} rapel_item_member;

typedef struct {
    rapel_item_member own;
    int64_t number, first, length;
    rapel_point start;          /* the rest is only for rows of points */
    int64_t below[3], above[3]; /* from a point's number to its neighbours' */
    double volume, per_volume;  /* across the row */
    double constant;            /* of the run's part, if the operation has rapel_part_constants */
    double upper[3], lower[3];  /* weights, if it is a difference across a uniform row */
} rapel_segment;

typedef struct {
    const rapel_pass *pass;
    const rapel_segment *segment;
    rapel_precision precision;
    int64_t place;  /* within the segment */
    int64_t number; /* of the point, or in the list */
} rapel_item;

/* Defines what an operation does to one item, and what that adds to the segment's sums. */
#define RAPEL_VISIT(name, args)                                                                    \
    RAPEL_ALWAYS_INLINE rapel_sums rapel_visit_##name(                                             \
        __attribute__((unused)) const rapel_##args##_args *op, const rapel_item *item)

RAPEL_ALWAYS_INLINE rapel_sums rapel_sums_of(double first, double second, double third) {
    const rapel_sums sums = {first, second, third, 0};
    return sums;
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_no_sums(void) {
    return rapel_sums_of(0, 0, 0);
}

RAPEL_ALWAYS_INLINE double rapel_get_at(const rapel_item *item, const void *array, int64_t i) {
    return rapel_real_get(array, i, item->precision);
}

/* Of an array that all members share. */
RAPEL_ALWAYS_INLINE double rapel_get_shared(const rapel_item *item, const void *array) {
    return rapel_get_at(item, array, item->number);
}

/* Of the member's own vector, at the point with this number. */
RAPEL_ALWAYS_INLINE double rapel_get_point(const rapel_item *item, const void *vector,
                                           int64_t number) {
    return rapel_get_at(item, vector, item->segment->own.shift + number);
}

RAPEL_ALWAYS_INLINE double rapel_get(const rapel_item *item, const void *vector) {
    return rapel_get_point(item, vector, item->number);
}

/* Where the member's own begin, among the sums of a pass with `segments`. */
RAPEL_ALWAYS_INLINE const double *rapel_own_sums(const rapel_item *item, const double *sums,
                                                 int64_t segments) {
    return sums + item->segment->own.member * RAPEL_MOST_SUMS * segments;
}

/* Those that write return no sums, so that an operation can end with them. */
RAPEL_ALWAYS_INLINE rapel_sums rapel_set_at(const rapel_item *item, void *array, int64_t i,
                                            double value) {
    rapel_real_set(array, i, item->precision, value);
    return rapel_no_sums();
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_set_point(const rapel_item *item, void *vector, int64_t number,
                                               double value) {
    return rapel_set_at(item, vector, item->segment->own.shift + number, value);
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_set(const rapel_item *item, void *vector, double value) {
    return rapel_set_point(item, vector, item->number, value);
}

RAPEL_ALWAYS_INLINE rapel_point rapel_item_point(const rapel_item *item) {
    const int64_t *at = item->segment->start.at;
    const rapel_point point = {
        {at[0] + item->place, at[1], at[2]}, item->number, item->segment->own.member};
    return point;
}

RAPEL_ALWAYS_INLINE int64_t rapel_item_offset(const rapel_item *item, const rapel_strided *array) {
    const rapel_point point = rapel_item_point(item);
    return rapel_strided_offset(array, &point);
}

RAPEL_ALWAYS_INLINE rapel_sums rapel_set_strided(const rapel_item *item, const rapel_strided *array,
                                                 double value) {
    return rapel_set_at(item, array->data, rapel_item_offset(item, array), value);
}

RAPEL_ALWAYS_INLINE double rapel_item_volume(const rapel_item *item) {
    return item->segment->volume *
           item->pass->domain.axis[0].mass[item->segment->start.at[0] + item->place];
}

RAPEL_ALWAYS_INLINE double rapel_item_per_volume(const rapel_item *item) {
    return item->segment->per_volume *
           item->pass->domain.axis[0].per_mass[item->segment->start.at[0] + item->place];
}

RAPEL_ALWAYS_INLINE double rapel_item_fraction(const rapel_item *item) {
    return rapel_open_fraction(&item->pass->domain, item->number);
}

RAPEL_ALWAYS_INLINE double rapel_constant_of(const rapel_part_constants *constants, int64_t member,
                                             int64_t part) {
    const int64_t own = member * RAPEL_MOST_SUMS * constants->segments;
    if (!constants->weights) return constants->added ? -constants->added[own] : 0;
    if (constants->weights[part] == 0) return 0;
    return (constants->sums[own + part] - (constants->loads ? constants->loads[own + part] : 0)) *
           constants->weights[part];
}
