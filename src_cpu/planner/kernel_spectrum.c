/* The spectrum of a convolution kernel, for a scaling stage. The kernel is even, so that is the
 * DCT-I of its first octant. The CPU computes it while planning, in double, for both back ends. */
#include "methods/axis_modes.h"
#include "planner/planner.h"

/* The transform's modes have equal norms and the first is the mean, unlike the plain sums. */
static void undo_normalisation(const rapel_view *view, double *spectrum) {
    for (int64_t point = 0; point < rapel_view_points(view); point++) {
        int64_t at[3];
        rapel_view_coordinates(view, point, at);
        for (int place = 0; place < 3; place++) {
            const int64_t last = view->n[place] - 1;
            if (last > 0)
                spectrum[point] *= 2 * (double)last * (at[place] % last == 0 ? 1 : RAPEL_SQRT_HALF);
        }
    }
}

rapel_status rapel_transform_kernel(const rapel_view *view, double *kernel, rapel_arena *scratch) {
    rapel_schedule *cosines = NULL;
    RAPEL_NEW(cosines, scratch, 1);
    cosines->batch = 1;
    cosines->points = rapel_view_points(view);
    for (int place = 0; place < 3; place++)
        if (view->n[place] > 1)
            rapel_add_transform_between(
                cosines, *view, *view,
                (rapel_line){view->n[place], {RAPEL_END_NEUMANN_NODE, RAPEL_END_NEUMANN_NODE}},
                place, true);
    rapel_program *program = NULL;
    RAPEL_TRY(rapel_cpu_backend.compile(&program, cosines,
                                        &(rapel_target){.isa = RAPEL_ISA_BASELINE}, NULL,
                                        &(rapel_program_facts){0}));
    const rapel_status status =
        rapel_cpu_backend.solve(program, &(rapel_call){.arrays.array = {kernel, kernel}});
    rapel_cpu_backend.destroy(program);
    undo_normalisation(view, kernel);
    return status;
}
