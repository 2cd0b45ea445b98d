/* The stages that BLAS and LAPACK do. Views are copied to packed panels, which any layout can be.
 */
#pragma once

#include "backend/runtime/team.h"
#include "stages/product.h"
#include "stages/sylvester.h"

enum { RAPEL_PANEL_LINES = 256 };

typedef struct {
    rapel_product spec;
    rapel_precision precision;
    const void *matrices;
} rapel_cpu_product;

/* A thread needs room for two panels. */
static inline int64_t rapel_panel_points(const rapel_product *spec) {
    return spec->view.n[spec->axis] * rapel_min(RAPEL_PANEL_LINES, spec->view.n[1 - spec->axis]);
}

void rapel_cpu_multiply(const rapel_cpu_product *stage, const rapel_arrays *arrays,
                        const rapel_team *team);

/* The team needs room for two grids of doubles. */
void rapel_cpu_solve_sylvester(const rapel_sylvester *stage, const rapel_arrays *arrays,
                               rapel_precision precision, const rapel_team *team);
