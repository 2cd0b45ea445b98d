#include "base/error.h"
#include "grid/grid.h"
#include "stages/decomposition.h"

#include <math.h>

static double eigenvalue(const rapel_grid_axis *axis, int64_t k) {
    return rapel_line_eigenvalue(&axis->line, k) / (axis->spacing * axis->spacing);
}

/* A caller who forms an eigenvalue as (2 - 2 cos) / h^2 is off by rounding at the operator's norm.
 * On a very fine axis that would swallow honest values of lambda, hence the cap. */
static double tolerance(const rapel_grid *grid) {
    double norm = 0;
    for (int axis = 0; axis < grid->dims; axis++)
        norm += 4 / (grid->axis[axis].spacing * grid->axis[axis].spacing);
    return 8 * DBL_EPSILON * grid->lambda + fmin(2 * DBL_EPSILON * norm, 1e-9 * grid->lambda);
}

bool rapel_grid_is_near_resonance(const rapel_grid *grid, double distance) {
    if (grid->lambda <= 0 || !rapel_grid_is_plain(grid) || rapel_grid_unknowns(grid) == 0)
        return false;
    int longest = 0;
    for (int axis = 1; axis < 3; axis++)
        if (grid->axis[axis].line.n > grid->axis[longest].line.n) longest = axis;
    const rapel_grid_axis *outer = &grid->axis[(longest + 1) % 3];
    const rapel_grid_axis *inner = &grid->axis[(longest + 2) % 3];
    const rapel_grid_axis *searched = &grid->axis[longest];
    const double near = tolerance(grid) + distance * grid->lambda;

    for (int64_t i = 0; i < outer->line.n; i++) {
        const double rest = grid->lambda - eigenvalue(outer, i);
        for (int64_t j = 0; j < inner->line.n; j++) {
            const double wanted = rest - eigenvalue(inner, j);
            if (wanted < -near) break;
            const int64_t k = rapel_line_nearest_mode(&searched->line, wanted * searched->spacing *
                                                                           searched->spacing);
            if (fabs(wanted - eigenvalue(searched, k)) <= near) return true;
        }
    }
    return false;
}

rapel_status rapel_grid_check_resonance(const rapel_grid *grid) {
    return rapel_grid_is_near_resonance(grid, 0)
               ? rapel_refuse_resonance(rapel_callers_lambda(grid))
               : RAPEL_OK;
}

rapel_status rapel_refuse_resonance(double lambda) {
    return RAPEL_FAIL(RAPEL_ERROR_SINGULAR,
                      "lambda: %.17g is at resonance with a mode of this grid, so there is no "
                      "unique solution; change lambda or the grid",
                      lambda);
}

/* Sturm's count: a family has as many positive eigenvalues as positive pivots. */
static int64_t positive_modes(const rapel_family *family, rapel_system_terms terms,
                              double more_shift) {
    int64_t count = 0;
    double slack = 0;
    terms.shift += more_shift;
    for (int64_t j = 0; j < family->n; j++) {
        const rapel_equation row = rapel_system_equation(family, &terms, j);
        const double excess = row.excess + row.lower * slack;
        const double minus_pivot = row.upper + excess;
        count += minus_pivot < 0;
        slack = excess / (minus_pivot != 0 ? minus_pivot : DBL_EPSILON * row.upper);
    }
    return count;
}

rapel_status rapel_check_mode_resonance(const rapel_decomposition *spec, const rapel_line *swept,
                                        double lambda, rapel_arena *scratch) {
    const rapel_family *family = &spec->family;
    rapel_list list;
    RAPEL_TRY(rapel_list_fallback_modes(spec, false, scratch, &list));
    for (int64_t i = spec->singular; i < list.count && !(family->rows && family->periodic); i++) {
        const rapel_system_terms terms = ((const rapel_fallback_mode *)list.items)[i].terms;
        const double near = 1e-13 * (fabs(lambda) * spec->spacing * spec->spacing +
                                     fabs(terms.shift) - family->least_excess);
        if (family->rows
                ? positive_modes(family, terms, -near) != positive_modes(family, terms, near)
                : fabs(terms.shift + rapel_line_eigenvalue(
                                         swept, rapel_line_nearest_mode(swept, -terms.shift))) <=
                      near)
            return rapel_refuse_resonance(lambda);
    }
    return RAPEL_OK;
}
