/* Adds the boundary data to a right-hand side, b += weight data, on its outermost layers. This is
 * for kernels whose lanes lie along axis 0. grid/grid.c works out the weights. */
#pragma once

#include "backend/simd/vector.inl"
#include "grid/view.h"

/* Adds to a box of `n` points from `at`, which is held at `values`. */
static void add_row_faces(const rapel_source *source, const rapel_arrays *arrays,
                          const int64_t at[3], const int64_t n[3], real *values,
                          const int64_t stride[3]) {
    for (int axis = 0; axis < 3; axis++)
        for (int side = 0; side < 2; side++) {
            const rapel_face *face = &source->face[axis][side];
            if (face->weight == 0 || !arrays->boundary[face->data]) continue;
            const int64_t edge = rapel_view_edge(&source->view, axis, side) - at[axis];
            if (edge < 0 || edge >= n[axis]) continue;
            const real *data =
                (const real *)arrays->boundary[face->data] + rapel_face_offset(face, at);
            for (int64_t j = axis == 2 ? edge : 0; j < (axis == 2 ? edge + 1 : n[2]); j++)
                for (int64_t i = axis == 0 ? edge : 0; i < (axis == 0 ? edge + 1 : n[0]); i++)
                    values[i * stride[0] + j * stride[2]] +=
                        (real)face->weight * data[i * face->stride[0] + j * face->stride[2]];
        }
}
