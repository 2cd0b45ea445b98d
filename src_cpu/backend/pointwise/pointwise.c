/* Stages and calls that need no tables: b = f + boundary terms, u = data on Dirichlet nodes, f = A
 * u, the residual f - A u, and the search for NaN. grid/stencil.h has the formulas for one point.
 */
#include "backend/runtime/stages.h"

#include <math.h>
#include <string.h>

static bool has_face_terms(const rapel_source *source, const rapel_arrays *arrays,
                           const int64_t at[3]) {
    for (int side = 2; side < RAPEL_SIDE_COUNT; side++) {
        const rapel_face *face = &source->face[side / 2][side % 2];
        if (face->weight != 0 && arrays->boundary[face->data] &&
            at[side / 2] == rapel_view_edge(&source->view, side / 2, side % 2))
            return true;
    }
    return false;
}

/* The gain is a power of two that a float holds. */
static void load_row(void *to, const void *from, int64_t count, double gain,
                     rapel_precision precision) {
    if (gain == 1)
        memmove(to, from, (size_t)(count * rapel_real_size(precision)));
    else if (precision == RAPEL_F32)
        for (int64_t i = 0; i < count; i++)
            ((float *)to)[i] = (float)gain * ((const float *)from)[i];
    else
        for (int64_t i = 0; i < count; i++) ((double *)to)[i] = gain * ((const double *)from)[i];
}

void rapel_cpu_load(const rapel_load *stage, const rapel_arrays *arrays, rapel_precision precision,
                    const rapel_team *team) {
    if (stage->only_in_place && !rapel_is_in_place(arrays)) return;
    const rapel_view *from = &stage->source.view;
    const rapel_view *to = &stage->target;
    const int64_t size = rapel_real_size(precision);
    const rapel_range rows = rapel_team_share(team, to->n[1] * to->n[2]);
    for (int64_t row = rows.begin; row < rows.end; row++) {
        int64_t at[3] = {0, row % to->n[1], row / to->n[1]};
        const bool plain = from->stride[0] == 1 && to->stride[0] == 1 && to->n[0] > 2 &&
                           !has_face_terms(&stage->source, arrays, at);
        if (plain)
            load_row((char *)arrays->array[to->array] + (rapel_view_offset(to, at) + 1) * size,
                     (const char *)arrays->array[from->array] +
                         (rapel_view_offset(from, at) + 1) * size,
                     to->n[0] - 2, stage->gain, precision);
        for (; at[0] < to->n[0]; at[0] += plain ? to->n[0] - 1 : 1)
            rapel_load_point(stage, arrays, precision, at);
    }
}

void rapel_cpu_write_walls(const rapel_walls *walls, const rapel_arrays *arrays,
                           rapel_precision precision, const rapel_team *team) {
    for (int wall = 0; wall < walls->count; wall++) {
        const rapel_view *view = &walls->view[wall];
        const rapel_face *face = &walls->face[wall];
        const void *data = arrays->boundary[face->data];
        const int inner = view->n[0] > 1 ? 0 : view->n[1] > 1 ? 1 : 2;
        const int outer = inner == 2 || view->n[2] == 1 ? (inner == 1 ? 0 : 1) : 2;
        const rapel_range share = rapel_team_share(team, view->n[outer]);
        int64_t at[3] = {0, 0, 0};
        for (at[outer] = share.begin; at[outer] < share.end; at[outer]++) {
            const int64_t to = rapel_view_offset(view, at);
            const int64_t from = rapel_face_offset(face, at);
            for (int64_t i = 0; i < view->n[inner]; i++)
                rapel_real_set(
                    arrays->array[view->array], to + i * view->stride[inner], precision,
                    data ? rapel_real_get(data, from + i * face->stride[inner], precision) : 0);
        }
    }
}

void rapel_cpu_apply(const rapel_stencil *stencil, const rapel_arrays *arrays,
                     rapel_precision precision, const rapel_team *team) {
    const rapel_view *f = &stencil->f.view;
    const rapel_range rows = rapel_team_share(team, f->n[1] * f->n[2]);
    for (int64_t row = rows.begin; row < rows.end; row++)
        for (int64_t at[3] = {0, row % f->n[1], row / f->n[1]}; at[0] < f->n[0]; at[0]++)
            rapel_stencil_write(stencil, arrays, precision, at);
}

rapel_residual_sums rapel_cpu_measure(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, rapel_residual_scale scale) {
    const rapel_view *f = &stencil->f.view;
    rapel_residual_sums total = {0};
    for (int64_t row = 0; row < f->n[1] * f->n[2]; row++) {
        rapel_residual_sums sums = {0};
        for (int64_t at[3] = {0, row % f->n[1], row / f->n[1]}; at[0] < f->n[0]; at[0]++)
            rapel_add_sums(&sums, rapel_stencil_residual(stencil, arrays, precision, scale, at));
        rapel_add_sums(&total, sums);
    }
    return total;
}

/* Adding one to an exponent of all ones carries into the sign. In words, this vectorises. */
static bool words_are_finite(const char *values, int64_t words, rapel_precision precision) {
    const bool floats = precision == RAPEL_F32;
    const uint64_t exponents = floats ? 0x7f8000007f800000 : 0x7ff0000000000000;
    const uint64_t ones = floats ? 0x0080000000800000 : 0x0010000000000000;
    uint64_t sums = 0;
    for (int64_t i = 0; i < words; i++) {
        uint64_t word = 0;
        memcpy(&word, values + i * sizeof word, sizeof word);
        sums |= (word & exponents) + ones;
    }
    return (sums & (exponents + ones)) == 0;
}

int64_t rapel_cpu_find_not_finite(const rapel_view *view, const void *data,
                                  rapel_precision precision) {
    for (int64_t row = 0; row < view->n[1] * view->n[2]; row++) {
        const int64_t first =
            rapel_view_offset(view, (int64_t[]){0, row % view->n[1], row / view->n[1]});
        const int64_t size = rapel_real_size(precision);
        const int64_t words = view->stride[0] == 1 ? view->n[0] * size / 8 : 0;
        const bool finite = words_are_finite((const char *)data + first * size, words, precision);
        for (int64_t i = finite ? words * 8 / size : 0; i < view->n[0]; i++)
            if (!isfinite(rapel_real_get(data, first + i * view->stride[0], precision)))
                return row * view->n[0] + i;
    }
    return -1;
}
