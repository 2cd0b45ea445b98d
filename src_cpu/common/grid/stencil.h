/* The operator itself at one point, in double, for applying it and for residuals. */
#pragma once

#include "grid/chain.h"
#include "common/grid/grid.h"
#include "grid/passes.h"

typedef struct {
    rapel_source f;
    rapel_view u;
    rapel_chain chain[3];
    double scale[3];
    bool divided[3]
                [3]; /* whether the first axis's terms are divided by the second's squared radius */
    double lambda;
} rapel_stencil;

static inline rapel_stencil rapel_stencil_of(const rapel_grid *grid) {
    const rapel_axis_order order = rapel_grid_memory_order(grid);
    rapel_stencil stencil;
    stencil.f = rapel_grid_source(grid, order);
    stencil.u = rapel_grid_view(grid, RAPEL_ARRAY_U, order);
    stencil.lambda = grid->lambda;
    for (int place = 0; place < 3; place++) {
        const rapel_grid_axis *axis = &grid->axis[order.axis[place]];
        stencil.chain[place] = rapel_grid_chain(axis);
        stencil.scale[place] = 1 / (axis->spacing * axis->spacing);
        for (int other = 0; other < 3; other++)
            stencil.divided[place][other] = rapel_grid_is_angle(grid, order.axis[place]) &&
                                            order.axis[other] < order.axis[place];
    }
    return stencil;
}

/* The volume of a point, in cells. */
RAPEL_INLINE double rapel_stencil_volume(const rapel_stencil *stencil, const int64_t at[3]) {
    double volume = 1;
    for (int axis = 0; axis < 3; axis++)
        volume *= rapel_chain_row_at(&stencil->chain[axis], at[axis])->mass;
    return volume;
}

/* laplacian(u) + lambda u with zero boundary data. */
RAPEL_INLINE double rapel_stencil_apply(const rapel_stencil *stencil, const void *u,
                                        rapel_precision precision, const int64_t at[3]) {
    const int64_t here = rapel_view_offset(&stencil->u, at);
    const double centre = rapel_real_get(u, here, precision);
    double sum = stencil->lambda * centre;
    for (int axis = 0; axis < 3; axis++) {
        const int64_t last = stencil->u.n[axis] - 1;
        const int64_t stride = stencil->u.stride[axis];
        const rapel_chain_row *row = rapel_chain_row_at(&stencil->chain[axis], at[axis]);
        double flux = -row->sink * centre;
        if (row->lower != 0)
            flux += row->lower *
                    (rapel_real_get(u, here + (at[axis] == 0 ? last : -1) * stride, precision) -
                     centre);
        if (row->upper != 0)
            flux += row->upper *
                    (rapel_real_get(u, here + (at[axis] == last ? -last : 1) * stride, precision) -
                     centre);
        for (int other = 0; other < 3; other++) {
            if (!stencil->divided[axis][other]) continue;
            const rapel_chain_row *outer = rapel_chain_row_at(&stencil->chain[other], at[other]);
            flux *= outer->bend / outer->mass;
        }
        sum += stencil->scale[axis] * (row->mass == 1 ? flux : flux / row->mass);
    }
    return sum;
}

/* What the boundary data adds to the right side at one point. */
RAPEL_INLINE double rapel_boundary_term(const rapel_source *source, const void *const *boundary,
                                        rapel_precision precision, const int64_t at[3]) {
    double sum = 0;
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_face *face = &source->face[axis][side];
            if (at[axis] == rapel_view_edge(&source->view, axis, side) && face->weight != 0 &&
                boundary[face->data])
                sum += face->weight *
                       (face->scales ? face->scales[rapel_face_offset(face, at)] : 1) *
                       rapel_real_get(boundary[face->data], rapel_face_offset(face, at), precision);
        }
    return sum;
}

RAPEL_INLINE void rapel_load_point(const rapel_load *stage, const rapel_arrays *arrays,
                                   rapel_precision precision, const int64_t at[3]) {
    const rapel_view *from = &stage->source.view;
    rapel_real_set(
        arrays->array[stage->target.array], rapel_view_offset(&stage->target, at), precision,
        rapel_real_get(arrays->array[from->array], rapel_view_offset(from, at), precision) +
            rapel_boundary_term(&stage->source, arrays->boundary, precision, at));
}

/* f from u at one point. */
RAPEL_INLINE void rapel_stencil_write(const rapel_stencil *stencil, const rapel_arrays *arrays,
                                      rapel_precision precision, const int64_t at[3]) {
    rapel_real_set(arrays->array[RAPEL_ARRAY_F], rapel_view_offset(&stencil->f.view, at), precision,
                   rapel_stencil_apply(stencil, arrays->array[RAPEL_ARRAY_U], precision, at) -
                       rapel_boundary_term(&stencil->f, arrays->boundary, precision, at));
}

/* Volume-weighted sums over the unknowns, with r the residual and b the right side. */
typedef struct {
    double volume, residual, residual_squared, right_side_squared;
} rapel_residual_sums;

RAPEL_INLINE void rapel_add_sums(rapel_residual_sums *total, rapel_residual_sums part) {
    total->volume += part.volume;
    total->residual += part.residual;
    total->residual_squared += part.residual_squared;
    total->right_side_squared += part.right_side_squared;
}

RAPEL_INLINE rapel_residual_sums rapel_stencil_residual(const rapel_stencil *stencil,
                                                        const rapel_arrays *arrays,
                                                        rapel_precision precision, double offset,
                                                        const int64_t at[3]) {
    const double volume = rapel_stencil_volume(stencil, at);
    const double b = rapel_real_get(arrays->array[RAPEL_ARRAY_F],
                                    rapel_view_offset(&stencil->f.view, at), precision) +
                     rapel_boundary_term(&stencil->f, arrays->boundary, precision, at);
    const double r =
        b - offset - rapel_stencil_apply(stencil, arrays->array[RAPEL_ARRAY_U], precision, at);
    const rapel_residual_sums sums = {volume, volume * r, volume * r * r, volume * b * b};
    return sums;
}
