#include "backend/cpu/stages.h"

#include <math.h>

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
                                      rapel_precision precision, double offset) {
    const rapel_view *f = &stencil->f.view;
    rapel_residual_sums total = {0};
    for (int64_t row = 0; row < f->n[1] * f->n[2]; row++) {
        rapel_residual_sums sums = {0};
        for (int64_t at[3] = {0, row % f->n[1], row / f->n[1]}; at[0] < f->n[0]; at[0]++)
            rapel_add_sums(&sums, rapel_stencil_residual(stencil, arrays, precision, offset, at));
        rapel_add_sums(&total, sums);
    }
    return total;
}

int64_t rapel_cpu_find_not_finite(const rapel_view *view, const void *data,
                                  rapel_precision precision) {
    for (int64_t row = 0; row < view->n[1] * view->n[2]; row++) {
        const int64_t first =
            rapel_view_offset(view, (int64_t[]){0, row % view->n[1], row / view->n[1]});
        for (int64_t i = 0; i < view->n[0]; i++)
            if (!isfinite(rapel_real_get(data, first + i * view->stride[0], precision)))
                return row * view->n[0] + i;
    }
    return -1;
}
